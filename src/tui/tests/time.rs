//! Temporal models: series, the cursor, filtering, collapsing and vectors.

use super::*;

const LEVEL: &str = r#"Network(version: 1, slices: 3, nodes: [
    Continuous(name: "level", start: Normal(mean: 0, variance: 1), dist: Linear(weights: {"level@-1": 1}, variance: 1)),
    Continuous(name: "flow", dist: Linear(weights: {"level": 1}, variance: 1)),
])"#;

/// The local level model with a series in a column named `y`.
fn level(values: &str) -> (ModelFile, Headless) {
    let file = ModelFile::new(LEVEL);
    std::fs::write(file.beside("series.csv"), format!("y\n{values}")).unwrap();
    let (model, series) = (Some(file.path.clone()), Some(file.beside("series.csv")));
    let launch = Launch { model, series, columns: vec!["flow=y".into()], ..Launch::default() };
    (file, Headless::new(launch, 120, 36).unwrap())
}

#[test]
fn a_series_is_drawn_across_time_beside_the_template() {
    let (_file, screen) = level("2\n4\n");
    screen.shows(&["2 slices of 2 variables"]);
    screen.shows(&["2 values from series.csv"]);
    screen.shows(&["• flow", "slice 1 of 2"]);
    assert!(screen.panel(Panel::Network).contains("(level@-1)") || screen.has(&["∙level@-1∙"]));
    // The precision is [[3, -1], [-1, 2]], and the information is [2, 4].
    screen.shows(&["level@1", "1.60 ± 0.63"]);
    assert_eq!(screen.panel(Panel::Marginals).matches('•').count(), 5);
}

#[test]
fn a_long_timeline_is_not_drawn_in_crumbs() {
    let mut screen = built_in("kalman");
    screen.resize(80, 24);
    screen.shows(&["ASSIGN━", "COLLECT━", "DISTRIBUTE━"]);
    screen.lacks(" ━ ━");
    screen.command("open nile");
    screen.shows(&["━DISTRIBUTE━"]);
}

#[test]
fn filtering_and_smoothing_are_one_key_apart() {
    let (_file, mut screen) = level("2\n4\n");
    screen.press("F");
    screen.shows(&["Marginals", "filtered"]);
    screen.shows(&["level@1", "1.00 ± 0.71"]);
    screen.press("F");
    screen.shows(&["level@1", "1.60 ± 0.63"]);
}

#[test]
fn switching_an_observation_off_widens_the_band_until_it_is_back() {
    let (_file, mut screen) = level("2\n4\n");
    screen.press("right down");
    let before = screen.text();
    screen.shows(&["level@2", "2.80 ± 0.77"]);
    screen.shows(&["space switch off", ", earlier", ". later"]);
    screen.press("space");
    screen.shows(&["space switch on"]);
    screen.shows(&["level@2", "1.0 ± 1.2"]);
    screen.shows(&["1 value from series.csv", "flow@2 off"]);
    screen.press("space");
    assert_eq!(screen.text(), before);
    screen.command("observe flow@2=9");
    screen.shows(&["level@2", "5.80 ± 0.77"]);
    screen.press("u");
    assert_eq!(screen.text(), before);
}

#[test]
fn the_cursor_picks_the_slice_for_the_other_panels() {
    let mut screen = built_in("kalman");
    screen.command("slice 21");
    screen.shows(&["Network", "slice 21"]);
    screen.shows(&["covariance of state@21"]);
    screen.shows(&["mean", "position", "speed"]);
    screen.shows(&["↑ speed", "→ position", "r = "]);
    screen.press("G");
    screen.shows(&["slice 60 of 60"]);
    screen.click(Panel::Marginals, "╰─", 1);
    screen.shows(&["slice 1 of 60"]);
    screen.command("slice 61");
    screen.shows(&["slices go from 1 to 60"]);
}

#[test]
fn more_slices_than_rows_make_a_forecast() {
    let (_file, mut screen) = level("2\n4\n");
    screen.command("slices +2");
    screen.press("G");
    screen.shows(&["forecast 4 of 4"]);
    screen.shows(&["level@4", "2.8 ± 1.6"]);
    assert!(screen.panel(Panel::Marginals).contains('┊'));
    screen.command("slices 1");
    screen.shows(&["level@1", "1.00 ± 0.71"]);
}

#[test]
fn the_series_reloads_on_save_and_survives_a_bad_one() {
    let (file, mut screen) = level("2\n4\n");
    let series = file.beside("series.csv");
    std::fs::write(&series, "y\n2\nfour\n").unwrap();
    screen.comes_to_show(&["Not reloaded"]);
    screen.shows(&["series broken"]);
    screen.shows(&["level@1", "1.60 ± 0.63"]);
    assert_eq!(screen.press("e"), Some(Effect::Edit(series.clone(), 3)));
    std::fs::write(&series, "y\n2\n\n\n6\n").unwrap();
    screen.comes_to_show(&["Reloaded series.csv"]);
    screen.shows(&["slice 1 of 4"]);
}

#[test]
fn a_switching_model_says_how_to_collapse_and_is_then_approximate() {
    let mut screen = waste();
    screen.command("open tracking");
    screen.shows(&["No exact answer"]);
    screen.shows(&[":collapse K"]);
    screen.press("C");
    screen.shows(&["approximate (collapse 1)"]);
    screen.shows(&["Marginals", "smoothed, approximate"]);
    screen.shows(&["cruise┤", "█"]);
    screen.press("E");
    screen.comes_to_show(&["No explanation"]);
    screen.lacks(":collapse K");
    screen.press("esc");
    screen.command("collapse off");
    screen.command("slices 5");
    screen.shows(&["CG, exact"]);
}

#[test]
fn a_long_series_shows_a_window_around_the_cursor() {
    let values: String = (0..6000).map(|row| format!("{}\n", row % 50)).collect();
    let (_file, mut screen) = level(&values);
    screen.command("slice 5,000");
    screen.shows(&["slice 5,000 of 6,000"]);
    screen.shows(&["flow@5000 ●", "= 49"]);
    screen.lacks(" 2000 ");
    screen.press(") ) )");
    screen.shows(&[" 2000 ", " 4000 "]);
    screen.press("s");
    screen.shows(&["Only exact smoothing of a short series has steps"]);
}

#[test]
fn time_needs_a_temporal_model() {
    let mut screen = waste();
    for line in ["filter", "collapse 2", "slices 3", "slice 1", "series x.csv"] {
        screen.command(line);
        screen.shows(&["needs a temporal model"]);
    }
}

#[test]
fn no_size_panics_in_time() {
    let mut screen = built_in("tracking");
    screen.press("C down");
    for keys in ["right", "down", "z", "z 4", "1 m i", "2 o"] {
        screen.press(keys);
        screen.tries_every_size();
    }
}
