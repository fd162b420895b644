//! The distributions at the ends of a tree.

use nalgebra::DMatrix;

use super::{Density, Slot, cancel};

#[derive(Clone, Debug, PartialEq)]
pub enum Leaf {
    /// Normalised, in the order of the states.
    Probs(Vec<f64>),
    /// A score per state. One that the file leaves out is `None` and scores 0.
    Softmax(Vec<Option<Affine>>),
    /// `Normal` and the other families that read no parent.
    Density(Density),
    Linear {
        mean: Affine,
        variance: f64,
    },
    /// Normalised weights over continuous scalar leaves.
    Mixture(Vec<(f64, Leaf)>),
    /// `MultiLinear`, or `MultiNormal` when no mean has a weight. There is a mean per component,
    /// each listing the same slots in the same order.
    Multi {
        means: Vec<Affine>,
        covariance: DMatrix<f64>,
    },
}

/// `intercept + Σ weight · parent`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Affine {
    pub intercept: f64,
    pub weights: Vec<(Slot, f64)>,
}

/// An intercept, weights and a variance.
pub type Regression<'a> = (f64, &'a [(Slot, f64)], f64);

impl Affine {
    /// Terms that cancel up to rounding give exactly zero.
    pub fn at(&self, parent: impl Fn(Slot) -> f64) -> f64 {
        self.weights.iter().fold(self.intercept, |sum, &(slot, w)| cancel(sum, w * parent(slot)))
    }
}

impl Leaf {
    pub fn normal(mean: f64, variance: f64) -> Self {
        Leaf::Density(Density::Normal { mean, variance })
    }

    /// The intercept, weights and variance of a `Normal` or `Linear` leaf.
    pub fn regression(&self) -> Option<Regression<'_>> {
        match self {
            Leaf::Density(Density::Normal { mean, variance }) => Some((*mean, &[], *variance)),
            Leaf::Linear { mean, variance } => Some((mean.intercept, &mean.weights, *variance)),
            _ => None,
        }
    }

    /// The continuous parents that enter linearly, possibly repeated.
    pub fn weighted_slots(&self) -> Vec<Slot> {
        let slots = |affine: &Affine| affine.weights.iter().map(|&(slot, _)| slot).collect::<Vec<_>>();
        match self {
            Leaf::Probs(_) | Leaf::Density(_) => Vec::new(),
            Leaf::Softmax(scores) => scores.iter().flatten().flat_map(slots).collect(),
            Leaf::Linear { mean, .. } => slots(mean),
            Leaf::Mixture(parts) => parts.iter().flat_map(|(_, leaf)| leaf.weighted_slots()).collect(),
            Leaf::Multi { means, .. } => means.iter().flat_map(slots).collect(),
        }
    }

    /// The log probability of each state, given the continuous parents. Empty for a continuous leaf.
    pub fn ln_probabilities(&self, parent: impl Fn(Slot) -> f64) -> Vec<f64> {
        match self {
            Leaf::Probs(p) => p.iter().map(|p| p.ln()).collect(),
            Leaf::Softmax(scores) => {
                let score = |s: &Option<Affine>| s.as_ref().map_or(0.0, |s| s.at(&parent));
                let scores: Vec<f64> = scores.iter().map(score).collect();
                let top = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                let ln_total = scores.iter().map(|s| (s - top).exp()).sum::<f64>().ln();
                scores.iter().map(|s| s - top - ln_total).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A continuous scalar leaf as a flat weighted list, given the continuous parents.
    pub fn densities(&self, parent: &dyn Fn(Slot) -> f64) -> Vec<(f64, Density)> {
        match self {
            Leaf::Density(density) => vec![(1.0, *density)],
            Leaf::Linear { mean, variance } => {
                vec![(1.0, Density::Normal { mean: mean.at(parent), variance: *variance })]
            }
            Leaf::Mixture(parts) => parts
                .iter()
                .flat_map(|(w, leaf)| leaf.densities(parent).into_iter().map(move |(v, d)| (w * v, d)))
                .collect(),
            _ => Vec::new(),
        }
    }
}
