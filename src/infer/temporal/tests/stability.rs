//! Dynamics on which Rauch's backward pass alone amplifies rounding.

use super::{collapsed, distance, findings, model, run, summary};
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
