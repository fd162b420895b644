//! Weak marginals (section 4.3): one Gaussian with the moments of a mixture.

use smallvec::{SmallVec, smallvec};

use super::{Chain, INTERCEPT, Loading, Projection, SCALE, VARIANCE, WEIGHTS};
use crate::model::{Var, Vars, cancel_weight, same_value};

type Numbers = SmallVec<[f64; 4]>;

/// Variables from here up are the independent noises of a weak marginal.
pub(super) const FIRST_NOISE: Var = Var::MAX / 2;

/// A mean and a covariance `L D L'`, which is built from positive terms alone.
struct Factored {
    size: usize,
    /// Below the diagonal `L`, on it `D`.
    entries: Numbers,
    mean: Numbers,
    scale: Numbers,
}

impl Factored {
    fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[row * self.size + column]
    }

    /// Adds `weight · v v'`, using up `v` (Agee and Turner 1972).
    fn add(&mut self, mut weight: f64, v: &mut [f64]) {
        for j in 0..self.size {
            let (before, lead) = (self.entries[j * self.size + j], v[j]);
            let added = weight * lead * lead;
            // A subnormal pivot would pass its rounding on to the variables after it.
            if added < f64::MIN_POSITIVE {
                continue;
            }
            let after = before + added;
            let (keep, gain) = (before / after, weight * lead / after);
            self.entries[j * self.size + j] = after;
            for (i, v) in v.iter_mut().enumerate().skip(j + 1) {
                let l = &mut self.entries[i * self.size + j];
                (*l, *v) = (cancel_weight(keep * *l, gain * *v), cancel_weight(*v, -lead * *l));
            }
            weight *= keep;
        }
    }
}

/// The weighted mean of two means, and the step between them, which is zero within the rounding of `scale`.
#[inline]
pub(super) fn pool([(p, a), (q, b)]: [(f64, f64); 2], scale: f64) -> (f64, f64) {
    let step = b - a;
    let mean = if q < 0.5 { a + q * step } else { b - p * step };
    (mean, if same_value(16.0 * step, 0.0, scale) { 0.0 } else { step })
}

impl Chain {
    /// The weak marginal of some head variables of a chain without a tail. Configuration `i` has
    /// probability `weights[i]` and goes to `group.at(i)`, one of `groups`.
    ///
    /// A mixture of deterministic laws is singular only up to rounding, so regressing its variables
    /// on each other would need huge weights that cancel. They are regressed on independent noises
    /// instead, which lead the head. The result is for reading and extending, not for exchanging.
    pub fn weak_marginal(&self, vars: &[Var], weights: &[f64], group: &Projection, groups: usize) -> Chain {
        let noises = vars.len().saturating_sub(1);
        let all: Vars = (FIRST_NOISE..FIRST_NOISE + noises).chain(vars.iter().copied()).collect();
        let mut weak = Chain::zeroed(all, 0, groups);
        let (width, length) = (weak.width(), weak.width() * weak.vars.len());
        let possible = (0..self.configurations).filter(|&i| weights[i] > 0.0 && length > 0);
        let mut members: SmallVec<[(usize, usize); 4]> = possible.map(|i| (group.at(i), i)).collect();
        members.sort_unstable();
        for members in members.chunk_by(|a, b| a.0 == b.0) {
            let moments = self.match_moments(vars, members.iter().map(|&(_, i)| (i, weights[i])));
            let (noise_rows, rows) =
                weak.numbers[members[0].0 * length..][..length].split_at_mut(noises * width);
            for (k, row) in rows.chunks_exact_mut(width).enumerate() {
                (row[INTERCEPT], row[SCALE]) = (moments.mean[k], moments.scale[k]);
                (0..k).for_each(|j| row[WEIGHTS + j] = moments.at(k, j));
                if k < noises {
                    (noise_rows[k * width + VARIANCE], row[WEIGHTS + k]) = (moments.at(k, k), 1.0);
                } else {
                    row[VARIANCE] = moments.at(k, k);
                }
            }
        }
        weak
    }

    /// The head without the noises of a weak marginal.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.head().iter().copied().filter(|&var| var < FIRST_NOISE)
    }

    fn match_moments(&self, vars: &[Var], members: impl Iterator<Item = (usize, f64)> + Clone) -> Factored {
        let (size, total) = (vars.len(), members.clone().map(|(_, weight)| weight).sum::<f64>());
        let zeros = |count| -> Numbers { smallvec![0.0; count] };
        let mut moments =
            Factored { size, entries: zeros(size * size), mean: zeros(size), scale: zeros(size) };
        let (mut v, mut seen) = (zeros(size), 0.0);
        for (i, weight) in members {
            let loadings: SmallVec<[Loading; 2]> =
                vars.iter().filter_map(|&var| self.loading(i, var)).collect();
            let share = weight / total;
            for noise in 0..self.vars.len() {
                v.iter_mut().zip(&loadings).for_each(|(v, loading)| *v = loading.weights[noise]);
                moments.add(share * self.noise(i, noise), &mut v);
            }
            // The spread of the means, by West's running update.
            let (old, new) = (seen / (seen + weight), weight / (seen + weight));
            for (k, loading) in loadings.iter().enumerate() {
                let scale = loading.scale.min(moments.scale[k]);
                (moments.mean[k], v[k]) = pool([(old, moments.mean[k]), (new, loading.mean)], scale);
                moments.scale[k] = moments.scale[k].max(share * loading.scale);
            }
            moments.add(share * old, &mut v);
            seen += weight;
        }
        moments
    }
}
