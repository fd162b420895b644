//! The univariate families, whole and truncated to an interval.

mod chart;
mod special;
#[cfg(test)]
mod tests;

use rand::Rng;
use rand_distr::{Distribution, Exp1, StandardNormal};

use super::{Interval, same_value};
use chart::Chart;
pub use chart::GAUSS_LEGENDRE;
use special::{LN_ROOT_TAU, ln_beta_kernel, ln_gamma_kernel, normal_mass};

/// Below this log mass, a difference of two log masses has lost too many digits.
const FAR_TAIL: f64 = -1e3;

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

/// The mean and variance of `ln x`, and for a beta the mean of `ln(1 - x)`.
pub struct Logarithms {
    pub mean: f64,
    pub variance: f64,
    pub of_rest: f64,
}

impl Density {
    /// Where all the mass lies, if at one point.
    pub fn point(&self) -> Option<f64> {
        match *self {
            Density::Normal { mean, variance: 0.0 } => Some(mean),
            _ => None,
        }
    }

    /// The smallest closed interval that holds all the mass.
    pub fn support(&self) -> Interval {
        match *self {
            Density::Normal { mean, variance: 0.0 } => Interval::closed(mean, mean),
            Density::Normal { .. } => Interval::ALL,
            Density::Uniform { min, max } => Interval::closed(min, max),
            Density::Beta { .. } => Interval::closed(0.0, 1.0),
            _ => Interval::half_open(0.0, f64::INFINITY),
        }
    }

    /// The family's name and its parameters, in the order in which a file writes them.
    /// The exponential has one, and the second is zero.
    pub fn parameters(&self) -> (&'static str, [f64; 2]) {
        match *self {
            Density::Normal { mean, variance } => ("Normal", [mean, variance]),
            Density::Uniform { min, max } => ("Uniform", [min, max]),
            Density::Exponential { rate } => ("Exponential", [rate, 0.0]),
            Density::Gamma { shape, rate } => ("Gamma", [shape, rate]),
            Density::LogNormal { mu, sigma } => ("LogNormal", [mu, sigma]),
            Density::Beta { alpha, beta } => ("Beta", [alpha, beta]),
        }
    }

    /// The log density. A point mass has none: minus infinity everywhere. An end of the support at
    /// which the density is unbounded counts as outside it, so the result is never plus infinity.
    pub fn ln_pdf(&self, x: f64) -> f64 {
        match *self {
            Density::Normal { mean, variance } if variance > 0.0 => {
                let sd = variance.sqrt();
                -0.5 * ((x - mean) / sd).powi(2) - sd.ln() - LN_ROOT_TAU
            }
            _ if !x.is_finite() => f64::NEG_INFINITY,
            Density::Uniform { min, max } if min <= x && x <= max => -(max - min).ln(),
            Density::Exponential { rate } | Density::Gamma { shape: 1.0, rate } if x >= 0.0 => {
                rate.ln() - rate * x
            }
            Density::Gamma { shape, rate } if x > 0.0 => ln_gamma_kernel(shape, rate * x) - x.ln(),
            Density::LogNormal { mu, sigma } if x > 0.0 => {
                -0.5 * ((x.ln() - mu) / sigma).powi(2) - sigma.ln() - x.ln() - LN_ROOT_TAU
            }
            Density::Beta { alpha, beta } if 0.0 < x && x < 1.0 => {
                ln_beta_kernel(alpha, beta, x) - x.ln() - (-x).ln_1p()
            }
            Density::Beta { alpha: 1.0, beta } if x == 0.0 => beta.ln(),
            Density::Beta { alpha, beta: 1.0 } if x == 1.0 => alpha.ln(),
            _ => f64::NEG_INFINITY,
        }
    }

    /// The log probability of an interval, accurate in far tails and on narrow intervals.
    /// A point mass that equals an end up to rounding lies on that end.
    pub fn ln_mass(&self, within: &Interval) -> f64 {
        if let Some(x) = self.point() {
            let inside = |end, included, beyond| if same_value(x, end, 0.0) { included } else { beyond };
            let holds = inside(within.low, within.includes_low, x > within.low)
                && inside(within.high, within.includes_high, x < within.high);
            return f64::from(holds).ln();
        }
        if self.is_within(within) {
            return 0.0;
        }
        let Interval { low, high, .. } = self.support().intersect(within);
        if low >= high {
            return f64::NEG_INFINITY;
        }
        let closed_form = match *self {
            Density::Uniform { min, max } => return (high - low).ln() - (max - min).ln(),
            Density::Exponential { rate } => return (-(-rate * (high - low)).exp_m1()).ln() - rate * low,
            Density::Normal { mean, variance } => {
                normal_mass((low - mean) / variance.sqrt(), (high - mean) / variance.sqrt())
            }
            _ => None,
        };
        closed_form.map_or_else(|| Chart::new(self, low, high).ln_mass(), f64::ln).min(0.0)
    }

    /// The probability of `part`, given that the value lies in `within`, which must have mass.
    pub fn share(&self, part: &Interval, within: &Interval) -> f64 {
        if self.point().is_some() || *within == Interval::ALL {
            return self.ln_mass(part).exp();
        }
        let within = self.support().intersect(within);
        let part = within.intersect(part);
        if part.low >= part.high {
            return 0.0;
        }
        let ln_share = match self.ln_mass(&within) {
            ln_whole if ln_whole > FAR_TAIL => self.ln_mass(&part) - ln_whole,
            _ => Chart::new(self, within.low, within.high).ln_share(&Chart::new(self, part.low, part.high)),
        };
        ln_share.exp().min(1.0)
    }

    /// The mean and variance, given that the value lies in an interval.
    pub fn moments(&self, within: &Interval) -> (f64, f64) {
        if self.point().is_some() || self.is_within(within) {
            return self.whole_moments();
        }
        let Interval { low, high, .. } = self.support().intersect(within);
        match self {
            _ if low >= high => (low, 0.0),
            Density::Uniform { .. } => Density::Uniform { min: low, max: high }.whole_moments(),
            _ => Chart::new(self, low, high).moments(),
        }
    }

    /// For a family of positive values, given that the value lies in an interval that has mass.
    pub fn logarithms(&self, within: &Interval) -> Logarithms {
        let Interval { low, high, .. } = self.support().intersect(within);
        Chart::new(self, low, high).logarithms()
    }

    fn whole_moments(&self) -> (f64, f64) {
        match *self {
            Density::Normal { mean, variance } => (mean, variance),
            Density::Uniform { min, max } => (min.midpoint(max), (max - min).powi(2) / 12.0),
            Density::Exponential { rate } => (rate.recip(), rate.recip().powi(2)),
            Density::Gamma { shape, rate } => (shape / rate, shape / rate / rate),
            Density::LogNormal { mu, sigma } => {
                let mean = (mu + 0.5 * sigma * sigma).exp();
                (mean, mean * mean * (sigma * sigma).exp_m1())
            }
            Density::Beta { alpha, beta } => {
                let total = alpha + beta;
                (alpha / total, alpha / total * (beta / total) / (total + 1.0))
            }
        }
    }

    /// Whether the interval cuts nothing off, its ends aside.
    pub fn is_within(&self, interval: &Interval) -> bool {
        let support = self.support();
        interval.low <= support.low && support.high <= interval.high
    }

    /// A value at which the density is positive, even where the true draw would round to an end.
    pub fn sample(&self, rng: &mut impl Rng) -> f64 {
        const LEAST: f64 = f64::MIN_POSITIVE;
        match *self {
            Density::Normal { mean, variance } => {
                mean + variance.sqrt() * rng.sample::<f64, _>(StandardNormal)
            }
            Density::Uniform { min, max } => min + (max - min) * rng.random::<f64>(),
            Density::Exponential { rate } => rng.sample::<f64, _>(Exp1) / rate,
            Density::Gamma { shape, rate } => {
                (rand_distr::Gamma::new(shape, 1.0).map_or(shape, |d| d.sample(rng)) / rate).max(LEAST)
            }
            Density::LogNormal { mu, sigma } => (mu + sigma * rng.sample::<f64, _>(StandardNormal)).exp(),
            Density::Beta { alpha, beta } => rand_distr::Beta::new(alpha, beta)
                .map_or(0.5, |d| d.sample(rng))
                .clamp(LEAST, 1f64.next_down()),
        }
    }

    /// A draw given that the value lies in an interval, which must have mass, however little.
    pub fn sample_within(&self, within: &Interval, rng: &mut impl Rng) -> f64 {
        if self.point().is_some() || self.is_within(within) {
            return self.sample(rng);
        }
        let Interval { low, high, .. } = self.support().intersect(within);
        let x = match self {
            _ if low >= high => low,
            Density::Uniform { .. } => Density::Uniform { min: low, max: high }.sample(rng),
            _ => Chart::new(self, low, high).sample(rng),
        };
        // Rounding must not put the value on an open end, where a split would take the other side.
        let least = if within.includes_low { within.low } else { within.low.next_up() };
        let greatest = if within.includes_high { within.high } else { within.high.next_down() };
        x.max(least).min(greatest)
    }
}
