//! Variances that tell "exactly zero" from "zero because it was observed".
//!
//! A finding is the limit of a measurement whose variance ε goes to zero, each variable's ε
//! infinitely larger than those of the variables before it in topological order. Where nothing else
//! adds noise, the multiple of the largest ε is carried along exactly. That costs no accuracy, unlike
//! jitter. It gives what section 7 would give if the findings came in topological order, in every
//! configuration alike, in whatever order the tree happens to meet them.

use std::f64::consts::TAU;

use super::{LEVEL, VARIANCE};
use crate::model::same_value;
use crate::potential::LogWeight;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variance {
    pub size: f64,
    /// Zero for an ordinary variance. Below zero it names the ε of which `size` is a multiple.
    pub level: f64,
}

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
    pub const VOID: Variance = Variance { size: f64::INFINITY, level: 0.0 };

    /// Of a finding on the variable with this topological rank.
    pub fn epsilon(rank: usize) -> Variance {
        Variance { size: 1.0, level: -1.0 / (rank + 1) as f64 }
    }

    #[inline]
    pub fn of(row: &[f64]) -> Variance {
        Variance { size: row[VARIANCE], level: row[LEVEL] }
    }

    #[inline]
    pub fn write(self, row: &mut [f64]) {
        (row[VARIANCE], row[LEVEL]) = (self.size, self.level);
    }

    /// In the limit.
    #[inline]
    pub fn value(self) -> f64 {
        if self.level < 0.0 { 0.0 } else { self.size }
    }

    #[inline]
    pub fn update(self, b: f64, noise: Variance) -> Update {
        let signal = Variance { size: b * (b * self.size), ..self };
        if signal.size < f64::MIN_POSITIVE || (noise.size > 0.0 && signal.level < noise.level) {
            return Update { total: noise, remaining: self, gain: 0.0, keep: 1.0 };
        }
        if noise.size == 0.0 || noise.level < signal.level {
            let remaining = Variance { size: noise.size / b / b, ..noise };
            return Update { total: signal, remaining, gain: 1.0 / b, keep: 0.0 };
        }
        let total = Variance { size: signal.size + noise.size, ..self };
        let keep = noise.size / total.size;
        Update {
            total,
            remaining: Variance { size: self.size * keep, ..self },
            gain: b * self.size / total.size,
            keep,
        }
    }

    /// The likelihood of a finding that misses its mean by `residual` (section 7, case 2).
    /// `scale` is the largest term behind the residual.
    #[inline]
    pub fn likelihood(self, residual: f64, scale: f64) -> LogWeight {
        if self == Variance::VOID {
            LogWeight::ONE
        } else if self.value() != 0.0 {
            LogWeight::from_ln(-0.5 * (residual / self.size * residual + (TAU * self.size).ln()))
        } else if same_value(residual, 0.0, scale) {
            LogWeight::atom(-0.5 * self.size.ln())
        } else {
            LogWeight::ZERO
        }
    }
}
