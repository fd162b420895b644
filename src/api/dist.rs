//! Distributions written in code.

use super::strings;
use crate::format::spec::{DistSpec, Matrix, Pairs, Score};

/// A node's distribution: a tree of branches with a leaf at each end.
///
/// Each constructor is the construct of the same name in a model file. **A node's parents are the
/// nodes that its distribution mentions**: `"x"`, a component `"x.speed"`, or in time `"x@-1"`.
/// Nothing is checked until [`NetworkBuilder::build`](crate::NetworkBuilder::build).
#[derive(Clone, Debug)]
pub struct Dist {
    pub(super) spec: DistSpec,
    /// How many branches and mixtures lie above its deepest leaf.
    pub(super) depth: usize,
}

impl Dist {
    /// Branches on discrete parents. A row names a state of each, or `"*"` for any, and the first
    /// row that matches wins.
    pub fn table(
        on: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = (impl IntoIterator<Item = impl Into<String>>, Dist)>,
    ) -> Dist {
        let (rows, depth) = below(rows.into_iter().map(|(states, dist)| (strings(states), dist)));
        Dist { spec: DistSpec::Table { on: strings(on), rows: Pairs(rows) }, depth }
    }

    /// Branches on a continuous parent at ascending thresholds, with one branch more than there are
    /// thresholds. A value on a threshold belongs to the upper side.
    pub fn split(
        on: impl Into<String>,
        at: impl IntoIterator<Item = f64>,
        then: impl IntoIterator<Item = Dist>,
    ) -> Dist {
        let (then, depth) = below(then.into_iter().map(|dist| ((), dist)));
        let then = then.into_iter().map(|((), spec)| spec).collect();
        Dist { spec: DistSpec::Split { on: on.into(), at: Vec::from_iter(at), then }, depth }
    }

    /// A probability for each state of a discrete node.
    pub fn probs(probabilities: impl IntoIterator<Item = f64>) -> Dist {
        leaf(DistSpec::Probs(Vec::from_iter(probabilities)))
    }

    /// Probabilities proportional to the exponentials of linear scores. Each score is a state, an
    /// intercept, and weights on continuous parents. A state left out scores 0.
    pub fn softmax(
        scores: impl IntoIterator<
            Item = (impl Into<String>, f64, impl IntoIterator<Item = (impl Into<String>, f64)>),
        >,
    ) -> Dist {
        let scores = scores
            .into_iter()
            .map(|(state, intercept, weights)| (state, Score { intercept, weights: named(weights) }));
        leaf(DistSpec::Softmax(named(scores)))
    }

    /// A Gaussian. A variance of zero gives a point mass.
    pub fn normal(mean: f64, variance: f64) -> Dist {
        leaf(DistSpec::Normal { mean, variance: Some(variance), sd: None })
    }

    /// A regression on continuous parents, with Gaussian noise whose variance may be zero.
    pub fn linear(
        intercept: f64,
        weights: impl IntoIterator<Item = (impl Into<String>, f64)>,
        variance: f64,
    ) -> Dist {
        leaf(DistSpec::Linear { intercept, weights: named(weights), variance: Some(variance), sd: None })
    }

    /// A Gaussian for a vector node. The covariance may be singular.
    pub fn multi_normal(
        mean: impl IntoIterator<Item = f64>,
        covariance: impl IntoIterator<Item = impl IntoIterator<Item = f64>>,
    ) -> Dist {
        leaf(DistSpec::MultiNormal { mean: Vec::from_iter(mean), covariance: matrix(covariance) })
    }

    /// A regression for a vector node. Each parent's matrix has a row per component of the node and
    /// a column per component of the parent.
    pub fn multi_linear(
        intercept: impl IntoIterator<Item = f64>,
        weights: impl IntoIterator<
            Item = (impl Into<String>, impl IntoIterator<Item = impl IntoIterator<Item = f64>>),
        >,
        covariance: impl IntoIterator<Item = impl IntoIterator<Item = f64>>,
    ) -> Dist {
        leaf(DistSpec::MultiLinear {
            intercept: Some(Vec::from_iter(intercept)),
            weights: named(weights.into_iter().map(|(parent, rows)| (parent, matrix(rows)))),
            covariance: matrix(covariance),
        })
    }

    /// Uniform between `min` and `max`.
    pub fn uniform(min: f64, max: f64) -> Dist {
        leaf(DistSpec::Uniform { min, max })
    }

    /// Exponential, with mean `1 / rate`.
    pub fn exponential(rate: f64) -> Dist {
        leaf(DistSpec::Exponential { rate })
    }

    /// Gamma, with mean `shape / rate`.
    pub fn gamma(shape: f64, rate: f64) -> Dist {
        leaf(DistSpec::Gamma { shape, rate })
    }

    /// Its logarithm is Gaussian, with mean `mu` and standard deviation `sigma`.
    pub fn log_normal(mu: f64, sigma: f64) -> Dist {
        leaf(DistSpec::LogNormal { mu, sigma })
    }

    /// Beta, between 0 and 1.
    pub fn beta(alpha: f64, beta: f64) -> Dist {
        leaf(DistSpec::Beta { alpha, beta })
    }

    /// Continuous leaves, with weights that sum to 1.
    pub fn mixture(parts: impl IntoIterator<Item = (f64, Dist)>) -> Dist {
        let (parts, depth) = below(parts.into_iter());
        Dist { spec: DistSpec::Mixture(parts), depth }
    }

    /// The whole distribution of another node. The two share their parameters in learning.
    pub fn same_as(node: impl Into<String>) -> Dist {
        leaf(DistSpec::SameAs { node: node.into(), rename: Pairs::default() })
    }

    /// As [`Dist::same_as`], with each `(from, to)` replacing a parent of the other node.
    pub fn same_as_renamed(
        node: impl Into<String>,
        rename: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Dist {
        let rename = named(rename.into_iter().map(|(from, to)| (from, to.into())));
        leaf(DistSpec::SameAs { node: node.into(), rename })
    }

    /// A whole distribution without parents, for [`Network::learn`](crate::Network::learn) to fill in.
    pub fn unknown() -> Dist {
        leaf(DistSpec::Unknown { parents: Vec::new() })
    }

    /// As [`Dist::unknown`], with a leaf for each configuration of the discrete parents, the last
    /// varying fastest. Each leaf is a regression on the continuous parents.
    pub fn unknown_given(parents: impl IntoIterator<Item = impl Into<String>>) -> Dist {
        leaf(DistSpec::Unknown { parents: strings(parents) })
    }
}

fn leaf(spec: DistSpec) -> Dist {
    Dist { spec, depth: 0 }
}

/// The parts of a branch, and its depth.
fn below<K>(parts: impl Iterator<Item = (K, Dist)>) -> (Vec<(K, DistSpec)>, usize) {
    let mut depth = 0;
    let parts = parts.inspect(|(_, dist)| depth = depth.max(dist.depth));
    (parts.map(|(key, dist)| (key, dist.spec)).collect(), depth + 1)
}

fn named<V>(pairs: impl IntoIterator<Item = (impl Into<String>, V)>) -> Pairs<String, V> {
    Pairs(pairs.into_iter().map(|(name, value)| (name.into(), value)).collect())
}

fn matrix(rows: impl IntoIterator<Item = impl IntoIterator<Item = f64>>) -> Matrix {
    rows.into_iter().map(Vec::from_iter).collect()
}
