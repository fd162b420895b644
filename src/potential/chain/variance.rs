//! Variances that tell "exactly zero" from "zero because it was observed".
//!
//! A finding is the limit of a measurement whose variance ε goes to zero. Where nothing else adds
//! noise, the multiple of ε is carried along exactly. That costs no accuracy, unlike jitter, and it
//! weighs configurations that explain the same findings deterministically on one common measure,
//! whichever finding is met first.

use std::f64::consts::TAU;

use crate::model::same_value;
use crate::potential::LogWeight;

/// A variance if positive or zero; that multiple of ε if negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variance(pub f64);

/// What learning `y = b z + noise` does to `z`.
pub struct Update {
    /// The variance of `y`.
    pub total: Variance,
    /// The variance of `z` given `y`.
    pub remaining: Variance,
    /// The weight of `y` in the regression of `z`.
    pub gain: f64,
    /// `1 - b gain`, without the subtraction.
    pub keep: f64,
}

impl Variance {
    /// Of a finding that says nothing.
    pub const VOID: Variance = Variance(f64::INFINITY);

    pub fn observed(self) -> Variance {
        if self.0 == 0.0 { Variance(-1.0) } else { self }
    }

    /// In the limit.
    #[inline]
    pub fn value(self) -> f64 {
        if self.0 < 0.0 { 0.0 } else { self.0 }
    }

    #[inline]
    pub fn update(self, b: f64, noise: Variance) -> Update {
        let signal = b * (b * self.0);
        if signal == 0.0 || (signal < 0.0 && noise.0 > 0.0) {
            return Update { total: noise, remaining: self, gain: 0.0, keep: 1.0 };
        }
        if signal > 0.0 && noise.0 <= 0.0 {
            return Update {
                total: Variance(signal),
                remaining: Variance(noise.0 / b / b),
                gain: 1.0 / b,
                keep: 0.0,
            };
        }
        let total = signal + noise.0;
        let keep = noise.0 / total;
        Update { total: Variance(total), remaining: Variance(self.0 * keep), gain: b * self.0 / total, keep }
    }

    /// The likelihood of a finding that misses its mean by `residual` (section 7, case 2).
    /// `scale` is the largest term behind the residual.
    #[inline]
    pub fn likelihood(self, residual: f64, scale: f64) -> LogWeight {
        if self == Variance::VOID {
            LogWeight::ONE
        } else if self.0 > 0.0 {
            LogWeight::from_ln(-0.5 * (residual / self.0 * residual + (TAU * self.0).ln()))
        } else if same_value(residual, 0.0, scale) {
            LogWeight::atom(-0.5 * (-self.observed().0).ln())
        } else {
            LogWeight::ZERO
        }
    }
}
