//! Reading `A`, `B` and `C` off a chain.

use smallvec::{SmallVec, smallvec};

use super::{Chain, INTERCEPT, SCALE, Variance, WEIGHTS};
use crate::model::{Var, cancel_weight, same_value};

/// A head variable as a constant, plus multiples of the tail variables and of independent noises.
#[derive(Clone, Debug)]
pub struct Loading {
    /// Its entry of `A`.
    pub mean: f64,
    pub(super) scale: f64,
    /// Its row of `B`, then its multiple of each head variable's noise.
    pub weights: SmallVec<[f64; 8]>,
}

impl Chain {
    /// `None` unless `var` is in the head.
    pub fn loading(&self, configuration: usize, var: Var) -> Option<Loading> {
        let index = self.head().iter().position(|&v| v == var)?;
        let mut loading = Loading { mean: 0.0, scale: 0.0, weights: smallvec![0.0; self.vars.len()] };
        loading.weights[self.tail + index] = 1.0;
        for earlier in (0..=index).rev() {
            let (row, column) = (self.row(configuration, earlier), self.tail + earlier);
            let through = loading.weights[column];
            if through != 0.0 {
                loading.mean += through * row[INTERCEPT];
                loading.scale = loading.scale.max(through.abs() * row[SCALE]);
                for (sum, weight) in loading.weights[..column].iter_mut().zip(&row[WEIGHTS..]) {
                    *sum = cancel_weight(*sum, through * weight);
                }
            }
        }
        Some(loading)
    }

    /// The regression of the head variable at `index`: its intercept, its weights on the variables
    /// before it, and its variance.
    pub fn link(&self, configuration: usize, index: usize) -> (f64, &[f64], f64) {
        let row = self.row(configuration, index);
        (row[INTERCEPT], &row[WEIGHTS..][..self.tail + index], self.noise(configuration, index))
    }

    /// An entry of `C`.
    pub fn covariance(&self, configuration: usize, a: &Loading, b: &Loading) -> f64 {
        let products = a.weights[self.tail..].iter().zip(&b.weights[self.tail..]).enumerate();
        let shared = products.filter(|(_, (a, b))| **a != 0.0 && **b != 0.0);
        shared.fold(0.0, |sum, (index, (a, b))| sum + a * self.noise(configuration, index) * b)
    }

    /// A variable's multiples of the head's noises, each in standard units.
    pub fn standardised(&self, configuration: usize, loading: &Loading) -> impl Iterator<Item = f64> {
        let multiples = loading.weights[self.tail..].iter().enumerate();
        multiples
            .map(move |(index, &w)| if w == 0.0 { 0.0 } else { w * self.noise(configuration, index).sqrt() })
    }

    #[inline]
    pub(super) fn noise(&self, configuration: usize, index: usize) -> f64 {
        Variance::of(self.row(configuration, index)).value()
    }

    /// The mean and variance of a head variable when the tail is zero. A point mass is placed on
    /// the shortest decimal within its rounding error, so that it compares equal to a typed value.
    pub fn mean_and_variance(&self, configuration: usize, var: Var) -> Option<(f64, f64)> {
        let loading = self.loading(configuration, var)?;
        let variance = self.covariance(configuration, &loading, &loading);
        Some((if variance == 0.0 { shortest(loading.mean, loading.scale) } else { loading.mean }, variance))
    }
}

fn shortest(value: f64, scale: f64) -> f64 {
    // Far stricter than the test for equality, so that no digit that means anything is lost.
    let close = |rounded: &f64| same_value(64.0 * (rounded - value), 0.0, scale.max(value.abs()));
    let rounded = [6, 11].into_iter().filter_map(|digits| format!("{value:.digits$e}").parse().ok());
    std::iter::once(0.0).chain(rounded).find(close).unwrap_or(value)
}
