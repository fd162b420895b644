//! Data, fits and scores.

use std::f64::consts::TAU;

use sepset::{Columns, Data, ErrorKind, Findings, Learning, Method, Network, Options, Row};

use crate::{assert_bad_input, assert_near, load, query};

const COINS: &str = r#"// Two coins.
Network(version: 1, nodes: [
    Discrete(name: "a", states: ["no", "yes"], dist: Probs([0.5, 0.5])),
    Discrete(name: "b", states: ["no", "yes"], dist: Table(on: ["a"], rows: {["no"]: Probs([1, 0]), ["yes"]: Probs([0, 1])})),
])"#;

fn csv(network: &Network, text: &str, columns: Columns) -> sepset::Result<Data> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Data::from_csv(network, &file, &columns)
}

#[test]
fn every_method_learns_through_gaps_and_keeps_comments() {
    let network = Network::parse(COINS).unwrap();
    let text = "id,a,second\n1,yes,\n2,NA,yes\n3,yes,yes\n4,,no\n";
    let data = csv(&network, text, Columns::new().column("b", "second")).unwrap();
    assert!(data.rows() == 4 && data.notes()[0].contains("`id`"));
    for method in [Method::Em, Method::Incremental, Method::Gradient] {
        let fit = network.learn(&data, &Learning::new().method(method).tolerance(1e-10)).unwrap();
        assert!(fit.converged() && fit.is_exact() && fit.network().to_ron().starts_with("// Two coins."));
        assert_near(query(fit.network(), &Findings::new()).probability("a=yes").unwrap(), 0.75, 1e-4);
        let score = fit.network().score(&data, &Options::new()).unwrap();
        assert_near(score.log_likelihood(), fit.log_likelihood(), 1e-9);
        assert_near(score.each()[3], 0.25f64.ln(), 1e-3);
    }
}

#[test]
fn a_prior_adds_counts() {
    let network = Network::parse(COINS).unwrap();
    let data = csv(&network, "a,b\nyes,yes\n", Columns::new()).unwrap();
    let fit = network.learn(&data, &Learning::new().prior(1.0)).unwrap();
    assert_near(fit.parameter("a", 0, "p:yes").unwrap(), 2.0 / 3.0, 1e-12);
    assert!(network.learn(&data, &Learning::new()).unwrap().warnings()[0].contains("no data"));
}

#[test]
fn sequences_from_code_and_from_a_file_agree() {
    let walk = r#"Network(version: 1, slices: 1, nodes: [
        Continuous(name: "x", start: Normal(mean: 0, sd: 1), dist: Linear(weights: {"x@-1": 1}, sd: 1))])"#;
    let network = Network::parse(walk).unwrap();
    let mut pushed = Data::new(&network);
    for sequence in [&[1.0, 3.0][..], &[2.0]] {
        sequence.iter().for_each(|&x| pushed.push(&Row::new().value("x", x)).unwrap());
        pushed.end_sequence();
    }
    let read = csv(&network, "run,x\nA,1\nA,3\nB,2\n", Columns::new().sequence("run")).unwrap();
    for data in [pushed, read] {
        let score = network.score(&data, &Options::new()).unwrap();
        assert_eq!(score.each().len(), 2);
        assert_near(score.log_likelihood(), -(3.0 * TAU.ln() + 1.0 + 4.0 + 4.0) / 2.0, 1e-12);
    }
}

#[test]
fn bad_data_and_settings_are_errors() {
    let network = Network::parse(COINS).unwrap();
    let mut data = Data::new(&network);
    assert_bad_input(data.push(&Row::new().state("c", "yes")), "no variable `c`");
    assert_bad_input(data.push(&Row::new().state("a", "yes").state("a", "no")), "twice");
    assert_bad_input(network.learn(&data, &Learning::new()), "no values");
    assert_bad_input(csv(&network, "a\nyes\nmaybe\n", Columns::new()), ":3: column `a`");
    assert_bad_input(csv(&network, "a\nyes\n", Columns::new().sequence("a")), "temporal");
    data.push(&Row::new().state("a", "yes").state("b", "no")).unwrap();
    assert_eq!(network.score(&data, &Options::new()).unwrap_err().kind(), ErrorKind::Impossible);
    assert_bad_input(load("models/waste.ron").score(&data, &Options::new()), "other variables");
    assert_bad_input(network.learn(&data, &Learning::new().prior(-1.0)), "prior");
    assert_bad_input(network.learn(&data, &Learning::new().tolerance(f64::NAN)), "tolerance");
    assert_bad_input(network.learn(&data, &Learning::new().restarts(0)), "at least 1");
}
