//! Scalar leaves, and the numbers in them.

use super::Step::{Field, Item, Key};
use super::{Resolver, Step};
use crate::format::rules;
use crate::format::spec::{DistSpec, Score};
use crate::model::{Affine, Density, Kind, Leaf};
use crate::text::plural;

/// A sum of probabilities this near 1 is normalised with a warning.
const TOLERATED_SUM: f64 = 0.020_000_001;

impl Resolver<'_> {
    pub(super) fn leaf(&mut self, node: usize, spec: &DistSpec) -> Option<Leaf> {
        use DistSpec as S;
        let kind = &self.spec.nodes[node].kind;
        match (kind, spec) {
            (_, S::SameAs { .. } | S::Unknown { .. }) => {
                self.error(&[], "`SameAs` and `Unknown` stand for a whole `dist`, not for a part of one");
                None
            }
            (Kind::Discrete { states }, S::Probs(p)) => {
                if p.len() != states.len() {
                    let (given, needed) = (plural(p.len(), "number"), plural(states.len(), "state"));
                    self.error(&[], format!("`Probs` has {given}, but the node has {needed}"));
                    return None;
                }
                Some(Leaf::Probs(self.probabilities(p.clone(), "probabilities")))
            }
            (Kind::Discrete { states }, S::Softmax(scores)) => Some(self.softmax(node, states, &scores.0)),
            (Kind::Discrete { .. }, _) => {
                self.error(&[], "the leaves of a discrete node are `Probs` or `Softmax`");
                None
            }
            (Kind::Vector { components }, _) => self.vector_leaf(components.len(), spec),
            (Kind::Continuous, S::Linear { intercept, weights, variance, sd }) => {
                let mean = self.affine(*intercept, &weights.0);
                Some(Leaf::Linear { mean, variance: self.variance(*variance, *sd) })
            }
            (Kind::Continuous, S::Mixture(parts)) => self.mixture(node, parts),
            (Kind::Continuous, _) => self.density(spec).map(Leaf::Density),
        }
    }

    fn density(&mut self, spec: &DistSpec) -> Option<Density> {
        use DistSpec as S;
        Some(match *spec {
            S::Normal { mean, variance, sd } => {
                Density::Normal { mean: self.real("mean", mean), variance: self.variance(variance, sd) }
            }
            S::Uniform { min, max } => {
                if self.real("min", min) >= self.real("max", max) {
                    self.error(&[Field("max")], format!("`max` must be above `min`, which is {min}"));
                } else if min.is_finite() && max.is_finite() {
                    self.finite(&[Field("max")], "`max - min`", max - min);
                }
                Density::Uniform { min, max }
            }
            S::Exponential { rate } => Density::Exponential { rate: self.positive("rate", rate) },
            S::Gamma { shape, rate } => {
                Density::Gamma { shape: self.positive("shape", shape), rate: self.positive("rate", rate) }
            }
            S::LogNormal { mu, sigma } => {
                Density::LogNormal { mu: self.real("mu", mu), sigma: self.positive("sigma", sigma) }
            }
            S::Beta { alpha, beta } => {
                Density::Beta { alpha: self.positive("alpha", alpha), beta: self.positive("beta", beta) }
            }
            S::Table { .. } | S::Split { .. } => {
                self.error(&[], "the parts of a `Mixture` are leaves; branch outside it");
                return None;
            }
            _ => {
                let families = "`Normal`, `Linear`, `Uniform`, `Exponential`, `Gamma`, `LogNormal`, `Beta`";
                self.error(&[], format!("the leaves of a continuous node are {families} or `Mixture`"));
                return None;
            }
        })
    }

    fn mixture(&mut self, node: usize, parts: &[(f64, DistSpec)]) -> Option<Leaf> {
        let weights = self.probabilities(parts.iter().map(|part| part.0).collect(), "mixture's weights");
        let part = |(index, part): (usize, &(f64, DistSpec))| {
            self.within(&[Item(0), Item(index), Item(1)], |this| this.leaf(node, &part.1))
        };
        let leaves: Vec<_> = parts.iter().enumerate().map(part).collect();
        let parts = weights.into_iter().zip(leaves).map(|(weight, leaf)| Some((weight, leaf?)));
        parts.collect::<Option<_>>().map(Leaf::Mixture)
    }

    fn softmax(&mut self, node: usize, states: &[String], written: &[(String, Score)]) -> Leaf {
        let mut scores = vec![None; states.len()];
        for (index, (name, Score { intercept, weights })) in written.iter().enumerate() {
            let score = self.within(&[Item(0), Item(index)], |this| this.affine(*intercept, &weights.0));
            let fault = match self.states.get(&(node, name.as_str())) {
                Some(&state) if scores[state].replace(score).is_none() => continue,
                Some(_) => format!("the state `{name}` is scored twice"),
                None => format!("there is no state `{name}`{}", self.suggest(name, states)),
            };
            self.error(&[Item(0), Key(index)], fault);
        }
        Leaf::Softmax(scores)
    }

    fn affine(&mut self, intercept: f64, written: &[(String, f64)]) -> Affine {
        let mut weights = Vec::with_capacity(written.len());
        for (index, (name, weight)) in written.iter().enumerate() {
            self.finite(&[Field("weights"), Item(index)], "a weight", *weight);
            let at = [Field("weights"), Key(index)];
            let Some(slot) = self.continuous_slot(&at, name) else { continue };
            if weights.iter().any(|&(earlier, _)| earlier == slot) {
                self.error(&at, format!("`{name}` has two weights"));
            }
            weights.push((slot, *weight));
        }
        Affine { intercept: self.real("intercept", intercept), weights }
    }

    fn probabilities(&mut self, mut p: Vec<f64>, what: &str) -> Vec<f64> {
        if let Some(index) = p.iter().position(|p| !(p.is_finite() && *p >= 0.0)) {
            self.error(
                &[Item(0), Item(index)],
                format!("the {what} must lie between 0 and 1; found {}", p[index]),
            );
            return p;
        }
        let sum = rules::normalise(&mut p);
        let shown = (sum * 1e9).round() / 1e9 + 0.0;
        if (sum - 1.0).abs() > TOLERATED_SUM {
            self.error(&[], format!("the {what} sum to {shown}, not 1"));
        } else if (sum - 1.0).abs() > rules::SILENT_SUM {
            self.warn(&[], format!("the {what} sum to {shown} and were normalised"));
        }
        p
    }

    fn variance(&mut self, variance: Option<f64>, sd: Option<f64>) -> f64 {
        let (field, written, variance) = match (variance, sd) {
            (Some(variance), None) => ("variance", variance, variance),
            (None, Some(sd)) => ("sd", sd, sd * sd),
            _ => {
                self.error(&[Field("sd")], "give exactly one of `variance` and `sd`");
                return 0.0;
            }
        };
        if self.real(field, written) < 0.0 {
            self.error(&[Field(field)], format!("`{field}` must not be negative; found {written}"));
        } else if written.is_finite() && (variance.is_infinite() || (variance == 0.0 && written != 0.0)) {
            self.error(&[Field(field)], "the square of `sd` is out of the range of numbers");
        }
        variance.abs()
    }

    fn positive(&mut self, field: &'static str, x: f64) -> f64 {
        if self.real(field, x) <= 0.0 {
            self.error(&[Field(field)], format!("`{field}` must be positive; found {x}"));
        }
        x
    }

    fn real(&mut self, field: &'static str, x: f64) -> f64 {
        if !x.is_finite() {
            self.finite(&[Field(field)], &format!("`{field}`"), x);
        }
        x
    }

    pub(super) fn finite(&mut self, at: &[Step], what: &str, x: f64) {
        if !x.is_finite() {
            self.error(at, format!("{what} must be a finite number; found {x}"));
        }
    }
}
