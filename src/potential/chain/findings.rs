//! Continuous findings: turning them into likelihoods, and merging those that travel together.

use smallvec::SmallVec;

use super::{Chain, INTERCEPT, LEVEL, Regression, SCALE, VARIANCE, Variance, WEIGHTS};
use crate::model::{Var, Vars, cancel_weight};
use crate::potential::LogWeight;

/// A merged finding is rescaled when its variance leaves this many binary orders of magnitude.
const DRIFT: i32 = 200;

impl Chain {
    /// Conditions on an observed head variable whose marginal has no tail (section 7), and reports
    /// its likelihood in each configuration.
    pub fn observe(&mut self, var: Var, mut report: impl FnMut(usize, LogWeight)) {
        let count = self.lead_with(|v| v == var, |_| true);
        for configuration in (0..self.configurations).filter(|_| count == 1) {
            report(configuration, likelihood(self.row(configuration, 0)));
        }
        *self = self.complement(count);
    }

    /// Replaces the observed head variables `findings` by the first `keep` of them, which then
    /// stand for all that they say about the tail. `keep` is at least the length of the tail.
    /// What they say apart from the tail is reported as a likelihood.
    pub fn merge(&mut self, findings: &[Var], keep: usize, mut report: impl FnMut(usize, LogWeight)) {
        let count = self.lead_with(|var| findings.contains(&var), |_| true);
        let vars: Vars =
            self.tail().iter().chain(&findings[..keep]).chain(&self.head()[count..]).copied().collect();
        let mut merged = Chain::zeroed(vars, self.tail, self.configurations);
        let (width, heads, used) = (merged.width(), merged.head().len(), WEIGHTS + self.tail);
        merged.copy_rows(self, &super::Projection::same(self.configurations), count..self.head().len());
        for configuration in 0..self.configurations {
            let pivots = &mut merged.numbers[configuration * heads * width..][..keep * width];
            pivots.chunks_exact_mut(width).for_each(|row| Regression(row).make_void());
            let mut weight = LogWeight::ONE;
            for index in 0..count {
                let mut row = SmallVec::<[f64; 16]>::from_slice(&self.row(configuration, index)[..used]);
                for (column, pivot) in (WEIGHTS..used).zip(pivots.chunks_exact_mut(width)) {
                    rotate(&mut pivot[..used], &mut row, column);
                }
                weight = weight * likelihood(&row);
            }
            report(configuration, pivots.chunks_exact_mut(width).map(rescale).fold(weight, |a, b| a * b));
        }
        *self = merged;
    }
}

fn likelihood(row: &[f64]) -> LogWeight {
    Variance::of(row).likelihood(row[INTERCEPT], row[SCALE])
}

/// A Givens rotation without square roots (Gentleman 1973): clears `row[column]` and leaves the two
/// findings independent. Its determinant is one, so their joint likelihood is unchanged.
fn rotate(pivot: &mut [f64], row: &mut [f64], column: usize) {
    let sharpness = |row: &[f64]| (row[column] != 0.0, -row[LEVEL], row[column].powi(2) / row[VARIANCE]);
    if row[column] != 0.0 && sharpness(row) > sharpness(pivot) {
        pivot.swap_with_slice(row);
    }
    if row[column] == 0.0 {
        return;
    }
    let ratio = std::mem::take(&mut row[column]) / pivot[column];
    let update = Variance::of(pivot).update(ratio, Variance::of(row));
    let (keep, gain) = (update.keep, update.gain);
    update.remaining.write(pivot);
    update.total.write(row);
    (pivot[INTERCEPT], row[INTERCEPT]) =
        (keep * pivot[INTERCEPT] + gain * row[INTERCEPT], row[INTERCEPT] - ratio * pivot[INTERCEPT]);
    (pivot[SCALE], row[SCALE]) =
        ((keep * pivot[SCALE]).max(gain.abs() * row[SCALE]), row[SCALE].max(ratio.abs() * pivot[SCALE]));
    for (p, r) in pivot[column + 1..].iter_mut().zip(&mut row[column + 1..]) {
        (*p, *r) = (cancel_weight(keep * *p, gain * *r), cancel_weight(*r, -ratio * *p));
    }
}

/// Along a chain a merged finding's scale drifts geometrically. This undoes that by a power of
/// two, which is exact, and returns the Jacobian.
fn rescale(row: &mut [f64]) -> LogWeight {
    let exponent = if row[VARIANCE].is_finite() { libm::frexp(row[VARIANCE]).1 } else { 0 };
    if exponent.abs() < DRIFT {
        return LogWeight::ONE;
    }
    let factor = libm::ldexp(1.0, -exponent / 2);
    let variance = Variance { size: row[VARIANCE] * factor * factor, level: row[LEVEL] };
    row.iter_mut().for_each(|number| *number *= factor);
    variance.write(row);
    LogWeight::new(factor)
}
