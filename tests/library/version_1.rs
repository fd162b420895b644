//! Files in version 1 of the format keep their meaning. Each value follows from its file by hand.

use std::f64::consts::E;

use sepset::{Data, Findings, Learning, Network, Row};

use crate::{assert_near, load, query};

fn frozen(name: &str) -> Network {
    let network = load(&format!("tests/fixtures/v1/{name}.ron"));
    assert_eq!(network.warnings(), [""; 0]);
    network
}

/// Each check is `mean NAME`, `variance NAME` or an event, in a scenario or in none.
pub fn assert_answers(network: &Network, checks: &[(&str, &str, f64)]) {
    for &(scenario, check, expected) in checks {
        let findings = if scenario.is_empty() { Findings::new() } else { Findings::new().scenario(scenario) };
        let posterior = query(network, &findings);
        let found = match check.split_once(' ') {
            Some(("mean", name)) => posterior.mean(name),
            Some((_, name)) => posterior.variance(name),
            None => posterior.probability(check),
        };
        let found = found.unwrap();
        assert!(posterior.is_exact(), "{check}");
        assert!((found - expected).abs() < 1e-9, "{check} in `{scenario}` is {found}, not {expected}");
    }
}

pub const GAUSSIAN: &[(&str, &str, f64)] = &[
    ("", "mean x", 0.05 * 10.0 + 0.2 * 2.0 - 0.75),
    ("", "x=10", 0.05),
    ("state", "variance gauge1", 4.0 * 4.0 + 9.0),
    ("sets", "mean x", 0.4 * 10.0 + 0.6 * 2.0),
    ("likelihood", "a=yes", 0.225 / 0.375),
    ("", "mean gauge2", 9.0),
    ("", "variance gauge3", 13.0),
    ("", "mean w.p", 17.0),
    ("", "variance w.q", 37.0),
    ("", "mean u.only", 10.0),
    ("value", "mean y", 12.0),
    ("value", "variance y", 0.0),
];

pub const TREES: &[(&str, &str, f64)] = &[
    ("", "mean uniform", 1.0),
    ("", "mean exponential", 0.25),
    ("", "mean gamma", 1.5),
    ("", "mean lognormal", E),
    ("", "mean beta", 0.25),
    ("", "mean mixture", 1.0),
    ("", "mixture=0", 0.75),
    ("", "mean nested", 0.25 + 0.2 * 10.0),
    ("threshold", "d=yes", 0.8),
    ("interval", "d=yes", 0.65),
    ("bound", "d=yes", 0.0),
];

pub const SOFTMAX: &[(&str, &str, f64)] = &[("cheap", "buy=yes", E / (E + 2.0))];

pub const TEMPORAL: &[(&str, &str, f64)] = &[
    ("", "mean level@2", 1.0),
    ("", "mean flow@4", 15.0),
    ("", "variance twin@3", 6.0),
    ("", "mean late@1", 1.0),
    ("", "mean late@2", 8.0),
    ("", "mode@4=on", 0.125),
    ("fast", "mean state.position@4", 15.0),
];

#[test]
fn every_construct_keeps_its_meaning() {
    for (name, checks) in
        [("gaussian", GAUSSIAN), ("trees", TREES), ("softmax", SOFTMAX), ("temporal", TEMPORAL)]
    {
        assert_answers(&frozen(name), checks);
    }
}

/// The leaves of `Unknown` have the last parent fastest, and `fixed` holds.
pub fn assert_learns(network: &Network) {
    let mut data = Data::new(network);
    for (leaf, (a, b)) in (0..).zip([("no", "no"), ("no", "yes"), ("yes", "no"), ("yes", "yes")]) {
        for (dx, dy) in [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)] {
            let x = 10.0 * f64::from(leaf) + dx;
            let row = Row::new().state("a", a).state("b", b).value("x", x).value("y", 3.0 * x + dy);
            data.push(&row.value("z", 9.0)).unwrap();
        }
    }
    let fit = network.learn(&data, &Learning::new()).unwrap();
    let fitted = [
        ("b", 1, "p:yes", 0.5),
        ("x", 1, "mean", 10.0),
        ("y", 0, "weight:x", 3.0),
        ("z", 0, "variance", 4.0),
    ];
    for (node, leaf, name, expected) in fitted {
        assert_near(fit.parameter(node, leaf, name).unwrap(), expected, 1e-9);
    }
    assert_eq!(fit.parameter("z", 0, "mean"), None);
}

#[test]
fn unknown_and_fixed_keep_their_meaning() {
    assert_learns(&frozen("unknown"));
}
