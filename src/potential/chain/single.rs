//! Chains of one configuration and no tail: the Gaussians of a filter's hypotheses.

use std::hash::{Hash, Hasher};

use smallvec::SmallVec;

use super::weak::{FIRST_NOISE, pool};
use super::{Chain, Projection, SCALE};
use crate::model::{Var, Vars};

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
        let shares = [(p, a), (q, b)].into_iter().flat_map(|(weight, part)| {
            (0..own.len()).map(move |index| if weight > 0.0 { weight * part.noise(0, index) } else { 0.0 })
        });
        let noises: SmallVec<[f64; 16]> = shares.chain([p * q]).collect();
        let vars: Vars = (FIRST_NOISE..FIRST_NOISE + noises.len()).chain(own.iter().copied()).collect();
        let sums = Chain::regressions(&vars, 0, 1, |_, index, mut row| {
            if let Some(&variance) = noises.get(index) {
                return row.set_variance(variance);
            }
            let (Some(x), Some(y)) = (a.loading(0, vars[index]), b.loading(0, vars[index])) else { return };
            let (mean, step) = pool([(p, x.mean), (q, y.mean)], x.scale.min(y.scale));
            for (noise, &weight) in x.weights.iter().chain(&y.weights).chain([&step]).enumerate() {
                row.add_weight(noise, weight);
            }
            row.add_to_intercept(mean);
            row.0[SCALE] = (p * x.scale).max(q * y.scale).max(row.0[SCALE]);
        });
        sums.stable_marginal(|var| var < FIRST_NOISE)
    }
}
