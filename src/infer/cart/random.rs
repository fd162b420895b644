//! Seeded random CART networks and findings, for tests.

use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{CartEngine, Planner};
use crate::format;
use crate::infer::{Forward, InferError, Options, Propagation, Wanted};
use crate::model::{Evidence, Finding, Interval, Model, Observation, Value};

/// Every split is at one of these.
pub const THRESHOLDS: [f64; 3] = [0.0, 0.5, 1.5];

pub fn parse(text: &str) -> Arc<Model> {
    let loaded = format::parse("test.ron", text.as_bytes()).unwrap_or_else(|error| panic!("{error}"));
    Arc::new(Model::new(loaded.network))
}

pub fn network(nodes: &str) -> Arc<Model> {
    parse(&format!("Network(version: 1, nodes: [{nodes}])"))
}

pub fn evidence(model: &Model, findings: &[impl AsRef<str>]) -> Evidence {
    let findings: Vec<_> =
        findings.iter().map(|text| Finding::parse(model, text.as_ref()).unwrap()).collect();
    Evidence::new(model, &findings).unwrap()
}

/// An engine before its first step.
pub fn start(model: &Arc<Model>, evidence: &Evidence, wanted: &Wanted, options: Options) -> CartEngine {
    Planner::new(model.clone()).start(evidence.clone(), wanted, &options).unwrap()
}

pub fn solve(model: &Arc<Model>, evidence: &Evidence) -> Result<CartEngine, InferError> {
    let mut engine = start(model, evidence, &Wanted::Families, Options::default());
    engine.finish().map(|()| engine)
}

pub struct Generator {
    pub rng: Pcg64Mcg,
    /// Zero for a continuous node.
    states: Vec<usize>,
    /// Whether to keep to what the CG engine accepts too.
    gaussian: bool,
}

impl Generator {
    pub fn new(seed: u64, gaussian: bool) -> Self {
        Generator { rng: Pcg64Mcg::seed_from_u64(seed), states: Vec::new(), gaussian }
    }

    pub fn model(&mut self, nodes: usize) -> Arc<Model> {
        let node = |index| {
            let states = *[0, 0, 0, 2, 2, 3].choose(&mut self.rng).unwrap();
            let dist = self.tree(states, 3);
            self.states.push(states);
            match states {
                0 => format!("Continuous(name: \"V{index}\", dist: {dist}),\n"),
                _ => format!(
                    "Discrete(name: \"V{index}\", states: {:?}, dist: {dist}),\n",
                    &["a", "b", "c"][..states]
                ),
            }
        };
        network(&(0..nodes).map(node).collect::<String>())
    }

    fn tree(&mut self, own: usize, depth: usize) -> String {
        let parents: Vec<usize> =
            (0..self.states.len()).filter(|&p| !self.gaussian || self.states[p] > 0).collect();
        let Some(&on) =
            parents.choose(&mut self.rng).filter(|_| self.rng.random_range(0..4) < depth + depth / 3)
        else {
            return self.leaf(own);
        };
        if self.states[on] == 0 {
            let at = &THRESHOLDS[self.rng.random_range(0..2)..self.rng.random_range(2..4)];
            let then: Vec<_> = (0..=at.len()).map(|_| self.tree(own, depth - 1)).collect();
            return format!("Split(on: \"V{on}\", at: {at:?}, then: [{}])", then.join(", "));
        }
        let second = parents.iter().copied().filter(|&p| p != on && self.states[p] > 0).collect::<Vec<_>>();
        let (names, rows): (_, &[&str]) = match second.choose(&mut self.rng).filter(|_| self.rng.random()) {
            Some(other) => {
                (format!("\"V{on}\", \"V{other}\""), &[r#""b", "a""#, r#""*", "b""#, r#""*", "*""#])
            }
            None => (format!("\"V{on}\""), &[r#""a""#, r#""b""#, r#""c""#][..self.states[on]]),
        };
        let rows: Vec<_> = rows.iter().map(|row| format!("[{row}]: {}", self.tree(own, depth - 1))).collect();
        format!("Table(on: [{names}], rows: {{{}}})", rows.join(", "))
    }

    fn leaf(&mut self, states: usize) -> String {
        if states > 0 {
            let weights: Vec<f64> =
                (0..states).map(|s| (self.rng.random::<f64>() - 0.1 * s as f64).max(0.0)).collect();
            let total: f64 = weights.iter().sum();
            return format!("Probs({:?})", weights.iter().map(|w| w / total).collect::<Vec<_>>());
        }
        let [a, b]: [f64; 2] = std::array::from_fn(|_| self.rng.random_range(0.5..2.5));
        match self.rng.random_range(0..if self.gaussian { 3 } else { 9 }) {
            0 => format!("Normal(mean: {:?}, variance: 0)", [0.5, 1.0].choose(&mut self.rng).unwrap()),
            1 | 2 => format!("Normal(mean: {}, variance: {b})", a - 1.0),
            3 => format!("Uniform(min: {}, max: {})", a - 2.0, a + b),
            4 => format!("Exponential(rate: {a})"),
            5 => format!("Gamma(shape: {a}, rate: {b})"),
            6 => format!("LogNormal(mu: {}, sigma: {})", a - 1.5, b / 4.0),
            7 => format!("Beta(alpha: {a}, beta: {b})"),
            _ => format!("Mixture([(0.3, {}), (0.7, {})])", self.leaf(0), self.leaf(0)),
        }
    }

    /// Findings of every kind, true of one sampled case and so possible.
    pub fn evidence(&mut self, model: &Model) -> Evidence {
        let mut case = Vec::new();
        Forward::new(model).draw(&mut self.rng, &mut case);
        let mut finding = |(var, value): (usize, Value)| {
            let observation = match (value, self.rng.random_range(0..6)) {
                (Value::State(state), 0) => Observation::State(state),
                (Value::State(state), 1) => {
                    let weight = |s| if s == state { 1.5 } else { f64::from(self.rng.random_range(0..2)) };
                    Observation::Likelihood((0..model.state_count(var)).map(weight).collect())
                }
                (Value::Real(x), 0 | 1) => Observation::Value(x),
                (Value::Real(x), 2) if !self.gaussian => {
                    Observation::Interval(Interval::closed(x - 0.7, x + 0.5))
                }
                _ => return None,
            };
            Some(Finding { var, observation })
        };
        Evidence::new(model, &case.into_iter().enumerate().filter_map(&mut finding).collect::<Vec<_>>())
            .unwrap()
    }
}
