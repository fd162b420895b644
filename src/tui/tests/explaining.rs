//! Explanations, interventions and sampled answers.

use super::*;
use crate::infer::Options;

#[test]
fn an_explanation_has_every_section() {
    let mut screen = built_in("asia");
    screen.command("observe dysp=yes xray=yes");
    screen.command("explain lung=yes");
    screen.shows(&["P(lung=yes | findings) = 62.1%"]);
    screen.shows(&["Most probable explanation", "36.7%"]);
    screen.shows(&["Conflict", "-0.385"]);
    screen.shows(&["xray=yes", "+51.8", "█", "either", "0.517", "█"]);
    screen.shows(&["▸ p:yes", "lung | smoke=yes", "+2.07", "█"]);
    screen.tries_every_size();
    screen.press("left enter");
    screen.shows(&["Potential ─ clique", "either"]);
}

#[test]
fn enter_on_a_bar_edits_that_parameter_and_the_explanation_follows_the_save() {
    let text = r#"Network(version: 1, nodes: [
        Discrete(name: "a", states: ["x", "y"], dist: Probs([0.9, 0.1])),
        Discrete(name: "b", states: ["x", "y"], fixed: [], dist: Table(on: ["a"], rows: {
            ["y"]: Probs([0.5, 0.5]),
            ["x"]: Probs([0.5, 0.5]),
        })),
    ])"#;
    let file = ModelFile::new(text);
    let mut screen = file.open();
    screen.command("explain b=x");
    screen.shows(&["▸ p:x", "b | a=x"]);
    assert_eq!(screen.press("enter"), Some(Effect::Edit(file.path.clone(), 5)));
    assert_eq!(screen.press("down enter"), Some(Effect::Edit(file.path.clone(), 4)));
    file.save(&text.replace(r#"["x"]: Probs([0.5, 0.5])"#, r#"["x"]: Probs([0.1, 0.9])"#));
    screen.comes_to_show(&["P(b=x) = 14.0%"]);
}

#[test]
fn an_intervention_cuts_arcs_and_is_undone_and_reloaded_like_a_finding() {
    let file = ModelFile::new(example("asia"));
    let launch = Launch {
        model: Some(file.path.clone()),
        interventions: vec!["bronc=yes".into()],
        ..Launch::default()
    };
    let mut screen = Headless::new(launch, 120, 36).unwrap();
    let is_cut = |screen: &Headless| screen.panel(Panel::Network).matches('╳').count() == 2;
    assert!(is_cut(&screen));
    screen.shows(&["do(bronc=yes)"]);
    screen.press("o");
    screen.shows(&["smoke", "50.0%"]);
    screen.press("u");
    screen.lacks("╳");
    screen.command("observe bronc=yes");
    screen.shows(&["smoke", "66.7%"]);
    screen.command("do bronc=yes");
    file.save(&example("asia").replace("[0.5, 0.5]", "[0.8, 0.2]"));
    screen.comes_to_show(&["smoke", "80.0%"]);
    assert!(is_cut(&screen));
    screen.command("do bronc!=yes|no");
    screen.shows(&["✗"]);
    screen.command("retract bronc");
    screen.lacks("╳");
}

#[test]
fn a_value_that_is_set_has_no_spread() {
    let mut screen = waste();
    screen.command("do E=-2");
    screen.shows(&["E ╳ set", "= -2"]);
}

#[test]
fn a_small_screen_says_what_is_approximate_and_what_is_not_ranked() {
    let mut screen = crop(2000);
    screen.resize(80, 24);
    screen.command("explain buy=yes");
    screen.shows(&["approximate; not ranked: crop"]);
    screen.resize(120, 36);
    screen.shows(&["approximate; not ranked: crop price"]);
}

fn crop(samples: usize) -> Headless {
    let options = Options { samples, ..Options::default() };
    Headless::new(Launch { model: Some("crop".into()), options, ..Launch::default() }, 120, 36).unwrap()
}

#[test]
fn a_sampled_answer_is_refined_up_to_a_bound_and_shows_its_errors() {
    let screen = crop(1250);
    screen.shows(&["Sampling, approximate (ESS 10,000)"]);
    screen.shows(&["no", "%", "±0.46"]);
    screen.shows(&["crop", "se 0.01"]);
    assert!(!screen.app.needs_ticks());
    crop(10).shows(&["the effective sample size is only 80.0"]);
}

#[test]
fn the_engine_can_be_chosen() {
    let mut screen = crop(500);
    screen.command("observe price=10");
    screen.shows(&["CG, exact"]);
    screen.command("engine sampling");
    screen.shows(&["Sampling, approximate"]);
    screen.command("engine");
    screen.shows(&["● sampling"]);
    screen.press("1");
    screen.shows(&["CG, exact"]);
}
