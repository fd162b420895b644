//! Weak marginals (section 4.3): one Gaussian with the moments of a mixture.

use super::{Chain, INTERCEPT, Loading, Projection, SCALE, VARIANCE, WEIGHTS};
use crate::model::cancel_weight;

/// A covariance `L D L'`, built from positive terms alone.
struct Factored {
    size: usize,
    /// Below the diagonal `L`, on it `D`.
    entries: Vec<f64>,
}

impl Factored {
    /// Adds `weight · v v'`, using up `v` (Agee and Turner 1972).
    fn add(&mut self, mut weight: f64, v: &mut [f64]) {
        for j in 0..self.size {
            let (before, lead) = (self.entries[j * self.size + j], v[j]);
            let added = weight * lead * lead;
            if added == 0.0 {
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

impl Chain {
    /// Collapses a chain without a tail into `groups` configurations. Configuration `i` has
    /// probability `weights[i]` and goes to `group.at(i)`. A group without weight is all zero.
    pub fn weak(&self, weights: &[f64], group: &Projection, groups: usize) -> Chain {
        let mut members = vec![Vec::new(); groups];
        (0..self.configurations).filter(|&i| weights[i] > 0.0).for_each(|i| members[group.at(i)].push(i));
        let mut weak = Chain::zeroed(self.vars.clone(), 0, groups);
        let length = self.vars.len() * self.width();
        for (members, rows) in members.iter().zip(weak.numbers.chunks_exact_mut(length.max(1))) {
            match members[..] {
                [] => {}
                [only] => rows.copy_from_slice(&self.numbers[only * length..][..length]),
                _ => self.match_moments(members, weights, rows),
            }
        }
        weak
    }

    fn match_moments(&self, members: &[usize], weights: &[f64], rows: &mut [f64]) {
        let size = self.vars.len();
        let total: f64 = members.iter().map(|&i| weights[i]).sum();
        let mut covariance = Factored { size, entries: vec![0.0; size * size] };
        let (mut mean, mut scale, mut v, mut seen) =
            (vec![0.0; size], vec![0.0f64; size], vec![0.0; size], 0.0);
        for &i in members {
            let loadings: Vec<Loading> = self.vars.iter().filter_map(|&var| self.loading(i, var)).collect();
            let share = weights[i] / total;
            for noise in 0..size {
                v.iter_mut().zip(&loadings).for_each(|(v, loading)| *v = loading.weights[noise]);
                covariance.add(share * self.noise(i, noise), &mut v);
            }
            // The spread of the means, by West's running update.
            let (old, new) = (seen / (seen + weights[i]), weights[i] / (seen + weights[i]));
            for (k, loading) in loadings.iter().enumerate() {
                v[k] = loading.mean - mean[k];
                mean[k] = if new < 0.5 { mean[k] + new * v[k] } else { loading.mean - old * v[k] };
                scale[k] = scale[k].max(share * loading.scale);
            }
            covariance.add(share * old, &mut v);
            seen += weights[i];
        }
        // The weights are `I - inverse(L)`: solve `w L = (row k of L)` over the earlier variables.
        for (k, row) in rows.chunks_exact_mut(WEIGHTS + size).enumerate() {
            let l = |i: usize, j: usize| covariance.entries[i * size + j];
            for j in (0..k).rev() {
                row[WEIGHTS + j] =
                    (j + 1..k).fold(l(k, j), |w, i| cancel_weight(w, -row[WEIGHTS + i] * l(i, j)));
            }
            row[INTERCEPT] = (0..k).fold(mean[k], |a, j| a - row[WEIGHTS + j] * mean[j]);
            (row[VARIANCE], row[SCALE]) = (l(k, k), scale[k]);
        }
    }
}
