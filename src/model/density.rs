//! The univariate families, whole and truncated to an interval.

use super::Interval;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Density {
    /// A point mass when the variance is zero.
    Normal {
        mean: f64,
        variance: f64,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Exponential {
        rate: f64,
    },
    Gamma {
        shape: f64,
        rate: f64,
    },
    LogNormal {
        mu: f64,
        sigma: f64,
    },
    Beta {
        alpha: f64,
        beta: f64,
    },
}

impl Density {
    /// Where all the mass lies, if at one point.
    pub fn point(&self) -> Option<f64> {
        match *self {
            Density::Normal { mean, variance: 0.0 } => Some(mean),
            _ => None,
        }
    }

    /// The log density. A point mass has none: minus infinity everywhere.
    pub fn ln_pdf(&self, _x: f64) -> f64 {
        todo!()
    }

    /// The log probability of an interval, accurate in far tails.
    pub fn ln_mass(&self, _within: &Interval) -> f64 {
        todo!()
    }

    /// The mean and variance, given that the value lies in an interval.
    pub fn moments(&self, _within: &Interval) -> (f64, f64) {
        todo!()
    }

    pub fn sample(&self, _rng: &mut impl rand::Rng) -> f64 {
        todo!()
    }
}
