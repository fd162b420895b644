//! Seeded random networks that have every kind of leaf between them.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::model::Network;

pub struct Random(Pcg64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Random(Pcg64::seed_from_u64(seed))
    }

    fn real(&mut self) -> f64 {
        self.0.random_range(-1.0..1.0)
    }

    fn positive(&mut self) -> f64 {
        self.0.random_range(0.5..2.0)
    }

    fn some<'a>(&mut self, names: &[&'a str]) -> Vec<&'a str> {
        names.iter().copied().filter(|_| self.0.random_bool(0.6)).collect()
    }

    fn probs(&mut self) -> String {
        let (a, b) = (self.0.random_range(0.1..0.4), self.0.random_range(0.1..0.4));
        format!("Probs([{a}, {b}, {}])", 1.0 - a - b)
    }

    fn weights(&mut self, parents: &[&str]) -> String {
        parents.iter().map(|name| format!("{name:?}: {},", self.real())).collect()
    }

    fn linear(&mut self, parents: &[&str]) -> String {
        format!(
            "Linear(intercept: {}, weights: {{{}}}, variance: {})",
            self.real(),
            self.weights(parents),
            self.positive()
        )
    }

    /// For two components. A parent whose name starts with `v` has two as well.
    fn multi(&mut self, parents: &[&str]) -> String {
        let mut row = |name: &str| {
            Vec::from_iter((0..1 + usize::from(name.starts_with('v'))).map(|_| 0.7 * self.real()))
        };
        let weights: String =
            parents.iter().map(|name| format!("{name:?}: {:?},", [row(name), row(name)])).collect();
        let (mean, across) = ([self.real(), self.real()], 0.4 * self.real());
        let covariance = [[self.positive(), across], [across, self.positive()]];
        match parents {
            [] => format!("MultiNormal(mean: {mean:?}, covariance: {covariance:?})"),
            _ => format!(
                "MultiLinear(intercept: {mean:?}, weights: {{{weights}}}, covariance: {covariance:?})"
            ),
        }
    }

    /// A leaf for the first state of each parent, and one for the rest.
    fn table(&mut self, on: &[&str], leaf: &dyn Fn(&mut Random) -> String) -> String {
        let Some((first, rest)) = on.split_first() else { return leaf(self) };
        format!(
            r#"Table(on: [{first:?}], rows: {{["a"]: {}, ["*"]: {}}})"#,
            self.table(rest, leaf),
            self.table(rest, leaf)
        )
    }

    fn discrete(name: &str, dist: &str) -> String {
        format!(r#"Discrete(name: "{name}", states: ["a", "b", "c"], dist: {dist}),"#)
    }

    fn continuous(name: &str, dist: &str) -> String {
        format!(r#"Continuous(name: "{name}", dist: {dist}),"#)
    }

    /// Scalars, a vector and a tie. The arcs are random.
    pub fn cg(&mut self) -> Arc<Network> {
        let [on_x, on_y, on_v] = [(); 3].map(|()| self.some(&["d", "e"]));
        let (of_v, of_z) = (self.some(&["x", "y"]), self.some(&["x", "v.p", "v.q"]));
        let nodes = [
            Self::discrete("d", &self.probs()),
            Self::discrete("e", &self.table(&["d"], &Random::probs)),
            Self::continuous(
                "x",
                &self.table(&on_x, &|r| format!("Normal(mean: {}, variance: {})", r.real(), r.positive())),
            ),
            Self::continuous("y", &self.table(&on_y, &|r| r.linear(&["x"]))),
            format!(
                r#"Vector(name: "v", components: ["p", "q"], dist: {}),"#,
                self.table(&on_v[..on_v.len().min(1)], &|r| r.multi(&of_v))
            ),
            Self::continuous("z", &self.linear(&of_z)),
            Self::continuous("twin", r#"SameAs(node: "y", rename: {"x": "z"})"#),
        ];
        super::network(&format!("nodes: [{}]", nodes.concat()))
    }

    /// A switching state-space model with a constant, two lags and free starts.
    pub fn temporal(&mut self) -> Arc<Network> {
        let nodes = [
            Self::continuous("k", &format!("{}, constant: true", self.linear(&[]))),
            Self::discrete(
                "d",
                &format!("{}, start: {}", self.table(&["d@-1"], &Random::probs), self.probs()),
            ),
            format!(
                r#"Vector(name: "v", components: ["p", "q"], dist: {}, start: {}),"#,
                self.multi(&["v@-1"]),
                self.multi(&[])
            ),
            Self::continuous(
                "y",
                &format!(
                    "{}, start: {}",
                    self.table(&["d"], &|r| r.linear(&["v.p", "y@-2", "k"])),
                    self.linear(&["k"])
                ),
            ),
        ];
        super::network(&format!("slices: 4, nodes: [{}]", nodes.concat()))
    }

    /// Splits on every family. Its uniform leaf is wide, so that no row lies near its ends.
    pub fn cart(&mut self) -> Arc<Network> {
        let [a, b, c, d] = [(); 4].map(|()| 1.0 + self.positive());
        let mixture =
            format!("Mixture([(0.6, Normal(mean: {a}, variance: {b})), (0.4, Beta(alpha: {c}, beta: {d}))])");
        let split = |on: &str, at: &str, then: &[String]| {
            format!("Split(on: {on:?}, at: [{at}], then: [{}])", then.join(", "))
        };
        let first = [
            format!("Gamma(shape: {a}, rate: {b})"),
            format!("LogNormal(mu: {}, sigma: 0.6)", self.real()),
            mixture,
        ];
        let second = [format!("Exponential(rate: {c})"), "Uniform(min: -1, max: 3)".to_owned()];
        let nodes = [
            Self::continuous("x", &format!("Normal(mean: {}, variance: {d})", self.real())),
            Self::continuous("y", &split("x", "-0.5, 0.5", &first)),
            Self::continuous("z", &split("y", "0.7", &second)),
            Self::discrete(
                "d",
                &split("z", "0.4, 1.1", &[self.probs(), self.probs(), self.table(&[], &Random::probs)]),
            ),
            Self::discrete("e", &split("y", "1.5", &[self.table(&["d"], &Random::probs), self.probs()])),
        ];
        super::network(&format!("nodes: [{}]", nodes.concat()))
    }

    /// A softmax of `x` and `y`, with a child.
    pub fn softmax(&mut self) -> Arc<Network> {
        let score = |r: &mut Random, of: &[&str]| {
            format!("Score(intercept: {}, weights: {{{}}})", r.real(), r.weights(of))
        };
        let softmax = |r: &mut Random| {
            format!(r#"Softmax({{"a": {}, "c": {}}})"#, score(r, &["x", "y"]), score(r, &["y"]))
        };
        let nodes = [
            Self::discrete("d", &self.probs()),
            Self::continuous("x", &self.table(&["d"], &|r| r.linear(&[]))),
            Self::continuous("y", &self.linear(&["x"])),
            Self::discrete("e", &self.table(&["d"], &softmax)),
            Self::continuous("z", &self.table(&["e"], &|r| r.linear(&["x"]))),
        ];
        super::network(&format!("nodes: [{}]", nodes.concat()))
    }
}
