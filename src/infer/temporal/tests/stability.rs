//! Dynamics without noise, on which the textbook recursions amplify rounding.

use super::{FILTER, collapsed, distance, findings, model, run, summary};
use crate::infer::temporal::Pass;
use crate::model::Model;

/// The state has no noise of its own, and each mode adds to it.
fn switching(weights: &str, slices: usize) -> Model {
    let law = |add: f64| {
        format!(
            r#"MultiLinear(intercept: [{add}, 0.3], weights: {{"x@-1": {weights}}}, covariance: [[0, 0], [0, 0]])"#
        )
    };
    let nodes = format!(
        r#"Discrete(name: "mode", states: ["a", "b"], dist: Probs([0.7, 0.3])),
        Vector(name: "x", components: ["p", "q"], start: MultiNormal(mean: [5, 1], covariance: [[4, 0], [0, 4]]),
            dist: Table(on: ["mode"], rows: {{["a"]: {}, ["b"]: {}}})),
        Continuous(name: "y", dist: Linear(weights: {{"x.p": 1}}, variance: 1))"#,
        law(1.1),
        law(-0.3)
    );
    model(&format!("Network(version: 1, slices: 1, nodes: [{nodes}])"), slices)
}

const CONTRACTING: &str = "[[0.6, 0.2], [0.3, 0.4]]";
const EXPLOSIVE: &str = "[[1.3, 0.4], [0.5, 0.6]]";

/// The first slices, given readings in the first `read` and the modes but for those in `hidden`.
fn start(model: &Model, read: usize, hidden: impl Fn(usize) -> bool, pass: Pass) -> Vec<f64> {
    let modes = (1..=model.slices().unwrap()).filter(|&t| !hidden(t));
    let modes = modes.map(|t| format!("mode@{t}={} ", if t % 3 == 0 { "b" } else { "a" }));
    let readings = (1..=read).map(|t| format!("y@{t}={} ", 3.0 + (t as f64).sin()));
    let posterior = run(model, &findings(model, &modes.chain(readings).collect::<String>()), pass).unwrap();
    (0..model.slice(6).end).flat_map(|var| summary(&*posterior, var)).collect()
}

#[test]
fn a_forecast_changes_nothing_before_it() {
    let hidden = |t| t == 2 || t == 4;
    for weights in [CONTRACTING, EXPLOSIVE] {
        let tree = start(&switching(weights, 7), 7, hidden, Pass::default());
        for pass in [Pass::default(), collapsed(false, 4)] {
            let long = start(&switching(weights, 300), 7, hidden, pass);
            assert!(distance(&tree, &long) < 1e-10, "{weights} {pass:?}");
        }
    }
}

#[test]
fn readings_that_have_forgotten_the_start_leave_it_alone() {
    // After 150 slices, 0.77 to that power is left of it.
    let [short, long] = [150, 400].map(|n| start(&switching(CONTRACTING, n), n, |t| t == 3, Pass::default()));
    let tree = start(&switching(CONTRACTING, 32), 32, |t| t == 3, Pass::default());
    assert!(distance(&short, &long) < 1e-10 && distance(&tree, &long) < 0.02);
}

#[test]
fn the_error_of_collapsing_does_not_grow_on_the_way_back() {
    let exact = start(&switching(CONTRACTING, 14), 14, |_| true, Pass::default());
    let rough = start(&switching(CONTRACTING, 200), 14, |_| true, collapsed(false, 1));
    assert!(distance(&exact, &rough) / (exact.len() as f64) < 0.01, "{exact:?} {rough:?}");
}

/// `rate` settles at 1 / 0.7, long before the last slice, and `level` stays correlated with it.
const DAMPED: &str = r#"Network(version: 1, slices: 1, nodes: [
    Continuous(name: "rate", start: Normal(mean: 0, sd: 1), dist: Linear(intercept: 1, weights: {"rate@-1": 0.3}, sd: 0)),
    Continuous(name: "level", start: Normal(mean: 0, sd: 1), dist: Linear(weights: {"level@-1": 1, "rate@-1": 1}, sd: 1)),
])"#;

#[test]
fn a_variable_that_settles_takes_no_digits_from_another() {
    let model = model(DAMPED, 60);
    let vars = model.target_list("level@1,rate@40,level@60,level@30").unwrap();
    let mean = |t: f64| (t - 1.0) / 0.7 - 1.0 / 0.49;
    for pass in [Pass::default(), FILTER, collapsed(false, 1)] {
        let posterior = run(&model, &[], pass).unwrap();
        let joint = posterior.joint(&vars).unwrap();
        let found =
            [posterior.moments(vars[2]).mean, posterior.moments(vars[3]).mean, joint.cells[0].mean[2]];
        assert!(distance(&found, &[mean(60.0), mean(30.0), mean(60.0)]) < 1e-9, "{pass:?} {found:?}");
    }
}

#[test]
fn a_variance_that_decays_through_the_smallest_floats_disturbs_nothing() {
    let text = r#"Network(version: 1, slices: 1, nodes: [
        Continuous(name: "y", start: Normal(mean: 0, sd: 1), dist: Linear(weights: {"a": 1, "b": 1, "b@-1": 1}, sd: 1)),
        Continuous(name: "a", start: Normal(mean: 0, sd: 1), dist: Linear(weights: {"a@-1": 0.5}, sd: 0)),
        Continuous(name: "b", dist: Linear(weights: {"a": 1}, sd: 1)),
    ])"#;
    let model = model(text, 700);
    let findings = findings(&model, &(1..=700).map(|t| format!("y@{t}=0 ")).collect::<String>());
    for pass in [Pass::default(), collapsed(false, 1)] {
        let posterior = run(&model, &findings, pass).unwrap();
        let off = |t| (posterior.moments(model.slice(t).end - 1).variance - 0.2f64.sqrt()).abs();
        assert!((100..600).all(|t| off(t) < 1e-12), "{pass:?}");
    }
}

#[test]
fn merged_deterministic_laws_come_closer_as_more_is_kept() {
    let text = r#"Network(version: 1, slices: 1, nodes: [
        Continuous(name: "u", start: Normal(mean: 1, sd: 0), dist: Linear(weights: {"u@-1": 0.25, "v@-1": 0.7}, sd: 0)),
        Discrete(name: "m", states: ["a", "b"], start: Probs([0.5, 0.5]),
            dist: Table(on: ["m@-1"], rows: {["a"]: Probs([0.9, 0.1]), ["b"]: Probs([0.3, 0.7])})),
        Continuous(name: "v", start: Normal(mean: 1, sd: 1), dist: Table(on: ["m"], rows: {
            ["a"]: Linear(intercept: 3, weights: {"v@-1": 0.3}, sd: 0), ["b"]: Linear(intercept: 1, weights: {"v@-1": 0.3}, sd: 0)})),
        Continuous(name: "w", start: Normal(mean: 1, sd: 0), dist: Table(on: ["m"], rows: {
            ["a"]: Linear(intercept: 3, weights: {"u@-1": 0.3, "w@-1": 0.9}, sd: 1), ["b"]: Linear(weights: {"u@-1": 0.3, "w@-1": 0.9}, sd: 0)})),
        Continuous(name: "y", dist: Linear(weights: {"w": 1}, sd: 2)),
    ])"#;
    let model = model(text, 8);
    let (findings, var) = (findings(&model, "y@8=16.2"), model.target_list("w@7").unwrap()[0]);
    let mean = |pass| run(&model, &findings, pass).unwrap().moments(var).mean;
    let errors = [2, 16, 32].map(|keep| (mean(collapsed(false, keep)) - mean(Pass::default())).abs());
    assert!(errors[0] < 0.2 && errors[1] < 0.01 && errors[2] < 0.01, "{errors:?}");
}
