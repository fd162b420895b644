use super::*;

fn open_paper() -> (ModelFile, Headless) {
    let file = ModelFile::new(example("waste"));
    let mut screen = file.open();
    screen.command("scenario paper");
    (file, screen)
}

fn edited(from: &str, to: &str) -> String {
    assert!(example("waste").contains(from));
    example("waste").replace(from, to)
}

fn line_of(text: &str) -> usize {
    1 + example("waste").lines().position(|line| line.contains(text)).unwrap()
}

#[test]
fn the_editor_opens_at_the_selected_node() {
    let (file, mut screen) = open_paper();
    screen.command("find D");
    assert_eq!(screen.press("e"), Some(Effect::Edit(file.path.clone(), line_of(r#"name: "D""#))));
}

#[test]
fn the_built_in_model_is_copied_first_and_never_over_a_file() {
    let (taken, mut screen) = (ModelFile::new("mine"), waste());
    assert_eq!(screen.press("e"), None);
    screen.shows(&["Save a copy", "waste.ron"]);
    screen.press("ctrl-u");
    assert_eq!(screen.enter(taken.path.to_str().unwrap()), None);
    assert_eq!(read(&taken.path), "mine");
    screen.press("ctrl-u");
    let copy = taken.beside("copy.ron");
    assert_eq!(
        screen.enter(copy.to_str().unwrap()),
        Some(Effect::Edit(copy.clone(), line_of(r#"name: "B""#)))
    );
    assert_eq!(read(&copy), example("waste"));
    screen.shows(&["copy.ron", "watching"]);
}

#[test]
fn a_save_keeps_the_findings_and_the_baseline_shows_what_moved() {
    let (file, mut screen) = open_paper();
    screen.command("find D");
    file.save(&edited("intercept: 7.5", "intercept: 8.5"));
    screen.comes_to_show(&["baseline: before the save"]);
    screen.shows(&["▸D", "4.50 ± 0.38", "▲"]);
    assert!(
        screen
            .panel(Panel::Marginals)
            .lines()
            .any(|line| line.contains("Metals in waste") && !line.contains('▲'))
    );
    screen.press("z");
    screen.shows(&["before the save 3.61 ± 0.33"]);
    screen.shows(&["3 findings"]);
}

#[test]
fn a_new_node_and_arc_saved_by_rename_keep_the_selection_by_name() {
    let (file, mut screen) = open_paper();
    screen.command("find Mi");
    screen.click(Panel::Tree, " D L", 1);
    let node = r#"nodes: [Continuous(name: "fog", dist: Normal(mean: 0, variance: 1)),"#;
    let text = edited("nodes: [", node).replace(r#"{"D": -0.5}"#, r#"{"D": -0.5, "fog": -2}"#);
    std::fs::write(file.beside("draft"), text).unwrap();
    std::fs::rename(file.beside("draft"), &file.path).unwrap();
    screen.comes_to_show(&["10 variables"]);
    screen.shows(&["(fog)"]);
    screen.shows(&["▸Mi"]);
    screen.shows(&["Potential", "clique {fog D L}"]);
}

#[test]
fn a_finding_on_a_renamed_state_is_set_aside_until_it_fits_again() {
    let (file, mut screen) = open_paper();
    file.save(&edited("industrial", "factory"));
    screen.comes_to_show(&["Set aside"]);
    screen.shows(&["W=industrial", "factory"]);
    screen.press("3");
    screen.shows(&["2 findings", "C=-0.9", "L=1.1"]);
    file.save(example("waste"));
    screen.comes_to_show(&["3.61 ± 0.33"]);
    screen.lacks("Set aside");
}

#[test]
fn a_broken_half_written_or_deleted_file_leaves_the_last_good_model() {
    let (file, mut screen) = open_paper();
    screen.command("find D");
    file.save(&edited(r#"{"D": -0.5}"#, r#"{"Dust": -0.5}"#));
    let line = line_of(r#"name: "L""#);
    screen.comes_to_show(&[&format!("model.ron:{line}:")]);
    screen.shows(&["✗ broken"]);
    screen.shows(&["3.61 ± 0.33"]);
    assert_eq!(screen.press("e"), Some(Effect::Edit(file.path.clone(), line)));
    file.save(example("waste").split("0.15]").next().unwrap());
    screen.comes_to_show(&[&format!("model.ron:{}:", line_of("0.15]"))]);
    std::fs::remove_file(&file.path).unwrap();
    screen.comes_to_show(&["cannot"]);
    screen.command("retract L");
    screen.shows(&["2 findings"]);
    file.save(example("waste"));
    screen.comes_to_show(&["● watching"]);
    screen.lacks("Not reloaded");
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_a_replaced_folder_is_watched_again() {
    let place = ModelFile::new("");
    let (inner, link) = (place.beside("inner"), place.beside("link.ron"));
    let write = |text: &str| {
        std::fs::create_dir_all(&inner).unwrap();
        std::fs::write(inner.join("m.ron"), text).unwrap();
    };
    write(example("waste"));
    std::os::unix::fs::symlink(inner.join("m.ron"), &link).unwrap();
    for (share, path) in [(30, link), (60, inner.join("m.ron"))] {
        let mut screen = Headless::new(Launch { model: Some(path), ..Launch::default() }, 120, 36).unwrap();
        let with = |share: u32| edited("[0.85, 0.15]", &format!("[0.{share}, 0.{}]", 100 - share));
        write(&with(share));
        screen.comes_to_show(&[" stable", &format!("{share}.0%")]);
        std::fs::remove_dir_all(&inner).unwrap();
        screen.comes_to_show(&["✗ broken"]);
        write(&with(share + 1));
        screen.comes_to_show(&[" stable", &format!("{}.0%", share + 1)]);
    }
}

#[test]
fn a_burst_of_saves_ends_on_the_last() {
    let file = ModelFile::new(example("waste"));
    let mut screen = file.open();
    for share in 10..=42 {
        file.save("");
        file.save(&edited("[0.85, 0.15]", &format!("[0.{share}, 0.{}]", 100 - share)));
        screen.receive(Duration::from_millis(share % 3));
    }
    screen.comes_to_show(&[" stable", "42.0%"]);
    screen.lacks("Not reloaded");
}

#[test]
fn a_file_that_cannot_be_opened_changes_nothing() {
    let (bad, mut screen) = (ModelFile::new("Network(version: 1, nodse: [])"), paper());
    screen.command(&format!("open {}", bad.path.display()));
    screen.shows(&["Not opened"]);
    screen.shows(&["nodse"]);
    screen.press("esc");
    screen.shows(&["3.61 ± 0.33"]);
}

#[test]
fn a_pinned_answer_is_the_baseline() {
    let mut screen = paper();
    screen.press("B X");
    screen.shows(&["baseline: pinned"]);
    screen.command("find D");
    screen.press("z");
    screen.shows(&["pinned 3.61 ± 0.33"]);
}
