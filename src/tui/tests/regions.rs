//! CART networks: decision trees, lazy factors and maps of their regions.

use super::*;

#[test]
fn the_status_line_says_which_engine_and_why() {
    let mut screen = built_in("cart");
    screen.resize(80, 24);
    screen.shows(&["CART, exact"]);
    screen.shows(&["Engine CART: B splits on the unobserved A", "… (:engine)"]);
}

#[test]
fn findings_close_the_branches_of_a_decision_tree() {
    let mut screen = built_in("cart");
    screen.command("find C");
    screen.press("D");
    screen.shows(&["B = t", "● Normal(1 ± 1)"]);
    screen.command("observe B=f A<0");
    screen.shows(&["A < 0", "● Uniform(-2 to 1)"]);
    screen.lacks("● Normal");
    screen.lacks("● Gamma");
    screen.press("D");
    screen.shows(&["Potential ─ clique"]);
}

#[test]
fn a_clique_lists_its_lazy_factors_and_maps_their_regions() {
    let mut screen = built_in("cart");
    screen.shows(&["p(C | A, B)", "4 terms"]);
    screen.shows(&["r2", "A<0, B=f", "C ~ Uniform(-2 to 1)"]);
    screen.command("map A,B");
    screen.shows(&["↑ B", "→ A"]);
    screen.shows(&["│", "r2", "│", "r3", "│"]);
    screen.shows(&["░r1░"]);
    screen.press("down");
    screen.shows(&["░r2░"]);
    screen.press("right");
    screen.shows(&["p(B | A)", "factor 2 of 2"]);
    screen.tries_every_size();
}

#[test]
fn the_weight_of_the_selected_term_is_never_cut_off() {
    let mut screen = built_in("claims");
    screen.resize(80, 24);
    screen.press("G M");
    assert!(screen.panel(Panel::Potential).contains(" 0.918"), "{}", screen.text());
    screen.resize(120, 36);
    assert!(!screen.panel(Panel::Potential).contains('…'), "{}", screen.text());
}

#[test]
fn a_message_shows_its_expansion_and_reduction() {
    let mut screen = built_in("cart");
    screen.command("break distribute");
    screen.press("r");
    screen.shows(&["message"]);
    screen.shows(&["from {A B C}", "terms"]);
    screen.shows(&["3 × 4 terms meet in 7 regions"]);
    screen.command("observe D=3.2");
    screen.command("step 7");
    screen.press("5 z");
    screen.shows(&["term reduction leaves"]);
}

#[test]
fn a_histogram_keeps_its_jump() {
    let file = ModelFile::of_nodes(
        r#"Continuous(name: "x", dist: Mixture([(0.8, Uniform(min: 0, max: 1)), (0.2, Uniform(min: 1, max: 2))]))"#,
    );
    let shown = file.open().panel(Panel::Marginals);
    let heights = shown.lines().map(|line| line.matches('█').count()).filter(|&count| count > 0);
    let (top, bottom) = (heights.clone().min().unwrap(), heights.max().unwrap());
    assert!((2 * top).abs_diff(bottom) <= 4, "{shown}");
}
