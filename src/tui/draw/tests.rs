use nalgebra::DMatrix;
use ratatui::prelude::{Color, Line, Position, Rect, Style};

use super::testing::{AWKWARD, at_every_size, drawn, text};
use super::*;
use crate::infer::{Cell, Component, Joint, JointComponent, Mixture, Moments};
use crate::model::{Density, Interval, Observation};

const INFINITY: f64 = f64::INFINITY;

fn profile(normals: &[(f64, f64, f64)]) -> Profile {
    let components =
        normals.iter().map(|&(weight, mean, variance)| Component::normal(weight, mean, variance));
    Profile::new(&Mixture { components: components.collect() })
}

fn surface(mean: [f64; 2], covariance: [f64; 4], factors: Vec<(Density, Interval)>) -> Surface {
    let (mean, covariance) = (mean.to_vec(), DMatrix::from_row_slice(2, 2, &covariance));
    let components = vec![JointComponent {
        weight: 1.0,
        mean: mean.clone(),
        covariance: covariance.clone(),
        root: None,
        factors,
    }];
    let cells = vec![Cell { states: Vec::new(), probability: 1.0, mean, covariance, components }];
    Surface::new(&Joint { discrete: Vec::new(), continuous: vec![0, 1], cells }).unwrap()
}

fn region(across: (f64, f64), up: Side, label: &str) -> Region {
    Region { sides: [Side::Interval(Interval::half_open(across.0, across.1)), up], label: label.into() }
}

#[test]
fn only_zero_is_an_empty_bar_and_only_one_a_full_one() {
    let bar = |value, baseline| {
        Line::from(Bar { value, baseline, style: Style::new() }.spans(4, &Palette::default())).to_string()
    };
    assert_eq!([0.0, 1e-30, 0.9999, 1.0].map(|p| bar(p, None)), ["    ", "▏   ", "███▉", "████"]);
    assert_eq!([0.1, 0.6, 1.0].map(|p| bar(0.625, Some(p))), ["┊█▌ ", "██▌ ", "██▌┊"]);
}

#[test]
fn narrow_peaks_show_at_every_width() {
    let peaks =
        profile(&[(0.27, -3.9, 2e-5), (0.7289, -3.2, 2e-5), (0.0001, -1.5, 1e-12), (0.001, -0.4, 1e-4)]);
    for width in 20..120 {
        let line = text(Histogram::new(&peaks, &Palette::default()), width, 1);
        assert_eq!(line.split_whitespace().count(), 4, "{line}");
    }
}

#[test]
fn a_point_mass_stands_beside_the_rest() {
    let (mixed, palette) = (profile(&[(0.8, 0.0, 0.0), (0.2, 4.0, 1.0)]), Palette::default());
    insta::assert_snapshot!(text(
        Histogram { observed: Some(2.0), ..Histogram::new(&mixed, &palette) },
        32,
        6
    ));
}

#[test]
fn a_spike_among_bars_is_labelled_in_a_low_panel() {
    let mixed = profile(&[(0.1, 0.0, 0.0), (0.9, 0.0, 4.0)]);
    for height in 3..9 {
        assert!(text(Histogram::new(&mixed, &Palette::default()), 36, height).contains("10.0%"));
    }
}

#[test]
fn a_jump_stays_upright() {
    let flat =
        Component { weight: 1.0, density: Density::Uniform { min: 1.0, max: 3.0 }, within: Interval::ALL };
    let (flat, palette) = (Profile::new(&Mixture::new(vec![flat])), Palette::default());
    assert_eq!(
        text(Histogram { range: Some((0.0, 4.0)), ..Histogram::new(&flat, &palette) }, 8, 1),
        "  ████"
    );
}

#[test]
fn a_joint_density_can_be_a_line_or_a_box() {
    let plot = |surface| {
        text(JointPlot { surface: &surface, names: ["x", "y"], palette: &Palette::default() }, 24, 9)
    };
    insta::assert_snapshot!(plot(surface([0.0, 10.0], [1.0, -2.0, -2.0, 4.0], Vec::new())));
    let factors = vec![
        (Density::Exponential { rate: 1.0 }, Interval::half_open(1.0, 4.0)),
        (Density::Uniform { min: 0.0, max: 1.0 }, Interval::ALL),
    ];
    insta::assert_snapshot!(plot(surface([1.8, 0.5], [0.5, 0.0, 0.0, 0.08], factors)));
}

#[test]
fn an_ellipse_leans_with_its_correlation() {
    let spread = Spread { mean: [0.0, 5.0], variance: [1.0, 4.0], covariance: 1.6 };
    let ellipse = Ellipse { spread, names: ["x", "y"], palette: &Palette::default() };
    insta::assert_snapshot!(text(ellipse, 30, 9));
}

#[test]
fn one_outlier_in_a_long_series_is_seen_and_can_be_clicked() {
    let mut moments = vec![Moments { mean: 0.0, variance: 0.01 }; 100_000];
    moments[60_001].mean = 10.0;
    let palette = Palette { band: Style::new().fg(Color::Blue), ..Palette::default() };
    let plot = BandPlot {
        moments: &moments,
        baseline: &[],
        observations: &[],
        slices: Slices::default(),
        palette: &palette,
    };
    let buffer = drawn(plot, 60, 10);
    let filled = |x: &u16| buffer[(*x, 1)].bg == Color::Blue;
    let [x] = (0..60).filter(filled).collect::<Vec<_>>()[..] else { panic!("{buffer:?}") };
    let slice = |x| plot.hit(buffer.area, Position::new(x, 1)).unwrap();
    assert!((slice(x)..slice(x + 1)).contains(&60_001));
}

#[test]
fn the_mean_cuts_no_hole_in_its_band() {
    let moments: Vec<_> = (0..40).map(|t| Moments { mean: f64::from(t) / 4.0, variance: 0.4 }).collect();
    let palette = Palette { band: Style::new().fg(Color::Blue), ..Palette::default() };
    let slices = Slices::default();
    let buffer = drawn(
        BandPlot { moments: &moments, baseline: &[], observations: &[], slices, palette: &palette },
        44,
        10,
    );
    let line: Vec<_> = buffer.content.iter().filter(|cell| ("⠁".."⣿").contains(&cell.symbol())).collect();
    assert!(line.len() >= 30 && line.iter().all(|cell| cell.bg == Color::Blue), "{buffer:?}");
}

#[test]
fn a_band_widens_into_the_forecast() {
    let moments: Vec<_> =
        (0..8).map(|t: i32| Moments { mean: t.min(4).into(), variance: (t - 4).max(0).into() }).collect();
    let slices = Slices { cursor: Some(2), span: None, forecast: Some(5) };
    let plot = BandPlot {
        moments: &moments,
        baseline: &[],
        observations: &[(1, 3.0)],
        slices,
        palette: &Palette::default(),
    };
    insta::assert_snapshot!(text(plot, 34, 8));
}

#[test]
fn a_window_holds_the_cursor() {
    for (span, cursor) in (1..12).flat_map(|span| (0..30).map(move |cursor| (span, cursor))) {
        let window = Slices { cursor: Some(cursor), span: Some(span), forecast: None }.window(30);
        assert!(window.0.contains(&cursor) && window.0.len() == span);
    }
}

#[test]
fn a_short_ribbon_keeps_the_probable_states() {
    let states = ["calm", "rare", "storm"].map(String::from);
    let probabilities = [1.0, 0.0, 0.0, 0.57, 0.0, 0.43, 0.0, 0.01, 0.99];
    let ribbon = Ribbon {
        states: &states,
        probabilities: &probabilities,
        slices: Slices::default(),
        palette: &Palette::default(),
    };
    insta::assert_snapshot!(text(ribbon, 21, 3));
    assert_eq!(ribbon.hit(Rect::new(0, 0, 21, 3), Position::new(12, 0)), Some(1));
}

#[test]
fn a_curve_ends_in_a_mark() {
    let curve =
        Curve { values: &[-1300.0, -1180.0, -1140.0, -1131.0, -1130.3], palette: &Palette::default() };
    insta::assert_snapshot!(text(curve, 28, 7));
}

#[test]
fn a_tornado_pages_to_its_selection_on_one_scale() {
    let rows =
        [("a", 0.8), ("b", -0.4), ("c", 0.2), ("d", -0.1)].map(|(label, effect)| (label.to_owned(), effect));
    let tornado = Tornado { rows: &rows, selected: Some(3), palette: &Palette::default() };
    assert_eq!(text(tornado, 23, 2), "  c  +0.2     │██\n▸ d  -0.1    █│");
    assert_eq!(tornado.hit(Rect::new(0, 0, 23, 2), Position::new(5, 0)), Some(2));
}

#[test]
fn regions_show_their_gaps_and_overlaps() {
    let states = ["t", "f"].map(String::from);
    let regions = [
        region((-INFINITY, 0.0), Side::States(vec![0]), "a"),
        region((0.0, 1e-9), Side::All, "b"),
        region((0.0, INFINITY), Side::States(vec![1]), "c"),
    ];
    let variables = [Variable { name: "A", states: &[] }, Variable { name: "B", states: &states }];
    let map = RegionMap { variables, regions: &regions, selected: Some(0), palette: &Palette::default() };
    insta::assert_snapshot!(text(map, 27, 9));
}

#[test]
fn findings_close_branches_of_a_decision_tree() {
    let source = r#"Network(version: 1, nodes: [
        Continuous(name: "A", dist: Normal(mean: 0, sd: 1)),
        Discrete(name: "B", states: ["t", "f"], dist: Probs([0.5, 0.5])),
        Continuous(name: "C", dist: Split(on: "A", at: [0, 3], then: [
            Uniform(min: -2, max: 1),
            Table(on: ["B"], rows: {["t"]: Normal(mean: 1, sd: 0), ["*"]: Linear(intercept: 2, weights: {"A": -0.5}, sd: 1)}),
            Mixture([(0.7, Gamma(shape: 3, rate: 2)), (0.3, Beta(alpha: 2, beta: 5))]),
        ])),
    ])"#;
    let network = crate::format::parse("tree.ron", source.as_bytes()).unwrap().network;
    let findings = [Observation::Interval(Interval::half_open(0.0, INFINITY)), Observation::State(1)];
    let variable = |node: usize| Variable {
        name: &network.nodes[node].name,
        states: network.nodes[node].kind.states().unwrap_or(&[]),
    };
    let local = &network.nodes[2].dist;
    let parents: Vec<_> = local.parents.iter().map(|p| (variable(p.node), Some(&findings[p.node]))).collect();
    let (dist, palette) = (&network.dists[local.dist], Palette::default());
    let tree = DecisionTree { dist, variable: variable(2), parents: &parents, scroll: 0, palette: &palette };
    insta::assert_snapshot!(text(tree, 66, 6));
    assert_eq!(tree.height(), 6);
    assert!(text(DecisionTree { scroll: usize::MAX, ..tree }, 66, 1).starts_with("┗━ A >= 3"));
    at_every_size(tree);
}

#[test]
fn no_size_or_number_upsets_a_widget() {
    let (palette, states) = (&Palette::default(), ["a\x1b", "b"].map(String::from));
    let (names, usual) = (["x", "y"], profile(&[(1.0, 0.0, 1.0)]));
    for (a, b) in AWKWARD.into_iter().flat_map(|a| AWKWARD.map(|b| (a, b))) {
        let odd = profile(&[(0.5, a, b), (b, 0.0, a)]);
        at_every_size(Histogram {
            baseline: Some(&usual),
            observed: Some(a),
            ..Histogram::new(&odd, palette)
        });
        at_every_size(Histogram {
            baseline: Some(&odd),
            range: Some((a, b)),
            ..Histogram::new(&usual, palette)
        });
        at_every_size(JointPlot { surface: &surface([a, 0.0], [b, a, a, b], Vec::new()), names, palette });
        let spread = Spread { mean: [a, 0.0], variance: [b, a], covariance: b };
        at_every_size(Ellipse { spread, names, palette });
        let slices = Slices { cursor: Some(a as usize), span: Some(b as usize), forecast: Some(a as usize) };
        let moments = [Moments { mean: a, variance: b }, Moments { mean: b, variance: 1.0 }];
        for count in 0..=2 {
            let (moments, observations) = (&moments[..count], &[(0, b), (9, a)]);
            at_every_size(BandPlot {
                moments,
                baseline: &moments[count / 2..],
                observations,
                slices,
                palette,
            });
            at_every_size(Ribbon { states: &states[..count], probabilities: &[a, b, 0.5], slices, palette });
            at_every_size(Curve { values: &[a, b][..count], palette });
            let rows = [(states[0].clone(), a), (String::new(), b)];
            at_every_size(Tornado { rows: &rows[..count], selected: slices.cursor, palette });
            let regions = [region((a, b), Side::States(vec![7]), "r"), region((b, 1.0), Side::All, "")];
            let variables =
                [Variable { name: "x", states: &[] }, Variable { name: "y", states: &states[..count] }];
            at_every_size(RegionMap { variables, regions: &regions[..count], selected: Some(1), palette });
        }
        assert_eq!(
            Line::from(Bar { value: a, baseline: Some(b), style: palette.bar }.spans(0, palette)).width(),
            0
        );
    }
}
