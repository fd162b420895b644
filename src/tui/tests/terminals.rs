use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use ratatui::style::Color;

use super::*;
use crate::infer::Options;
use crate::tui::actions::{Action, entries};
use crate::tui::theme::{BUILT_IN, Colours, ROLES, Theme};

/// Keys that between them bring up every panel and overlay.
const VIEWS: [&str; 12] = [
    "3",
    "?",
    "esc b",
    "esc : o",
    "esc /",
    "esc 1 z m",
    "m 2",
    "3 l l l l l",
    "4",
    "z s n n",
    "5 z",
    "z r S",
];

#[test]
fn the_built_in_themes_are_complete_and_distinct() {
    let mut screen = paper();
    let mut seen = Vec::new();
    for (name, text) in BUILT_IN {
        ROLES
            .iter()
            .for_each(|(role, _)| assert!(text.contains(&format!("\"{role}\":")), "{name} lacks {role}"));
        screen.command(&format!("theme {name}"));
        screen.shows(&["3.61 ± 0.33"]);
        assert!(!seen.contains(screen.buffer()));
        seen.push(screen.buffer().clone());
    }
    assert!(screen.buffer().content.iter().all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset)));
}

#[test]
fn a_user_theme_is_a_partial_override_that_reloads_and_survives_errors() {
    let (file, mut screen) = (ModelFile::new(r#"Theme(base: "light", styles: {"accent": "red"})"#), waste());
    screen.command(&format!("theme {}", file.path.display()));
    let logo = |screen: &Headless| (screen.buffer()[(1, 0)].fg, screen.buffer()[(1, 0)].bg);
    assert_eq!(logo(&screen), (Color::Red, Color::Rgb(0xfb, 0xfa, 0xf7)));
    file.save("\u{feff}Theme(styles: {\r\n\"accent\": \"#010203 on blue\"})");
    screen.comes_to_show(&["Reloaded the theme"]);
    assert_eq!(logo(&screen), (Color::Rgb(1, 2, 3), Color::Blue));
    file.save("Theme(styles: {\n\"acent\": \"red\"})");
    screen.comes_to_show(&["model.ron:2:", "`accent`"]);
    assert_eq!(logo(&screen), (Color::Rgb(1, 2, 3), Color::Blue));
}

#[test]
fn colours_fall_back_to_the_nearest_of_256() {
    let mut theme = Theme::load("dark", Colours::Indexed).unwrap();
    assert_eq!(theme.palette.bar.fg, Some(Color::Indexed(111)));
    for (_, slot) in ROLES {
        let style = *slot(&mut theme);
        assert!([style.fg, style.bg].iter().flatten().all(|colour| matches!(colour, Color::Indexed(16..))));
    }
}

#[test]
fn ascii_means_ascii_in_every_view() {
    let launch = Launch { ascii: true, scenario: Some("paper".into()), ..Launch::default() };
    let mut screen = Headless::new(launch, 120, 36).unwrap();
    for keys in VIEWS.into_iter().chain(["esc s"]).chain(["n"; 25]) {
        screen.press(keys);
        assert!(screen.text().is_ascii(), "{}", screen.text());
    }
}

#[test]
fn every_panel_can_be_reached_at_80x24() {
    let mut screen = paper();
    screen.resize(80, 24);
    for (key, content) in
        [("1", "(Mo)"), ("2", "D Mi Mo"), ("3", "98.8%"), ("4", "E = -3.9"), ("5", "steps computed")]
    {
        screen.press(key);
        screen.shows(&[content]);
    }
}

#[test]
fn no_size_panics() {
    let mut screen = paper();
    for keys in VIEWS {
        screen.press(keys);
        for (width, height) in
            [(0, 0), (1, 1), (2, 30), (5, 5), (9, 7), (30, 2), (59, 17), (60, 17), (101, 27)]
        {
            screen.resize(width, height);
        }
    }
}

#[test]
fn seeded_random_input_never_panics_or_breaks_the_engine() {
    // These would write files, or end the session.
    let safe = |action| !matches!(action, Action::Edit | Action::Command | Action::Quit | Action::Suspend);
    let keys: Vec<&str> =
        entries().filter(|entry| safe(entry.action)).flat_map(|entry| entry.keys()).collect();
    let commands = [
        "joint D,Mo",
        "joint B,E",
        "observe D>3",
        "observe L=1e300",
        "observe B~1,3",
        "open ledger",
        "open cart",
        "open waste",
        "open asia",
        "open tracking",
        "observe profit=41 tax=12.4",
        "break zero",
        "step 9",
        "open kalman",
        "open machine",
        "open penguins",
        "slices 3",
        "slices +2",
        "do state.speed@2=1",
        "do B=t",
        "map A,B",
        "engine sampling",
        "engine auto",
    ];
    let empty = ModelFile::of_nodes("");
    for seed in 0..4 {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(seed);
        let options = Options { samples: 500, ..Options::default() };
        let launch = Launch { model: (seed == 0).then(|| empty.path.clone()), options, ..Launch::default() };
        let mut screen = Headless::new(launch, 100, 30).unwrap();
        for _ in 0..250 {
            let at = Position::new(rng.random_range(0..110), rng.random_range(0..32));
            match rng.random_range(0..40) {
                0 => screen.resize(at.x + 1, at.y + 1),
                1 | 2 => {
                    screen.app.overlay = None;
                    screen.command(commands.choose(&mut rng).unwrap());
                }
                3..7 => screen.mouse(MouseEventKind::Down(MouseButton::Left), at),
                7 => screen.mouse(MouseEventKind::ScrollDown, at),
                8..20 => _ = screen.press(keys.choose(&mut rng).unwrap()),
                _ => _ = screen.input(key_named(keys.choose(&mut rng).unwrap())),
            }
            screen.lacks("a bug in sepset");
        }
    }
}
