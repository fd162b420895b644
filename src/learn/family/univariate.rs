//! The exponential, gamma, log-normal and beta leaves of CART trees.

use statrs::function::gamma::digamma;

use super::{At, Axis, Family, Sight, Tally, Trouble};
use crate::model::{Density, Logarithms};

/// The range of a shape. At the top, the leaf is a spike as far as its statistics can tell.
const SHAPES: (f64, f64) = (1e-6, 1e10);
const LEAST_SIGMA: f64 = 1e-10;

/// The tally is the scatter of the family's two canonical statistics.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Univariate {
    Exponential,
    Gamma,
    LogNormal,
    Beta,
}

/// The shape at which a falling function crosses zero.
fn root(falling: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = SHAPES;
    for _ in 0..60 {
        let middle = (low * high).sqrt();
        *(if falling(middle) > 0.0 { &mut low } else { &mut high }) = middle;
    }
    high
}

impl Univariate {
    fn density(self, values: &[f64]) -> Density {
        let (a, b) = (values[0], values[values.len() - 1]);
        match self {
            Univariate::Exponential => Density::Exponential { rate: a },
            Univariate::Gamma => Density::Gamma { shape: a, rate: b },
            Univariate::LogNormal => Density::LogNormal { mu: a, sigma: b },
            Univariate::Beta => Density::Beta { alpha: a, beta: b },
        }
    }

    fn is_positive(self, parameter: usize) -> bool {
        self != Univariate::LogNormal || parameter == 1
    }
}

impl Family for Univariate {
    fn tally(&self) -> Tally {
        Tally::of_scatter(2)
    }

    fn add(&self, values: &[f64], tally: &mut Tally, sight: Sight) {
        if let Sight::Within { weight, interval } = sight
            && weight > 0.0
        {
            let density = self.density(values);
            let Logarithms { mean, variance, of_rest } = density.logarithms(&interval);
            let first = match self {
                Univariate::Beta => of_rest,
                Univariate::LogNormal => 0.0,
                _ => density.moments(&interval).0,
            };
            return tally.scatters[0].add(weight, &[first, mean], |i, j| (i * j) as f64 * weight * variance);
        }
        let Sight::Moments { weight, mean: &[.., x], .. } = sight else { return };
        let ln = |x: f64| x.max(f64::MIN_POSITIVE).ln();
        let statistics = if *self == Univariate::Beta {
            [if x < 0.5 { (-x).ln_1p() } else { ln(1.0 - x) }, ln(x)]
        } else {
            [x, ln(x)]
        };
        tally.scatters[0].add_point(weight, &statistics);
    }

    fn rows(&self, tally: &Tally) -> f64 {
        tally.scatters[0].weight
    }

    fn gradient(&self, at: At, out: &mut [f64]) {
        let scatter = &at.tally.scatters[0];
        let (first, mean_ln) = (scatter.mean[0], scatter.mean[1]);
        let (a, b) = (at.values[0], at.values[out.len() - 1]);
        let per_row = match self {
            Univariate::Exponential => [a.recip() - first, 0.0],
            Univariate::Gamma => [b.ln() - digamma(a) + mean_ln, a / b - first],
            Univariate::LogNormal => {
                let square = scatter.covariance(1, 1) + (mean_ln - a).powi(2);
                [(mean_ln - a) / (b * b), (square / (b * b) - 1.0) / b]
            }
            Univariate::Beta => [digamma(a + b) - digamma(a) + mean_ln, digamma(a + b) - digamma(b) + first],
        };
        out.iter_mut().zip(per_row).for_each(|(out, slope)| *out = scatter.weight * slope);
    }

    /// Each arm finds the best second parameter for a given first, and then the best first.
    fn maximise(&self, at: At, _: &[f64], out: &mut [f64]) {
        let scatter = &at.tally.scatters[0];
        let (first, mean_ln) = (scatter.mean[0], scatter.mean[1]);
        let choose = |parameter: usize, best: &dyn Fn() -> f64| {
            Some(at.free[parameter])
                .filter(|&free| free)
                .map(|_| best())
                .filter(|x| x.is_finite())
                .unwrap_or(at.values[parameter])
        };
        match self {
            Univariate::Exponential => out[0] = choose(0, &|| first.recip()),
            Univariate::Gamma => {
                let rate = |shape: f64| choose(1, &|| shape / first);
                out[0] = choose(0, &|| root(|shape| rate(shape).ln() - digamma(shape) + mean_ln));
                out[1] = rate(out[0]);
            }
            Univariate::LogNormal => {
                let mu = choose(0, &|| mean_ln);
                let sigma = || (scatter.covariance(1, 1) + (mean_ln - mu).powi(2)).sqrt().max(LEAST_SIGMA);
                out.copy_from_slice(&[mu, choose(1, &sigma)]);
            }
            Univariate::Beta => {
                let beta = |a: f64| choose(1, &|| root(|b| digamma(a + b) - digamma(b) + first));
                out[0] = choose(0, &|| root(|a| digamma(a + beta(a)) - digamma(a) + mean_ln));
                out[1] = beta(out[0]);
            }
        }
    }

    fn unconstrain(&self, values: &mut [f64]) {
        values.iter_mut().enumerate().filter(|(i, _)| self.is_positive(*i)).for_each(|(_, x)| *x = x.ln());
    }

    fn constrain(&self, values: &mut [f64], _: &[f64], _: &[bool]) {
        values.iter_mut().enumerate().filter(|(i, _)| self.is_positive(*i)).for_each(|(_, x)| *x = x.exp());
    }

    fn pull_back(&self, at: At, gradient: &mut [f64]) {
        (0..gradient.len()).filter(|&i| self.is_positive(i)).for_each(|i| gradient[i] *= at.values[i]);
    }

    fn axes(&self, at: At, floors: &[f64], _: &[f64]) -> Vec<Axis> {
        if !self.troubles(at, floors).is_empty() {
            return Vec::new();
        }
        let error = (self.rows(at.tally) + 1.0).sqrt().recip();
        let narrow = error / at.values[0].max(1.0).sqrt();
        match (self, at.free) {
            // Scaling both parameters keeps the mean, which the data pins down far better.
            (Univariate::Gamma | Univariate::Beta, [true, true]) => {
                vec![vec![(0, error), (1, error)], vec![(1, narrow)]]
            }
            (Univariate::LogNormal, _) => {
                let axes = [(0, error * at.values[1]), (1, error)].into_iter();
                axes.filter(|axis| at.free[axis.0]).map(|axis| vec![axis]).collect()
            }
            _ => (0..at.free.len()).filter(|&i| at.free[i]).map(|i| vec![(i, error)]).collect(),
        }
    }

    fn natural_steps(&self, at: At, out: &mut [f64]) {
        (0..out.len()).for_each(|i| out[i] = at.values[if self.is_positive(i) { i } else { 1 }]);
    }

    fn is_valid(&self, values: &[f64], _: &[f64]) -> bool {
        values.iter().enumerate().all(|(i, &x)| x.is_finite() && (x > 0.0 || !self.is_positive(i)))
    }

    fn troubles(&self, at: At, _: &[f64]) -> Vec<Trouble> {
        let scatter = &at.tally.scatters[0];
        let one_value = scatter.covariance(1, 1).sqrt() <= LEAST_SIGMA;
        let collapsed = one_value && *self != Univariate::Exponential && at.free[1];
        let shapes = match self {
            Univariate::Gamma => 0..1,
            Univariate::Beta => 0..2,
            _ => 0..0,
        };
        let capped = shapes.into_iter().any(|i| at.free[i] && at.values[i] >= 0.99 * SHAPES.1);
        Vec::from_iter(collapsed.then_some(Trouble::Collapsed).or(capped.then_some(Trouble::Capped)))
    }
}
