use super::*;
use crate::infer::Options;

fn ledger() -> Headless {
    let mut screen = waste();
    screen.command("open ledger");
    screen.command("observe market=busy");
    screen.command("observe profit=41");
    screen.command("observe tax=12.4");
    screen
}

#[test]
fn impossible_findings_are_named_and_one_key_undoes_the_last() {
    let mut screen = ledger();
    screen.shows(&["│ The findings profit=41 and tax=12.4 clash"]);
    screen.shows(&["market=busy", "✗ profit=41", "✗ tax=12.4"]);
    screen.shows(&["u undoes"]);
    screen.shows(&["became zero at step", "s rewinds to the first step"]);
    screen.lacks("%");
    screen.press("u");
    screen.lacks("Impossible");
    screen.shows(&["tax", "12.3"]);
}

#[test]
fn a_breakpoint_stops_where_the_probability_becomes_zero() {
    let mut screen = ledger();
    screen.press("b z r");
    screen.shows(&["Stopped at the breakpoint where the probability becomes zero"]);
    screen.shows(&["becomes zero at this step"]);
    screen.shows(&["Steps", "OBSERVE"]);
    screen.shows(&["its mean is not the finding"]);
    screen.shows(&["Potential", "clique {profit tax}"]);
    screen.shows(&["tax = 12.3 exactly", "│ 0 ", "│ 0*"]);
    screen.press("p");
    screen.lacks("becomes zero at this step");
    screen.press("s r");
    screen.shows(&["becomes zero at this step"]);
    screen.press("r");
    screen.shows(&["Steps", "live"]);
}

#[test]
fn breakpoints_stop_at_a_kind_of_step_a_variable_and_a_clique() {
    let mut screen = paper();
    screen.command("break push");
    screen.press("r");
    screen.shows(&["▸", "PUSH", "L {D L} →"]);
    screen.press("r");
    screen.shows(&["▸", "PUSH", "L {B W E D} →"]);
    screen.command("break none");
    screen.command("break Mo");
    screen.press("s r");
    screen.shows(&["▸", "ASSIGN", "Mo in"]);
    screen.command("break Mo");
    screen.click(Panel::Tree, " D L", 1);
    screen.press("b c s r");
    screen.shows(&["▸", "ASSIGN", "L in {D L}"]);
    screen.shows(&["■ (D) D L"]);
}

#[test]
fn a_clique_below_the_root_says_that_it_is_a_conditional() {
    let mut screen = paper();
    screen.lacks("given the separator");
    screen.press("2 down");
    screen.shows(&["[B]", "given the separator, which t shows"]);
    screen.press("t");
    screen.shows(&["stable", "0.01225"]);
    screen.lacks("given the separator");
}

#[test]
fn a_small_screen_opens_another_model_on_its_network() {
    let mut screen = waste();
    screen.resize(80, 24);
    screen.press("2 z");
    screen.command("open asia");
    screen.shows(&["1 Network", "3 Marginals"]);
    assert!(screen.panel(Panel::Network).contains("[smoke]"));
}

#[test]
fn d_separation_and_the_moral_graph_are_drawn() {
    let mut screen = waste();
    screen.press("i");
    screen.shows(&["4 d-separated from B"]);
    screen.command("observe L=1");
    screen.shows(&["0 d-separated from B"]);
    screen.press("i m");
    screen.shows(&["4 marriages", "1 fill-in"]);
    assert!(!screen.panel(Panel::Network).contains('▼'));
}

#[test]
fn a_model_past_the_memory_limit_still_shows_its_graphs() {
    let options = Options { max_memory: 16, ..Options::default() };
    let screen = Headless::new(Launch { options, ..Launch::default() }, 120, 36).unwrap();
    screen.shows(&["the limit is 16 B"]);
    screen.shows(&["[B]", "[F]"]);
    screen.shows(&["B W E D"]);
}

#[test]
fn each_engine_is_labelled() {
    let mut screen = waste();
    for (model, label) in [("cart", "CART, exact"), ("nile", "CG, exact"), ("machine", "CG, exact")] {
        screen.command(&format!("open {model}"));
        screen.shows(&[model, label]);
        assert!(screen.panel(Panel::Marginals).contains(['±', '%']));
        screen.press("s n n n r");
        screen.shows(&["Steps", "live"]);
    }
    let file = ModelFile::new(example("crop"));
    let options = Options { samples: 2000, ..Options::default() };
    let launch = Launch { model: Some(file.path.clone()), options, ..Launch::default() };
    let mut screen = Headless::new(launch, 120, 36).unwrap();
    screen.shows(&["Sampling, approximate"]);
    screen.shows(&["Marginals", "approximate"]);
    screen.press("s");
    screen.shows(&["no steps"]);
}
