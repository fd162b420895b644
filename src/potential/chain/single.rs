//! Chains of one configuration and no tail: the Gaussians of a filter's hypotheses.

use std::hash::{Hash, Hasher};

use super::weak::FIRST_NOISE;
use super::{Chain, Projection, SCALE};
use crate::model::{Var, Vars, same_value};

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

    /// One Gaussian with the moments of a mixture of two over the same variables, whose weights sum to one.
    pub fn blend([(p, a), (q, b)]: [(f64, &Chain); 2]) -> Chain {
        let mut own = a.vars.clone();
        own.sort_unstable();
        // Each variable is a sum over the noises of `a`, those of `b`, and one that parts their means.
        let (n, noises) = (own.len(), 2 * own.len() + 1);
        let vars: Vars = (FIRST_NOISE..FIRST_NOISE + noises).chain(own.iter().copied()).collect();
        let sums = Chain::regressions(&vars, 0, 1, |_, index, mut row| {
            let Some(&var) = index.checked_sub(noises).map(|k| &own[k]) else {
                let of = |weight: f64, part: &Chain| {
                    if weight > 0.0 { weight * part.noise(0, index % n) } else { 0.0 }
                };
                return row.set_variance(if index == 2 * n {
                    p * q
                } else if index < n {
                    of(p, a)
                } else {
                    of(q, b)
                });
            };
            let (Some(x), Some(y)) = (a.loading(0, var), b.loading(0, var)) else { return };
            x.weights
                .iter()
                .chain(&y.weights)
                .enumerate()
                .for_each(|(noise, &weight)| row.add_weight(noise, weight));
            let step = y.mean - x.mean;
            if !same_value(16.0 * step, 0.0, x.scale.min(y.scale)) {
                row.add_weight(2 * n, step);
            }
            row.add_to_intercept(if q < 0.5 { x.mean + q * step } else { y.mean - p * step });
            row.0[SCALE] = (p * x.scale).max(q * y.scale).max(row.0[SCALE]);
        });
        sums.stable_marginal(|var| var < FIRST_NOISE)
    }
}
