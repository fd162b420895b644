//! Seeded random temporal models, with lags, constants and zero variances.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::{FILTER, collapsed, error, model, run};
use crate::infer::Forward;
use crate::infer::temporal::Pass;
use crate::model::{Finding, Model, Observation, Value};

const NODES: usize = 5;
const SLICES: usize = 4;

struct Writer {
    rng: Pcg64,
    discrete: Vec<bool>,
    /// The nodes before this one are constant.
    constants: usize,
    /// Whether continuous parents are split on, rather than weighted.
    cart: bool,
}

impl Writer {
    fn network(&mut self) -> String {
        let nodes: Vec<String> = (0..NODES).map(|node| self.node(node)).collect();
        format!("Network(version: 1, slices: 1, nodes: [\n{}])", nodes.concat())
    }

    fn node(&mut self, node: usize) -> String {
        let lags = if node < self.constants { 0 } else { 2 };
        let (dist, start) = (self.dist(node, lags), self.dist(node, 0));
        let kind = if self.discrete[node] { "Discrete(states: [\"a\", \"b\"], " } else { "Continuous(" };
        let start = if dist.contains('@') { format!("start: {start}, ") } else { String::new() };
        format!("{kind}name: \"n{node}\", constant: {}, {start}dist: {dist}),\n", lags == 0)
    }

    fn dist(&mut self, node: usize, most_lag: usize) -> String {
        let arcs = (0..NODES).flat_map(|parent| (0..=most_lag).map(move |lag| (parent, lag)));
        let arcs: Vec<_> = arcs
            .filter(|&(parent, lag)| if lag == 0 { parent < node } else { parent >= self.constants })
            .collect();
        let (mut branches, mut weighted) = (Vec::new(), Vec::new());
        for &(parent, lag) in arcs.choose_multiple(&mut self.rng, 3) {
            let name = if lag == 0 { format!("n{parent}") } else { format!("n{parent}@-{lag}") };
            if self.discrete[parent] || self.cart {
                branches.push((name, self.discrete[parent]))
            } else {
                weighted.push(name)
            }
        }
        self.tree(node, &branches[..branches.len().min(2)], &weighted)
    }

    fn tree(&mut self, node: usize, branches: &[(String, bool)], weighted: &[String]) -> String {
        let Some(((on, discrete), rest)) = branches.split_first() else { return self.leaf(node, weighted) };
        let (a, b) = (self.tree(node, rest, weighted), self.tree(node, rest, weighted));
        match discrete {
            true => format!("Table(on: [{on:?}], rows: {{[\"a\"]: {a}, [\"b\"]: {b}}})"),
            false => format!("Split(on: {on:?}, at: [{}], then: [{a}, {b}])", self.pick(&[0.0, 0.5, 1.0])),
        }
    }

    fn leaf(&mut self, node: usize, weighted: &[String]) -> String {
        if self.discrete[node] {
            let p = self.pick(&[0.0, 0.25, 0.5, 0.875]);
            return format!("Probs([{p}, {}])", 1.0 - p);
        }
        if self.cart && self.rng.random() {
            return ["Uniform(min: -1, max: 2)", "Exponential(rate: 1.5)"][self.rng.random_range(0..2)]
                .to_owned();
        }
        let weights: String =
            weighted.iter().map(|name| format!("{name:?}: {},", self.pick(&[-0.7, 0.0, 0.4, 1.0]))).collect();
        let (mean, variance) = (self.pick(&[-1.0, 0.0, 0.5]), self.pick(&[0.0, 0.3, 1.0, 2.0]));
        match weighted {
            [] => format!("Normal(mean: {mean}, variance: {variance})"),
            _ => format!("Linear(intercept: {mean}, weights: {{{weights}}}, variance: {variance})"),
        }
    }

    fn pick(&mut self, values: &[f64]) -> f64 {
        values[self.rng.random_range(0..values.len())]
    }
}

/// A model's text, the model, and some of the values of a draw from it.
fn case(seed: u64) -> (String, Model, Vec<Finding>) {
    let mut rng = Pcg64::seed_from_u64(seed);
    let discrete =
        (0..NODES).map(|node| node % 2 == 1 && rng.random_bool(0.7) || node == 0 && rng.random()).collect();
    let mut writer =
        Writer { discrete, constants: rng.random_range(0..3), cart: seed.is_multiple_of(3), rng };
    let text = writer.network();
    let (model, mut values) = (model(&text, SLICES), Vec::new());
    Forward::new(&model).draw(&mut writer.rng, &mut values);
    let finding = |(var, value)| match value {
        Value::State(state) => Finding { var, observation: Observation::State(state) },
        Value::Real(x) => Finding { var, observation: Observation::Value(x) },
    };
    let findings =
        values.into_iter().enumerate().filter(|_| writer.rng.random_bool(0.35)).map(finding).collect();
    (text, model, findings)
}

#[test]
fn the_frontier_agrees_with_the_junction_tree() {
    for seed in 0..24 {
        let (text, model, findings) = case(seed);
        let passes = [Pass::default(), collapsed(false, 1 << 12), FILTER];
        let [exact, smoothed, filtered] = passes.map(|pass| run(&model, &findings, pass).unwrap());
        let errors = [
            (exact.log_evidence() - smoothed.log_evidence()).abs(),
            error(&*exact, &*smoothed, model.vars()),
            error(&*exact, &*filtered, model.slice(SLICES)),
            error(&*exact, &*filtered, model.constants()),
        ];
        assert!(errors.iter().all(|&error| error < 1e-8), "seed {seed}: {errors:?}\n{text}");
        let rough = run(&model, &findings, collapsed(false, 1)).unwrap();
        assert!(error(&*exact, &*rough, model.vars()).is_finite(), "seed {seed}\n{text}");
    }
}
