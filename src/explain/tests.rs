//! Each explanation against enumeration, with the continuous variables on a grid.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::infer::Options;
use crate::learn::Parameters;
use crate::model::{Interval, Model, Value, Var};

/// The midpoints of this many cells between -8 and 8 stand for the real line.
#[derive(Clone, Copy)]
struct Grid(usize);

type Worlds = Vec<(Vec<Value>, f64)>;

impl Grid {
    /// Every way that the findings could be, with its weight.
    fn worlds(self, model: &Model, findings: &[Finding]) -> Worlds {
        let (width, mut worlds) = (16.0 / self.0 as f64, vec![(vec![Value::State(0); model.len()], 1.0)]);
        for var in model.topological_order() {
            let seen =
                || findings.iter().filter(|finding| finding.var == var).map(|finding| &finding.observation);
            let choices: Vec<(Value, f64)> = match seen().find_map(Observation::value) {
                _ if model.is_discrete(var) => (0..model.state_count(var))
                    .map(|s| (Value::State(s), seen().map(|o| o.weight(s)).product()))
                    .collect(),
                Some(value) => vec![(value, 1.0)],
                None => {
                    let allowed = |x: &f64| {
                        seen().all(|o| matches!(o, Observation::Interval(range) if range.contains(*x)))
                    };
                    (0..self.0)
                        .map(|cell| (cell as f64 + 0.5) * width - 8.0)
                        .filter(allowed)
                        .map(|x| (Value::Real(x), width))
                        .collect()
                }
            };
            worlds = worlds.iter().flat_map(|world| extend(model, var, world, &choices)).collect();
        }
        worlds
    }

    fn mass(self, model: &Model, findings: &[Finding]) -> f64 {
        self.worlds(model, findings).iter().map(|world| world.1).sum()
    }

    fn probability(self, model: &Model, findings: &[Finding], target: &Finding) -> f64 {
        self.mass(model, &with(findings, target)) / self.mass(model, findings)
    }
}

fn extend(model: &Model, var: Var, (values, weight): &(Vec<Value>, f64), choices: &[(Value, f64)]) -> Worlds {
    let family = model.family(var);
    let leaf = &family.dist.leaves[family.dist.leaf_at(|slot| values[family.parents[slot]])];
    let parent = |slot: usize| values[family.parents[slot]].real();
    let (ln_p, densities) = (leaf.ln_probabilities(parent), leaf.densities(&parent));
    let world = |&(value, share): &(Value, f64)| {
        let height: f64 = match value {
            Value::State(state) => ln_p[state].exp(),
            Value::Real(x) => densities.iter().map(|(w, density)| w * density.ln_pdf(x).exp()).sum(),
        };
        let mut values = values.clone();
        values[var] = value;
        (values, weight * share * height)
    };
    choices.iter().map(world).filter(|world| world.1 > 0.0).collect()
}

/// The posterior of whatever `key` reads off a world.
fn tally<K: Ord>(worlds: &Worlds, key: impl Fn(&[Value]) -> K) -> BTreeMap<K, f64> {
    let (mut tally, total) = (BTreeMap::new(), worlds.iter().map(|world| world.1).sum::<f64>());
    worlds.iter().for_each(|(values, weight)| *tally.entry(key(values)).or_default() += weight / total);
    tally
}

fn entropy<K: Ord>(worlds: &Worlds, key: impl Fn(&[Value]) -> K) -> f64 {
    tally(worlds, key).values().map(|p| -p * p.log2()).sum()
}

fn model(nodes: &str) -> Model {
    let text = format!("Network(version: 1, nodes: [{nodes}])");
    Model::new(
        crate::format::parse("test.ron", text.as_bytes()).unwrap_or_else(|error| panic!("{error}")).network,
    )
}

fn explained(model: &Model, findings: &str, target: &str) -> (Vec<Finding>, Explanation) {
    let findings: Vec<_> =
        findings.split_whitespace().map(|text| Finding::parse(model, text).unwrap()).collect();
    let solver = Solver::new(Arc::new(model.clone()), Options::default());
    let explanation = explain(&solver, &findings, &Finding::parse(model, target).unwrap()).unwrap();
    (findings, explanation)
}

fn exact<T>(section: Section<T>) -> T {
    section.ok().filter(|answer| answer.exact).expect("an exact answer").value
}

#[track_caller]
fn check(model: &Model, findings: &str, target: &str, grid: Grid, tolerance: f64) {
    let near = |what: &str, found: f64, expected: f64| {
        assert!(
            (found - expected).abs() <= tolerance * expected.abs().max(1.0),
            "{what}: {found} is not {expected}"
        );
    };
    let (findings, explanation) = explained(model, findings, target);
    let (target, worlds) = (&explanation.target, grid.worlds(model, &findings));
    near("probability", explanation.probability.value, grid.probability(model, &findings, target));

    let best = exact(explanation.most_probable);
    let configurations = tally(&worlds, |values| {
        Vec::from_iter(best.states.iter().map(|&(var, _)| (var, values[var].state())))
    });
    near("most probable", best.probability, configurations.values().copied().fold(0.0, f64::max));
    near("its states", best.probability, configurations[&best.states]);

    let apart: f64 =
        findings.iter().map(|finding| grid.mass(model, std::slice::from_ref(finding)).ln()).sum();
    near("conflict", exact(explanation.conflict), apart - grid.mass(model, &findings).ln());
    let effects = exact(explanation.effects);
    assert_eq!(effects.len(), findings.len());
    for Effect { finding, without, .. } in effects {
        let others: Vec<_> = findings.iter().filter(|other| **other != finding).cloned().collect();
        near("effect", without, grid.probability(model, &others, target));
    }

    let outcome = |values: &[Value]| match &target.observation {
        Observation::Interval(range) => usize::from(range.contains(values[target.var].real())),
        _ => values[target.var].state(),
    };
    let information = exact(explanation.information);
    assert!(information.skipped.is_empty() && !information.candidates.is_empty());
    for (var, bits) in information.candidates {
        let own = |values: &[Value]| values[var].real().to_bits();
        let together = entropy(&worlds, |values| (own(values), outcome(values)));
        near(&model.name(var), bits, entropy(&worlds, own) + entropy(&worlds, outcome) - together);
    }

    let parameters = Parameters::new(model.network());
    let found = exact(explanation.sensitivity).into_iter().flat_map(|leaf| leaf.parameters);
    let indices =
        parameters.blocks.iter().flat_map(|block| block.range.clone().map(move |index| (block, index)));
    for (parameter, (block, index)) in found.zip(indices.filter(|&(_, index)| parameters.free[index])) {
        let moved = |step: f64| {
            let mut values = parameters.declared.clone();
            values[index] += step;
            block
                .range
                .clone()
                .filter(|_| parameter.name.starts_with("p:"))
                .for_each(|i| values[i] /= 1.0 + step);
            grid.probability(
                &Model::new(parameters.network_with(&values)).intervene(model.interventions()),
                &findings,
                target,
            )
        };
        // A one-sided difference of the second order, which also serves at a probability of zero.
        near(
            &parameter.name,
            parameter.derivative.unwrap(),
            (4.0 * moved(1e-6) - moved(2e-6) - 3.0 * moved(0.0)) / 2e-6,
        );
    }
}

fn binary(name: &str, dist: &str) -> String {
    format!(r#"Discrete(name: "{name}", states: ["t", "f"], dist: {dist}),"#)
}

fn table(on: &str, if_true: &str, otherwise: &str) -> String {
    format!(r#"Table(on: ["{on}"], rows: {{["t"]: {if_true}, ["f"]: {otherwise}}})"#)
}

fn probs(p: f64) -> String {
    format!("Probs([{p}, {}])", 1.0 - p)
}

/// Six variables with random arcs, and some probabilities of zero.
fn random_tables(seed: u64) -> Model {
    fn tree(rng: &mut Pcg64, parents: &[String], may_be_zero: bool) -> String {
        match parents {
            [] if may_be_zero && rng.random_bool(0.5) => probs(0.0),
            [] => probs(rng.random_range(0.05..0.95)),
            [first, rest @ ..] => table(first, &tree(rng, rest, true), &tree(rng, rest, false)),
        }
    }
    let mut rng = Pcg64::seed_from_u64(seed);
    let mut node = |index: usize| {
        let parents: Vec<_> = (index.saturating_sub(3)..index)
            .filter(|_| rng.random_bool(0.6))
            .map(|i| format!("n{i}"))
            .collect();
        binary(&format!("n{index}"), &tree(&mut rng, &parents, false))
    };
    model(&(0..6).map(&mut node).collect::<String>())
}

#[test]
fn random_tables_match_enumeration() {
    for seed in 0..10 {
        check(&random_tables(seed), "n5=f n3~0.3,0.8 n0=f", "n2=t", Grid(1), 1e-6);
    }
}

#[test]
fn an_intervention_matches_enumeration_of_the_cut_network() {
    for seed in 0..4 {
        check(&random_tables(seed).intervene(&[(3, Value::State(1))]), "n5=f n4=f", "n1=f", Grid(1), 1e-6);
    }
}

#[test]
fn a_conditional_gaussian_network_matches_enumeration() {
    let line =
        |intercept: f64| format!(r#"Linear(intercept: {intercept}, weights: {{"x": 0.6}}, variance: 0.7)"#);
    let nodes = [
        binary("a", &probs(0.3)),
        binary("b", &table("a", &probs(0.8), &probs(0.4))),
        binary("c", &table("b", &probs(0.1), &probs(0.6))),
        format!(
            r#"Continuous(name: "x", dist: {}),"#,
            table("a", "Normal(mean: 1, sd: 0.8)", "Normal(mean: -0.5, sd: 1.1)")
        ),
        format!(r#"Continuous(name: "y", dist: {})"#, table("b", &line(0.5), &line(-1.0))),
    ];
    check(&model(&nodes.concat()), "y=0.4 c=t", "a=t", Grid(48), 1e-6);
    check(&model(&nodes.concat()), "x=0.4 c=f", "b=t", Grid(48), 1e-6);
    check(&model(&nodes.concat()), "y=0.4 c=t", "0<x<1", Grid(512), 2e-4);
    check(&model(&nodes.concat()), "c=t", "y>1", Grid(96), 2e-3);
}

#[test]
fn a_copy_of_a_gaussian_target_tells_all_of_its_interval_in_any_unit() {
    for unit in [1e-9, 1.0, 1e9] {
        let x = table("a", &format!("Normal(mean: {unit:e}, sd: {unit:e})"), "Normal(mean: 0, variance: 0)");
        let copy = r#"Continuous(name: "y", dist: Linear(weights: {"x": -0.3}, variance: 0))"#;
        let model =
            model(&format!(r#"{} Continuous(name: "x", dist: {x}), {copy}"#, binary("a", &probs(0.3))));
        let target = format!("{:e}<x<{:e}", -0.2 * unit, 0.7 * unit);
        let Information { entropy, candidates, .. } = exact(explained(&model, "", &target).1.information);
        assert!(candidates[0].0 == 2 && (candidates[0].1 - entropy).abs() < 1e-9, "{candidates:?} {entropy}");
        assert!(candidates[1].1 < 0.9 * entropy);
    }
}

#[test]
fn a_cart_network_matches_enumeration() {
    let split = |at: f64, below: f64, above: f64| {
        format!(r#"Split(on: "x", at: [{at}], then: [{}, {}])"#, probs(below), probs(above))
    };
    let nodes = [
        binary("a", &probs(0.4)),
        format!(
            r#"Continuous(name: "x", dist: {}),"#,
            table("a", "Gamma(shape: 4, rate: 3)", "Normal(mean: 0, sd: 1.2)")
        ),
        binary("b", &split(1.0, 0.2, 0.7)),
        binary("c", &table("b", &split(0.5, 0.9, 0.3), &probs(0.5))),
    ];
    check(&model(&nodes.concat()), "c=t x>-1", "a=t", Grid(512), 2e-4);
    check(&model(&nodes.concat()), "c=t", "0<x<2", Grid(512), 2e-4);
}

#[test]
fn point_masses_inform_as_states_do() {
    let x = table("b", "Normal(mean: 0.3, variance: 0)", "Normal(mean: 0.3, variance: 1)");
    let nodes = [binary("a", &probs(0.3)), binary("b", &table("a", &probs(0.9), &probs(0.2)))].concat();
    let (_, explanation) =
        explained(&model(&format!(r#"{nodes} Continuous(name: "x", dist: {x})"#)), "", "a=t");
    let [(_, first), (_, second)] = exact(explanation.information).candidates[..] else {
        panic!("two candidates")
    };
    assert!(first > 0.3 && (first - second).abs() < 1e-12);
}

#[test]
fn the_tornado_ranks_alike_in_any_unit() {
    let swings = |unit: f64| {
        let x = table(
            "a",
            &format!("Normal(mean: {unit:e}, sd: {unit:e})"),
            &format!("Normal(mean: 0, sd: {:e})", 2.0 * unit),
        );
        let model = model(&format!(r#"{} Continuous(name: "x", dist: {x})"#, binary("a", &probs(0.3))));
        tornado(&exact(explained(&model, &format!("x={:e}", 2.5 * unit), "a=t").1.sensitivity))
    };
    let (plain, tiny) = (swings(1.0), swings(1e-9));
    assert_eq!((plain.len(), plain[0].leaf, plain[0].parameter), (5, 1, 0));
    assert!(plain.iter().zip(tiny).all(|(a, b)| (a.leaf, a.parameter) == (b.leaf, b.parameter) && (a.swing - b.swing).abs() < 1e-12));
}

#[test]
fn cancelling_stops_it_and_a_point_is_no_target() {
    let solver = Solver::new(
        Arc::new(model(r#"Continuous(name: "x", dist: Uniform(min: 0, max: 1))"#)),
        Options::default(),
    );
    let attempt = |observation| explain(&solver, &[], &Finding { var: 0, observation });
    assert!(matches!(attempt(Observation::Value(0.5)), Err(InferError::Unsupported(_))));
    solver.options().cancel.set(true);
    assert_eq!(attempt(Observation::Interval(Interval::closed(0.0, 0.5))), Err(InferError::Cancelled));
}

#[test]
fn a_target_that_a_point_mass_outweighs_is_sensitive_to_nothing() {
    let nodes = r#"Discrete(name: "k", states: ["a", "b"], dist: Probs([0.8, 0.2])),
        Continuous(name: "x", dist: Table(on: ["k"], rows: {["a"]: Normal(mean: 0, sd: 0), ["b"]: Normal(mean: 0, sd: 0.1)}))"#;
    assert_eq!(tornado(&explained(&model(nodes), "x=0", "k=b").1.sensitivity.unwrap().value), []);
}

#[test]
fn a_threshold_tells_as_much_on_a_heavy_tail_or_beside_a_pole() {
    let bits = |nodes: &str| explained(&model(nodes), "", "k=a").1.information.unwrap().value.candidates[0].1;
    for (leaf, median) in [("LogNormal(mu: 0, sigma: 3)", 1.0), ("Beta(alpha: 0.002, beta: 0.002)", 0.5)] {
        let nodes = format!(
            r#"Continuous(name: "x", dist: {leaf}),
            Discrete(name: "k", states: ["a", "b"], dist: Split(on: "x", at: [{median}], then: [Probs([0.9, 0.1]), Probs([0.1, 0.9])]))"#
        );
        let expected = 1.0 + 0.9 * 0.9f64.log2() + 0.1 * 0.1f64.log2();
        assert!((bits(&nodes) - expected).abs() < 1e-6, "{leaf}: {}", bits(&nodes));
    }
    // Minus the logarithm of 1 - x is exponential, with the rate beta.
    let pair = |leaf: &str| {
        format!(
            r#"Discrete(name: "k", states: ["a", "b"], dist: Probs([0.5, 0.5])),
            Continuous(name: "x", dist: Table(on: ["k"], rows: {{["a"]: {leaf}: 0.02), ["b"]: {leaf}: 0.1)}}))"#
        )
    };
    assert!((bits(&pair("Beta(alpha: 1, beta")) - bits(&pair("Exponential(rate"))).abs() < 1e-6);
}
