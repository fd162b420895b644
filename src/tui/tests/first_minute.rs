use std::collections::BTreeSet;

use super::*;
use crate::tui::actions::{Action, entries};

#[test]
fn the_hint_line_is_enough_to_observe_retract_step_and_quit() {
    for (width, height) in [(80, 24), (120, 36)] {
        let mut screen = Headless::new(Launch::default(), width, height).unwrap();
        screen.shows(&["space observe", "x retract", "s step through", "? help", "q quit"]);
        screen.shows(&["stable", "85.0%"]);
        screen.press("space");
        screen.shows(&["● stable", "100%", "▲"]);
        screen.shows(&["1 finding", "B=stable"]);
        screen.press("x");
        screen.shows(&["stable", "85.0%"]);
        screen.press("s");
        screen.shows(&["n next", "p previous", "r run", "q quit"]);
        screen.press("n");
        screen.shows(&["Steps", "1 of"]);
        assert_eq!(screen.press("q"), Some(Effect::Quit(None)));
    }
}

#[test]
fn every_action_is_in_the_help_and_answers_to_its_keys_and_its_command() {
    let mut screen = Headless::new(Launch::default(), 200, 80).unwrap();
    screen.press("?");
    let (mut keys, mut commands) = (BTreeSet::new(), BTreeSet::new());
    for entry in entries() {
        screen.shows(&[entry.help]);
        for key in entry.keys() {
            let Input::Key(event) = key_named(key) else { unreachable!() };
            assert_eq!(Action::of_key(event), Some(entry.action), "{key}");
            assert!(keys.insert(key), "{key} is bound twice");
        }
        assert!(entry.command().is_none_or(|name| commands.insert(name)));
        assert!(entry.keys().count() > 0 || entry.command().is_some());
    }
    screen.press("esc");
    screen.lacks("Help");
}

#[test]
fn commands_complete_and_are_remembered() {
    let mut screen = waste();
    screen.press(": o b tab");
    screen.shows(&["W=", "Type of waste"]);
    screen.press("W tab i tab enter");
    screen.shows(&["1 finding", "W=industrial"]);
    screen.press("X : up");
    screen.shows(&[":observe W=industrial"]);
    screen.press("enter");
    screen.shows(&["1 finding", "W=industrial"]);
    screen.command("obsreve L=1");
    screen.shows(&["no command `obsreve`", "`observe`"]);
    screen.command("observe W=industral");
    screen.shows(&["industral", "industrial"]);
    screen.command("observe C=-0.9 L=1.1");
    screen.shows(&["3.61 ± 0.33"]);
    screen.command("retract C, L");
    screen.shows(&["1 finding"]);
}

#[test]
fn a_continuous_variable_asks_for_a_value_and_is_nudged() {
    let mut screen = waste();
    screen.command("find light");
    screen.press("space");
    screen.shows(&["Observe L =", "expected 1.48 ± 0.63"]);
    screen.enter("1.1x");
    screen.shows(&["✗", "1.1x"]);
    screen.shows(&["Observe L = 1.1x"]);
    screen.press("ctrl-u");
    screen.enter("1.1");
    screen.press("+");
    assert!(screen.text().contains("L=1.2\n"), "{}", screen.text());
    screen.press("- - u u");
    screen.shows(&["L=1.2"]);
    screen.press("U");
    screen.shows(&["L=1.1"]);
}

#[test]
fn retracting_restores_the_screen() {
    let mut screen = paper();
    let before = screen.buffer().clone();
    screen.press("space");
    screen.shows(&["4 findings"]);
    screen.press("space");
    assert_eq!(screen.buffer(), &before);
}

#[test]
fn a_state_that_is_not_on_screen_is_asked_for() {
    let mut screen = waste();
    screen.press("o space");
    screen.shows(&["Observe B"]);
    screen.press("2");
    screen.shows(&["B=unstable"]);
}

#[test]
fn the_mouse_selects_toggles_and_scrolls() {
    let mut screen = waste();
    screen.click(Panel::Marginals, "defective", 14);
    screen.shows(&["F=defective"]);
    screen.click(Panel::Marginals, "defective", 14);
    screen.shows(&["No findings"]);
    screen.click(Panel::Network, "(Mi)", 1);
    screen.shows(&["▸Mi"]);
    screen.click(Panel::Tree, "D L", 0);
    screen.shows(&["Potential", "clique {D L}"]);
    screen.click(Panel::Tree, "(W D)", 1);
    screen.shows(&["Potential", "separator (W D)"]);
    screen.lacks("Light penetrability");
    let over_marginals = screen.find(Panel::Marginals, "Mi");
    (0..3).for_each(|_| screen.mouse(MouseEventKind::ScrollDown, over_marginals));
    screen.shows(&["Light penetrability"]);
    screen.click(Panel::Steps, "COLLECT", 0);
    screen.shows(&["Steps", "of", "COLLECT"]);
}

#[test]
fn a_mistyped_bare_finding_is_not_taken_for_a_command() {
    let mut screen = waste();
    screen.command("W=industriel");
    screen.shows(&["industrial"]);
    screen.lacks("no command");
}
