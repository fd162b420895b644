//! A truncated density in the coordinate that makes it log-concave: the value itself for a normal,
//! its logarithm for a gamma or a log-normal, and its logit for a beta.
//!
//! The origin is the highest point within the interval, and everything is a difference from there.
//! Far tails and narrow intervals are then as well conditioned as the middle, where differences of
//! distribution functions and of raw moments would cancel.

use rand::Rng;

use super::special::{ln_blend, ln_ratio};
use super::{Density, Logarithms};

/// The positive nodes of the 16-point Gauss-Legendre rule, with their weights.
pub const GAUSS_LEGENDRE: [(f64, f64); 8] = [
    (0.095_012_509_837_637_44, 0.189_450_610_455_068_5),
    (0.281_603_550_779_258_9, 0.182_603_415_044_923_58),
    (0.458_016_777_657_227_37, 0.169_156_519_395_002_54),
    (0.617_876_244_402_643_8, 0.149_595_988_816_576_74),
    (0.755_404_408_355_003, 0.124_628_971_255_533_88),
    (0.865_631_202_387_831_8, 0.095_158_511_682_492_79),
    (0.944_575_023_073_232_6, 0.062_253_523_938_647_894),
    (0.989_400_934_991_649_9, 0.027_152_459_411_754_096),
];
/// The fall in log density over which that rule is exact to rounding.
const FALL_PER_PANEL: f64 = 8.0;
const NEGLIGIBLE: f64 = 1e-17;
/// Panels grow geometrically, so this many span the range of a float.
const MOST_ROUNDS: usize = 3000;

pub struct Chart {
    density: Density,
    shape: Shape,
    /// The value at coordinate zero.
    origin: f64,
    low: f64,
    high: f64,
}

/// `z` and `y` are the origin in standard units.
#[derive(Clone, Copy)]
enum Shape {
    Normal { z: f64, sd: f64 },
    LogNormal { z: f64, sigma: f64 },
    Gamma { shape: f64, y: f64 },
    Beta { alpha: f64, beta: f64 },
}

impl Chart {
    /// `low < high`, both in the support.
    pub fn new(density: &Density, low: f64, high: f64) -> Chart {
        let nearest = |peak: f64| peak.max(low).min(high);
        let positive = |peak: f64| nearest(peak.clamp(f64::MIN_POSITIVE, f64::MAX));
        let gamma = |shape: f64, rate: f64| {
            let x = positive(shape / rate);
            (x, Shape::Gamma { shape, y: rate * x })
        };
        let beta = |alpha: f64, beta: f64| {
            (positive((alpha / (alpha + beta)).min(1f64.next_down())), Shape::Beta { alpha, beta })
        };
        let (origin, shape) = match *density {
            Density::Normal { mean, variance } => {
                let (x, sd) = (nearest(mean), variance.sqrt());
                (x, Shape::Normal { z: (x - mean) / sd, sd })
            }
            Density::LogNormal { mu, sigma } => {
                let x = positive(mu.exp());
                (x, Shape::LogNormal { z: (x.ln() - mu) / sigma, sigma })
            }
            Density::Exponential { rate } => gamma(1.0, rate),
            Density::Gamma { shape, rate } => gamma(shape, rate),
            Density::Beta { alpha, beta: second } => beta(alpha, second),
            // Flat, as a normal of unbounded width.
            Density::Uniform { .. } => (low, Shape::Normal { z: 0.0, sd: 1e9 * (high - low) }),
        };
        Chart { density: *density, shape, origin, low, high }
    }

    pub fn ln_mass(&self) -> f64 {
        let x = self.origin;
        let ln_slope = match self.shape {
            Shape::Normal { sd, .. } => sd.ln(),
            Shape::LogNormal { sigma, .. } => sigma.ln() + x.ln(),
            Shape::Gamma { .. } => x.ln(),
            Shape::Beta { .. } => x.ln() + (-x).ln_1p(),
        };
        // Parameters at the limits of a float can give NaN, which `max` reads as no mass.
        (self.density.ln_pdf(x) + ln_slope + self.integrals(false)[0].ln()).max(f64::NEG_INFINITY)
    }

    /// The log of the share of this interval's mass that lies in a part of it.
    pub fn ln_share(&self, part: &Chart) -> f64 {
        (part.integrals(false)[0] / self.integrals(false)[0]).ln() - self.fall(self.coordinate(part.origin))
    }

    pub fn moments(&self) -> (f64, f64) {
        let [mass, first, second] = self.integrals(true);
        if mass == 0.0 {
            return (self.origin, 0.0);
        }
        let (shift, unit) = (first / mass, self.unit());
        let variance = if second.is_finite() { (second / mass - shift * shift).max(0.0) } else { second };
        ((self.origin + unit * shift).clamp(self.low, self.high), variance * unit * unit)
    }

    pub fn logarithms(&self) -> Logarithms {
        let (p, q) = (self.origin, 1.0 - self.origin);
        let moments = |[mass, first, second]: [f64; 3]| match mass > 0.0 {
            true => (first / mass, (second / mass - (first / mass).powi(2)).max(0.0)),
            false => (0.0, 0.0),
        };
        let (shift, variance) = moments(self.powers(&|u| self.growth(u).unwrap_or(0.0)));
        let of_rest = match self.shape {
            Shape::Beta { .. } => (-p).ln_1p() + moments(self.powers(&|u| -ln_blend(p, q, u))).0,
            _ => f64::NAN,
        };
        Logarithms { mean: p.ln() + shift, variance, of_rest }
    }

    /// Rejection from an envelope that is flat near the origin and exponential beyond.
    pub fn sample(&self, rng: &mut impl Rng) -> f64 {
        let ends = [self.coordinate(self.low), self.coordinate(self.high)];
        let sides = ends.map(|end| self.envelope(end));
        let area = |(flat, fall): (f64, f64)| flat.abs() * (1.0 + (-fall).exp() / fall);
        for _ in 0..MOST_ROUNDS {
            let upper = rng.random::<f64>() * (area(sides[0]) + area(sides[1])) >= area(sides[0]);
            let (flat, fall) = sides[usize::from(upper)];
            let (u, bound) = if rng.random::<f64>() * area((flat, fall)) <= flat.abs() {
                (flat * rng.random::<f64>(), 0.0)
            } else {
                let bound = fall + rng.sample::<f64, _>(rand_distr::Exp1);
                (flat * bound / fall, bound)
            };
            if ends[0] <= u && u <= ends[1] && rng.random::<f64>() < (bound - self.fall(u)).exp() {
                return self.value(u);
            }
        }
        self.origin
    }

    /// Where the flat part towards `end` stops, and the fall there: infinite if nothing lies beyond.
    fn envelope(&self, end: f64) -> (f64, f64) {
        let mut flat = end.clamp(-1.0, 1.0);
        while flat.abs() < end.abs() && self.fall(flat) < 1.0 {
            flat *= 2.0;
        }
        while flat != 0.0 && flat.is_finite() && self.fall(0.5 * flat) > 1.0 {
            flat *= 0.5;
        }
        if flat.abs() >= end.abs() { (end, f64::INFINITY) } else { (flat, self.fall(flat)) }
    }

    fn coordinate(&self, x: f64) -> f64 {
        let (origin, excess) = (self.origin, x - self.origin);
        match self.shape {
            Shape::Normal { sd, .. } => excess / sd,
            Shape::LogNormal { sigma, .. } => ln_ratio(x, origin, excess) / sigma,
            Shape::Gamma { .. } => ln_ratio(x, origin, excess),
            Shape::Beta { .. } => ln_ratio(x, origin, excess) - ln_ratio(1.0 - x, 1.0 - origin, -excess),
        }
    }

    /// The log density at the origin less that at `u`.
    fn fall(&self, u: f64) -> f64 {
        let (p, q) = (self.origin, 1.0 - self.origin);
        match self.shape {
            Shape::Normal { z, .. } | Shape::LogNormal { z, .. } => u * (z + 0.5 * u),
            Shape::Gamma { shape, y } => y * u.exp_m1() - shape * u,
            Shape::Beta { alpha, beta } => alpha * ln_blend(q, p, -u) + beta * ln_blend(p, q, u),
        }
    }

    fn unit(&self) -> f64 {
        if let Shape::Normal { sd, .. } = self.shape { sd } else { self.origin }
    }

    /// The log of the value at `u` over the origin, for the positive families.
    fn growth(&self, u: f64) -> Option<f64> {
        match self.shape {
            Shape::Normal { .. } => None,
            Shape::LogNormal { sigma, .. } => Some(sigma * u),
            Shape::Gamma { .. } => Some(u),
            Shape::Beta { .. } => Some(-ln_blend(1.0 - self.origin, self.origin, -u)),
        }
    }

    fn value(&self, u: f64) -> f64 {
        match self.growth(u) {
            Some(growth) => (self.origin * growth.exp()).max(f64::MIN_POSITIVE),
            None => self.origin + self.unit() * u,
        }
    }

    /// The widest panel at `u` over which the change of coordinate stays smooth.
    fn widest_panel(&self, u: f64) -> f64 {
        let near = |bend: f64| 2.0 + (u - bend).abs().min(u.abs()) / 3.0;
        match self.shape {
            Shape::Normal { .. } => 4.0,
            Shape::LogNormal { sigma, .. } => 4.0 / sigma.max(1.0),
            Shape::Gamma { y, .. } => near(-y.ln()),
            Shape::Beta { .. } => near(self.coordinate(0.5)),
        }
    }

    /// The integrals of the density, taken as 1 at the origin, times the powers 0 to 2 of the
    /// distance from the origin in units of [`Chart::unit`].
    fn integrals(&self, with_moments: bool) -> [f64; 3] {
        self.powers(&|u| if with_moments { self.growth(u).map_or(u, f64::exp_m1) } else { 0.0 })
    }

    /// The same, for any smooth function of the coordinate.
    fn powers(&self, distance: &impl Fn(f64) -> f64) -> [f64; 3] {
        let mut total = [0.0; 3];
        for end in [self.coordinate(self.low), self.coordinate(self.high)] {
            let (mut from, mut fallen) = (0.0, 0.0);
            for _ in 0..MOST_ROUNDS {
                let widest = self.widest_panel(from);
                let mut to = end.max(from - widest).min(from + widest);
                while self.fall(to) > 2.0 * fallen + FALL_PER_PANEL && from.midpoint(to) != to {
                    to = from.midpoint(to);
                }
                let panel = self.panel(from, to, distance);
                (0..3).for_each(|k| total[k] += panel[k]);
                if to == end || [0, 2].iter().all(|&k| panel[k] <= NEGLIGIBLE * total[k]) {
                    break;
                }
                (from, fallen) = (to, self.fall(to).max(0.0));
            }
        }
        total
    }

    fn panel(&self, from: f64, to: f64, distance: &impl Fn(f64) -> f64) -> [f64; 3] {
        let (middle, half) = (from.midpoint(to), 0.5 * (to - from).abs());
        let mut sums = [0.0; 3];
        for (u, weight) in
            GAUSS_LEGENDRE.iter().flat_map(|&(x, w)| [(middle - half * x, w), (middle + half * x, w)])
        {
            let mass = half * weight * (-self.fall(u)).exp();
            if mass > 0.0 {
                let distance = distance(u);
                sums = [sums[0] + mass, sums[1] + mass * distance, sums[2] + mass * distance * distance];
            }
        }
        sums
    }
}
