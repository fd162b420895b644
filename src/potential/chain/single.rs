//! Chains of one configuration and no tail: the Gaussians of a filter's hypotheses.

use std::hash::{Hash, Hasher};

use super::{Chain, Projection};
use crate::model::Var;

impl Chain {
    /// One variable that depends on no other.
    pub fn normal(var: Var, mean: f64, variance: f64) -> Chain {
        Chain::regression(var, &[], 1, |_, mut row| {
            row.add_to_intercept(mean);
            row.set_variance(variance);
        })
    }

    /// Direct combination, for one configuration.
    pub fn followed_by(&self, later: &Chain) -> Chain {
        if later.head().is_empty() {
            return self.clone();
        }
        self.then(&Projection::same(1), later, &Projection::same(1))
    }

    /// Equal chains have equal fingerprints.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = rustc_hash::FxHasher::default();
        self.numbers.iter().for_each(|number| (number + 0.0).to_bits().hash(&mut hasher));
        hasher.finish()
    }

    /// One Gaussian with the moments of a mixture, whose parts have the same variables in the same order.
    pub fn blend(parts: [(f64, &Chain); 2]) -> Chain {
        let [(_, a), (_, b)] = parts;
        let numbers = [&a.numbers[..], &b.numbers].concat();
        let both = Chain { vars: a.vars.clone(), tail: 0, configurations: 2, numbers };
        both.collapse(&parts.map(|(weight, _)| weight))
    }
}
