//! Chains of one configuration and no tail: the Gaussians of a filter's hypotheses.

use std::hash::{Hash, Hasher};

use super::{Chain, INTERCEPT, Projection, Variance, WEIGHTS};
use crate::model::Var;
use crate::potential::LogWeight;

impl Chain {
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

    /// The integral of the product of two densities over the same variables: each regression of
    /// `other` is a finding of zero on its own residual.
    pub fn overlap(&self, other: &Chain) -> LogWeight {
        let (mut chain, mut overlap) = (self.clone(), LogWeight::ONE);
        for index in 0..other.vars.len() {
            let row = other.row(0, index);
            chain = chain.followed_by(&Chain::regression(
                Var::MAX,
                &other.vars[..=index],
                1,
                |_, mut residual| {
                    residual.add_to_intercept(row[INTERCEPT]);
                    (0..index).for_each(|column| residual.add_weight(column, row[WEIGHTS + column]));
                    residual.add_weight(index, -1.0);
                    residual.set_variance(Variance::of(row).value());
                    residual.observe_at(0.0, index);
                },
            ));
            chain.observe(Var::MAX, |_, likelihood| overlap = overlap * likelihood);
        }
        overlap
    }
}
