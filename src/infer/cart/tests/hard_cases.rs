use super::assert_close;
use crate::infer::cart::random::{evidence, network, solve, start};
use crate::infer::{Engine, InferError, Options, Posterior, Propagation, Solver, Wanted};
use crate::model::{Density, Interval};

const NONE: &[&str] = &[];

fn binary(name: &str, dist: &str) -> String {
    format!(r#"Discrete(name: "{name}", states: ["t", "f"], dist: {dist}),"#)
}

fn probs(p: f64) -> String {
    format!("Probs([{p}, {}])", 1.0 - p)
}

fn switch(on: &str, yes: &str, no: &str) -> String {
    format!(r#"Table(on: ["{on}"], rows: {{["t"]: {yes}, ["f"]: {no}}})"#)
}

#[test]
fn thirty_parents_need_no_table() {
    let parents: String = (0..30).map(|k| binary(&format!("P{k}"), &probs(0.1))).collect();
    let leaf = |k: i32| f64::from(k + 1) / 40.0;
    let list =
        (0..30).rev().fold(probs(leaf(30)), |rest, k| switch(&format!("P{k}"), &probs(leaf(k)), &rest));
    let model = network(&(parents + &binary("Y", &list)));
    let mut engine = start(
        &model,
        &evidence(&model, &["Y=t"]),
        &Wanted::All,
        Options { max_memory: 1 << 20, ..Options::default() },
    );
    engine.finish().unwrap();
    let total = (0..30).map(|k| 0.9f64.powi(k) * 0.1 * leaf(k)).sum::<f64>() + 0.9f64.powi(30) * leaf(30);
    assert_close(engine.log_evidence(), total.ln());
    assert_close(engine.probabilities(0)[0], 0.1 * leaf(0) / total);
    assert_close(engine.most_probable().unwrap().probability, 0.9f64.powi(30) * leaf(30) / total);
    let chosen = Solver::new(model, Options::default()).solve(&[], &Wanted::All).unwrap();
    assert_eq!(chosen.engine(), Engine::Cart);
    assert_close(chosen.probabilities(30)[0], total);
}

#[test]
fn thirty_parents_with_a_common_cause_are_estimated_to_fit() {
    let parents: String =
        (0..30).map(|k| binary(&format!("P{k}"), &switch("R", &probs(0.1), &probs(0.2)))).collect();
    let list = (0..30).fold(probs(1.0), |rest, k| switch(&format!("P{k}"), &probs(0.0), &rest));
    let solver = Solver::new(
        network(&(binary("R", &probs(0.5)) + &parents + &binary("Y", &list))),
        Options::default(),
    );
    assert!(solver.plan(&[], &Wanted::All).unwrap().bytes < 1e8);
    let none = solver.solve(&[], &Wanted::All).unwrap().probabilities(31)[0];
    assert_close(none, 0.5 * (0.9f64.powi(30) + 0.8f64.powi(30)));
}

#[test]
fn opposed_sensors_do_not_underflow() {
    let dist = switch("H", "Normal(mean: 0, sd: 1)", "Normal(mean: 10, sd: 1)");
    let sensors: String = (0..2001).map(|k| format!(r#"Continuous(name: "S{k}", dist: {dist}),"#)).collect();
    let model = network(&(binary("H", &probs(0.3)) + &sensors));
    let findings: Vec<_> = (0..2000).map(|k| format!("S{k}={}", k / 1000 * 10)).collect();
    let engine = solve(&model, &evidence(&model, &findings)).unwrap();
    assert_close(engine.probabilities(0)[0], 0.3);
    assert_close(engine.moments(2001).mean, 7.0);
    assert_close(engine.log_evidence(), -50_000.0 - 1000.0 * std::f64::consts::TAU.ln());
}

#[test]
fn a_hub_whose_children_each_have_their_own_threshold() {
    const CHILDREN: usize = 300;
    let (below, above) = (probs(0.48), probs(0.53));
    let child =
        |k| binary(&format!("C{k}"), &format!(r#"Split(on: "H", at: [{k}], then: [{below}, {above}])"#));
    let hub = format!(r#"Continuous(name: "H", dist: Uniform(min: -1, max: {CHILDREN})),"#);
    let model = network(&(hub + &(0..CHILDREN).map(child).collect::<String>()));
    let findings: Vec<_> =
        (0..CHILDREN).step_by(2).map(|k| format!("C{k}={}", if k < 100 { "t" } else { "f" })).collect();
    let engine = solve(&model, &evidence(&model, &findings)).unwrap();
    let p = |k: usize, cell: usize| if cell > k { 0.53 } else { 0.48 };
    let fit = |cell| {
        (0..CHILDREN).step_by(2).map(|k| if k < 100 { p(k, cell) } else { 1.0 - p(k, cell) }).product()
    };
    let weights: Vec<f64> = (0..=CHILDREN).map(fit).collect();
    let mean = |f: &dyn Fn(usize) -> f64| {
        weights.iter().enumerate().map(|(c, w)| w * f(c)).sum::<f64>() / weights.iter().sum::<f64>()
    };
    assert_close(engine.moments(0).mean, mean(&|cell| cell as f64 - 0.5));
    (1..CHILDREN)
        .step_by(2)
        .for_each(|k| assert_close(engine.probabilities(k + 1)[0], mean(&|cell| p(k, cell))));
    let both = engine.joint(&[98, 104]).unwrap().cells[0].probability;
    assert_close(both, mean(&|cell| p(97, cell) * p(103, cell)));
    assert!(engine.state.held < 5e5, "{} bytes", engine.state.held);
}

#[test]
fn a_long_chain_reaches_its_stationary_distribution() {
    let link = |k: usize| {
        let then = "[Uniform(min: -3, max: 1), Uniform(min: -1, max: 1)]";
        format!(r#"Continuous(name: "X{k}", dist: Split(on: "X{}", at: [0], then: {then})),"#, k - 1)
    };
    let model = network(
        &(r#"Continuous(name: "X0", dist: Normal(mean: 0, sd: 1)),"#.to_owned()
            + &(1..5000).map(link).collect::<String>()),
    );
    let engine = solve(&model, &evidence(&model, &["X4999<0"])).unwrap();
    assert_close(engine.log_evidence(), (2.0f64 / 3.0).ln());
    assert_close(engine.moments(2500).mean, -2.0 / 3.0);
}

#[test]
fn a_point_mass_beats_any_density_and_lies_above_its_threshold() {
    let x = switch("K", "Normal(mean: 1, sd: 0)", "Normal(mean: 1, sd: 1e-100)");
    let side = binary("Low", r#"Split(on: "X", at: [1], then: [Probs([1, 0]), Probs([0, 1])])"#);
    let model =
        network(&format!(r#"{} Continuous(name: "X", dist: {x}), {side}"#, binary("K", &probs(0.01))));
    let engine = solve(&model, &evidence(&model, &["X=1"])).unwrap();
    assert_eq!(engine.probabilities(0), [1.0, 0.0]);
    assert_close(engine.log_evidence(), 0.01f64.ln());
    assert_eq!(solve(&model, &evidence(&model, &["K=t"])).unwrap().probabilities(2), [0.0, 1.0]);
}

#[test]
fn an_interval_far_in_a_tail() {
    let model = network(r#"Continuous(name: "X", dist: Normal(mean: 0, sd: 1))"#);
    let engine = solve(&model, &evidence(&model, &["X>50"])).unwrap();
    assert_close(engine.log_evidence(), -1254.8313611394199);
    assert_close(engine.moments(0).mean, 50.019984031905636);
}

#[test]
fn observed_parents_make_linear_and_softmax_leaves_exact() {
    let y =
        switch("K", r#"Linear(intercept: 1, weights: {"X": 0.1}, variance: 0)"#, "Gamma(shape: 2, rate: 1)");
    let z = binary("Z", r#"Softmax({"t": Score(weights: {"X": 1})})"#);
    let x = r#"Continuous(name: "X", dist: Uniform(min: 0, max: 4))"#;
    let model =
        network(&format!(r#"{} {x}, Continuous(name: "Y", dist: {y}), {z}"#, binary("K", &probs(0.5))));
    let engine = solve(&model, &evidence(&model, &["X=2", "Y=1.2"])).unwrap();
    assert_eq!(engine.probabilities(0), [1.0, 0.0]);
    assert_close(engine.probabilities(3)[0], 1.0 / (1.0 + (-2.0f64).exp()));
    let space = crate::infer::cart::Space::new(model.clone(), evidence(&model, &["K=f"]), &Wanted::All);
    assert!(space.obstacle().is_some_and(|reason| reason == "Z has a weight on the unobserved X"));
}

#[test]
fn a_marginal_is_cut_only_where_the_findings_cut_it() {
    let child =
        binary("B", &format!(r#"Split(on: "A", at: [0, 1], then: [{0}, {0}, {1}])"#, probs(0.2), probs(0.6)));
    let model = network(&format!(r#"Continuous(name: "A", dist: Normal(mean: 0, sd: 1)), {child}"#));
    let prior = solve(&model, &evidence(&model, NONE)).unwrap().mixture(0).unwrap();
    assert_eq!(prior.components[0].density, Density::Normal { mean: 0.0, variance: 1.0 });
    assert_eq!(prior.components.len(), 1);
    let posterior = solve(&model, &evidence(&model, &["B=t"])).unwrap().mixture(0).unwrap();
    let pieces: Vec<_> = posterior.components.iter().map(|component| component.within).collect();
    assert_eq!(
        pieces,
        [Interval::half_open(f64::NEG_INFINITY, 1.0), Interval::half_open(1.0, f64::INFINITY)]
    );
}

#[test]
fn a_variable_with_very_many_states() {
    let states: Vec<_> = (0..100).map(|k| format!("s{k}")).collect();
    let wide = format!(r#"Discrete(name: "W", states: {states:?}, dist: Probs({:?})),"#, [0.01; 100]);
    let rows = format!(r#"Table(on: ["W"], rows: {{["s70"]: {}, ["*"]: {}}})"#, probs(0.9), probs(0.1));
    let model = network(&(wide + &binary("Y", &rows)));
    let engine = solve(&model, &evidence(&model, &["Y=t"])).unwrap();
    assert_close(engine.probabilities(0)[70], 0.9 / 10.8);
    assert_close(engine.probabilities(0)[99], 0.1 / 10.8);
    assert_eq!(engine.most_probable().unwrap().states, [(0, 70)]);
}

#[test]
fn a_dense_grid_is_refused_within_the_limit() {
    let node = |k: usize| {
        let on = |offset| format!("G{}", k - offset);
        let across =
            |p| if k.is_multiple_of(20) { probs(p) } else { switch(&on(1), &probs(p), &probs(p / 2.0)) };
        binary(&on(0), &if k < 20 { across(0.3) } else { switch(&on(20), &across(0.8), &across(0.5)) })
    };
    let model = network(&(0..400).map(node).collect::<String>());
    let options = Options { max_memory: 64 << 20, ..Options::default() };
    let mut engine = start(&model, &evidence(&model, &["G399=t"]), &Wanted::All, options);
    let Err(InferError::TooLarge(refusal)) = engine.finish() else { panic!("it was answered") };
    assert!(refusal.needed > refusal.limit as f64 && refusal.largest.len() > 20);
    assert!(engine.state.held < 2e6);
}
