//! Weights that cannot underflow, and that rank point masses above densities.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul};

/// `exp(ln)` times an infinity to the power `atoms`.
///
/// A finding that a zero variance explains exactly is infinitely more likely than one that a
/// density explains (Lauritzen and Jensen, section 7, case 2a). Counting such matches lets every
/// configuration wait for all the findings, so that their order cannot matter.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LogWeight {
    pub ln: f64,
    pub atoms: i32,
}

impl LogWeight {
    pub const ZERO: LogWeight = LogWeight::from_ln(f64::NEG_INFINITY);
    pub const ONE: LogWeight = LogWeight::from_ln(0.0);

    pub const fn from_ln(ln: f64) -> Self {
        LogWeight { ln, atoms: 0 }
    }

    pub fn new(weight: f64) -> Self {
        LogWeight::from_ln(weight.ln())
    }

    /// A point mass of this log probability, met exactly.
    pub const fn atom(ln: f64) -> Self {
        LogWeight { ln, atoms: 1 }
    }

    pub fn is_zero(self) -> bool {
        self.ln == f64::NEG_INFINITY
    }

    /// As a plain number: zero or infinite where `atoms` is not zero.
    pub fn value(self) -> f64 {
        match self.atoms.cmp(&0) {
            Ordering::Greater if !self.is_zero() => f64::INFINITY,
            Ordering::Equal => self.ln.exp(),
            _ => 0.0,
        }
    }
}

impl PartialOrd for LogWeight {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let key = |w: &LogWeight| (if w.is_zero() { i32::MIN } else { w.atoms }, w.ln);
        key(self).partial_cmp(&key(other))
    }
}

impl Mul for LogWeight {
    type Output = LogWeight;

    fn mul(self, other: LogWeight) -> LogWeight {
        let product = LogWeight { ln: self.ln + other.ln, atoms: self.atoms + other.atoms };
        if product.is_zero() { LogWeight::ZERO } else { product }
    }
}

impl Div for LogWeight {
    type Output = LogWeight;

    /// Zero over zero is zero, as in a complement.
    fn div(self, other: LogWeight) -> LogWeight {
        if self.is_zero() || other.is_zero() {
            return LogWeight::ZERO;
        }
        LogWeight { ln: self.ln - other.ln, atoms: self.atoms - other.atoms }
    }
}

impl Add for LogWeight {
    type Output = LogWeight;

    fn add(self, other: LogWeight) -> LogWeight {
        let (large, small) = if self >= other { (self, other) } else { (other, self) };
        if small.is_zero() || small.atoms < large.atoms {
            return large;
        }
        LogWeight { ln: large.ln + (small.ln - large.ln).exp().ln_1p(), atoms: large.atoms }
    }
}

impl std::iter::Sum for LogWeight {
    fn sum<I: Iterator<Item = LogWeight>>(weights: I) -> LogWeight {
        weights.fold(LogWeight::ZERO, Add::add)
    }
}
