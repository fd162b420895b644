//! Cases with a closed form, chosen to break careless arithmetic.

use std::sync::Arc;

use super::{assert_close, findings, model, solver};
use crate::infer::{InferError, Options, Posterior, Solver, Wanted};
use crate::model::{Finding, Model, Observation};

fn solve(nodes: &str, texts: &[&str]) -> Result<Box<dyn Posterior>, InferError> {
    let model = model(&format!("Network(version: 1, nodes: [{nodes}])"));
    solver(&model).solve(&findings(&model, texts), &Wanted::All)
}

/// A temporal model whose last node is observed in every slice.
fn series(
    nodes: &str,
    values: impl ExactSizeIterator<Item = Observation>,
) -> (Arc<Model>, Box<dyn Posterior>) {
    let model = model(&format!("Network(version: 1, slices: {}, nodes: [{nodes}])", values.len()));
    let finding = |(t, observation)| Finding { var: model.slice(t + 1).end - 1, observation };
    let posterior = solver(&model).solve(&values.enumerate().map(finding).collect::<Vec<_>>(), &Wanted::All);
    (model, posterior.unwrap())
}

#[test]
fn a_state_far_below_the_smallest_float_comes_back() {
    let nodes = r#"Discrete(name: "c", constant: true, states: ["a", "b"], dist: Probs([0.5, 0.5])),
        Discrete(name: "f", states: ["on", "off"], dist: Table(on: ["c"], rows: {["a"]: Probs([0.9, 0.1]), ["b"]: Probs([0.1, 0.9])}))"#;
    let (_, posterior) = series(nodes, (0..2001).map(|t| Observation::State(usize::from(t >= 1000))));
    assert_close(posterior.probabilities(0)[0], 0.1, 1e-9, "c");
    assert_close(posterior.log_evidence(), 1000.0 * 0.09f64.ln() + 0.5f64.ln(), 1e-12, "evidence");
}

#[test]
fn a_point_mass_that_another_finding_rules_out_leaves_the_density() {
    let nodes = r#"Discrete(name: "m", states: ["ok", "stuck"], dist: Probs([0.5, 0.5])),
        Continuous(name: "x", dist: Table(on: ["m"], rows: {["ok"]: Normal(mean: 0, sd: 1), ["stuck"]: Normal(mean: 0, sd: 0)})),
        Continuous(name: "y", dist: SameAs(node: "x"))"#;
    assert_eq!(solve(nodes, &["x=0"]).unwrap().probabilities(0), [0.0, 1.0]);
    assert_eq!(solve(nodes, &["x=0", "y=0.5"]).unwrap().probabilities(0), [1.0, 0.0]);
}

#[test]
fn two_ways_to_the_same_deterministic_law_cannot_be_told_apart() {
    let nodes = r#"Discrete(name: "way", states: ["direct", "shared"], dist: Probs([0.3, 0.7])),
        Continuous(name: "z", dist: Normal(mean: 0, sd: 0.5)),
        Continuous(name: "x", dist: Table(on: ["way"], rows: {["direct"]: Normal(mean: 0, sd: 1), ["*"]: Linear(weights: {"z": 2}, sd: 0)})),
        Continuous(name: "y", dist: Table(on: ["way"], rows: {
            ["direct"]: Linear(weights: {"x": 3}, sd: 0), ["*"]: Linear(weights: {"z": 6}, sd: 0)}))"#;
    assert_close(solve(nodes, &["x=0.7", "y=2.1"]).unwrap().probabilities(0)[0], 0.3, 1e-12, "way");
}

#[test]
fn of_findings_that_determine_each_other_the_first_in_the_file_gives_the_density() {
    let nodes = r#"Continuous(name: "z", dist: Normal(mean: 0, sd: 1)),
        Continuous(name: "x", dist: Linear(weights: {"z": 2}, sd: 0)),
        Continuous(name: "y", dist: Linear(weights: {"z": 6}, sd: 0))"#;
    let density = -0.5 * (std::f64::consts::TAU.ln() + 1.0) - 2f64.ln();
    assert_close(solve(nodes, &["y=6", "x=2"]).unwrap().log_evidence(), density, 1e-12, "evidence");
}

#[test]
fn a_vague_prior_does_not_drown_a_precise_difference() {
    let nodes = r#"Continuous(name: "a", dist: Normal(mean: 0, variance: 1e20)),
        Continuous(name: "b", dist: Linear(weights: {"a": 1}, variance: 1e-20)),
        Continuous(name: "gap", dist: Linear(weights: {"b": 1, "a": -1}, variance: 0))"#;
    assert_close(solve(nodes, &[]).unwrap().moments(2).variance * 1e20, 1.0, 1e-12, "gap");
    assert_close(solve(nodes, &["b=5"]).unwrap().moments(0).variance * 1e20, 1.0, 1e-12, "a");
}

#[test]
fn a_deterministic_value_matches_up_to_rounding_and_no_further() {
    let model = model(include_str!("../../../../models/ledger.ron"));
    let solver = solver(&model);
    assert!(solver.solve(&findings(&model, &["profit=41", "tax=12.3"]), &Wanted::All).is_ok());
    let clashing = findings(&model, &["market=slow", "profit=41", "cost=70", "tax=12.300000001"]);
    assert_eq!(solver.solve(&clashing, &Wanted::All).err(), Some(InferError::Impossible));
    assert_eq!(solver.clash(&clashing), [1, 3]);
}

#[test]
fn a_contracting_deterministic_chain_keeps_what_its_start_learned() {
    let nodes = r#"Continuous(name: "x", start: Normal(mean: 2, sd: 1), dist: Linear(intercept: 1, weights: {"x@-1": 0.5}, sd: 0)),
        Continuous(name: "y", dist: Linear(weights: {"x": 1}, sd: 1))"#;
    let (_, posterior) = series(nodes, (0..3000).map(|_| Observation::Value(3.0)));
    // y_t - 2 = (x_1 - 2) / 2^(t-1) + noise, so the precision is 1 + 4/3 and the score is 2.
    assert_close(posterior.moments(0).variance, 3.0 / 7.0, 1e-12, "variance");
    assert_close(posterior.moments(0).mean, 2.0 + 6.0 / 7.0, 1e-12, "mean");
}

#[test]
fn a_contracting_chain_is_stable_in_any_file_order_and_between_switches() {
    let link = |t: usize| {
        let step = |add: f64| format!(r#"Linear(intercept: {add}, weights: {{"x{}": 0.3}}, sd: 0)"#, t - 1);
        let switch = format!(r#"Table(on: ["s{t}"], rows: {{["a"]: {}, ["b"]: {}}})"#, step(0.7), step(-0.1));
        let dist = if t.is_multiple_of(40) { switch } else { step(0.7) };
        format!(r#"Continuous(name: "x{t}", dist: {dist}),"#)
    };
    let mut nodes: Vec<String> = (1..100).map(link).collect();
    nodes.extend(
        [40, 80].map(|t| format!(r#"Discrete(name: "s{t}", states: ["a", "b"], dist: Probs([0.5, 0.5])),"#)),
    );
    nodes.insert(0, r#"Continuous(name: "x0", dist: Normal(mean: 5, sd: 2)),"#.to_owned());
    for _ in 0..2 {
        let model = model(&format!("Network(version: 1, nodes: [{}])", nodes.concat()));
        let posterior = solver(&model).solve(&[], &Wanted::All).unwrap();
        let second = posterior.moments(model.target_list("x1").unwrap()[0]);
        assert_close(second.mean, 2.2, 1e-12, "mean");
        assert_close(second.variance, 0.36, 1e-12, "variance");
        nodes.reverse();
    }
}

#[test]
fn a_marginal_that_overflows_is_refused_by_name() {
    let node =
        r#"Continuous(name: "x", start: Normal(mean: 1, sd: 1), dist: Linear(weights: {"x@-1": 2}, sd: 1))"#;
    let model = model(&format!("Network(version: 1, slices: 600, nodes: [{node}])"));
    let posterior = solver(&model).solve(&[], &Wanted::All).unwrap();
    assert_eq!(posterior.finite_moments(&model, 10).unwrap().mean, 1024.0);
    assert!(posterior.finite_moments(&model, 599).unwrap_err().to_string().contains("x@600"));
}

#[test]
fn a_long_chain_agrees_with_the_kalman_filter() {
    let nodes = r#"Continuous(name: "x", start: Normal(mean: 0, sd: 1), dist: Linear(weights: {"x@-1": 0.6}, variance: 0.01)),
        Continuous(name: "y", dist: Linear(weights: {"x": 1}, variance: 4))"#;
    let values: Vec<f64> = (0..5000).map(|t| f64::from(t).sin()).collect();
    let (model, posterior) = series(nodes, values.iter().map(|&y| Observation::Value(y)));
    let (mut predicted, mut filtered, mut evidence) = ((0.0, 1.0), (0.0, 0.0), 0.0);
    for y in values {
        let (miss, total): (f64, f64) = (y - predicted.0, predicted.1 + 4.0);
        evidence -= 0.5 * (miss * miss / total + (std::f64::consts::TAU * total).ln());
        filtered = (predicted.0 + predicted.1 / total * miss, predicted.1 * 4.0 / total);
        predicted = (0.6 * filtered.0, 0.36 * filtered.1 + 0.01);
    }
    assert_close(posterior.log_evidence(), evidence, 1e-11, "evidence");
    assert_close(posterior.moments(model.len() - 2).mean, filtered.0, 1e-12, "mean");
    assert_close(posterior.moments(model.len() - 2).variance, filtered.1, 1e-12, "variance");
}

#[test]
fn a_softmax_that_is_neither_asked_for_nor_observed_leaves_the_answer_exact() {
    let model = model(include_str!("../../../../models/crop.ron"));
    let price = model.var("price").unwrap();
    let posterior = solver(&model).solve(&[], &Wanted::Vars(vec![price])).unwrap();
    assert!(posterior.is_exact());
    assert_close(posterior.moments(price).mean, 8.0, 1e-12, "price");
}

#[test]
fn a_softmax_far_below_the_smallest_float_is_still_possible() {
    let model = model(include_str!("../../../../models/crop.ron"));
    let solve =
        |texts: &[&str]| solver(&model).solve(&findings(&model, texts), &Wanted::All).unwrap().log_evidence();
    assert_close(solve(&["price=1005", "buy=yes"]) - solve(&["price=1005"]), -1000.0, 1e-12, "buy");
}

#[test]
fn a_wide_table_of_few_rules_is_read_only_where_the_findings_leave_it() {
    let names: Vec<String> = (0..40).map(|i| format!("p{i}")).collect();
    let coin = |name: &String| {
        format!(r#"Discrete(name: "{name}", states: ["h", "t"], dist: Probs([0.25, 0.75])),"#)
    };
    let nodes = format!(
        r#"{} Discrete(name: "all", states: ["y", "n"], dist: Table(on: {names:?}, rows: {{{:?}: Probs([1, 0]), {:?}: Probs([0, 1])}}))"#,
        names.iter().map(coin).collect::<String>(),
        ["h"; 40],
        ["*"; 40]
    );
    let heads: Vec<String> = names[2..].iter().map(|name| format!("{name}=h")).collect();
    let posterior = solve(&nodes, &heads.iter().map(String::as_str).collect::<Vec<_>>()).unwrap();
    assert_eq!(posterior.engine(), crate::infer::Engine::Cg);
    assert_close(posterior.probabilities(40)[0], 0.0625, 1e-15, "all");
}

#[test]
fn an_empty_network_has_an_answer() {
    assert_eq!(solve("", &[]).unwrap().log_evidence(), 0.0);
}

#[test]
fn observed_variables_can_bring_a_model_within_the_limit() {
    let text = include_str!("../../../../models/tracking.ron").replace("slices: 6", "slices: 40");
    let model = model(&text);
    let solver = Solver::new(model.clone(), Options { max_memory: 1 << 24, ..Options::default() });
    assert!(matches!(solver.solve(&[], &Wanted::All), Err(InferError::TooLarge(_))));
    let states: Vec<String> =
        (1..=40).flat_map(|t| [format!("state.position@{t}={t}"), format!("state.speed@{t}=1")]).collect();
    let findings = findings(&model, &states.iter().map(String::as_str).collect::<Vec<_>>());
    assert!(solver.plan(&findings, &Wanted::All).unwrap().retriangulated);
    let posterior = solver.solve(&findings, &Wanted::All).unwrap();
    // Cruising has a singular covariance, on whose line these states lie.
    assert_eq!(posterior.probabilities(model.var("mode@20").unwrap()), [1.0, 0.0]);
}
