//! What each kind of leaf knows about learning: its statistics, gradient and M step.

mod design;
mod regression;
mod shares;
mod softmax;
mod uniform;
mod univariate;

pub use regression::Regression;
pub use shares::Shares;
pub use softmax::Softmax;
pub use uniform::Uniform;
pub use univariate::Univariate;

use super::scatter::Scatter;
use crate::model::Interval;

/// Fewer expected rows than this are no data.
pub const NO_DATA: f64 = 1e-8;

/// A share of one row's posterior in which a leaf is in force.
#[derive(Clone, Copy, Debug)]
pub enum Sight<'a> {
    /// The weight of each state, and the continuous parents by slot.
    States { counts: &'a [f64], parents: &'a [f64] },
    /// The slots and then the node's components.
    Moments { weight: f64, mean: &'a [f64], doubt: Doubt<'a> },
    /// A value known only to lie in an interval.
    Within { weight: f64, interval: Interval },
}

/// How far values may lie from their mean. The matrices are row-major.
#[derive(Clone, Copy, Debug)]
pub enum Doubt<'a> {
    None,
    Covariance(&'a [f64]),
    /// Times its transpose it is the covariance.
    Root(&'a [f64]),
}

/// Expected sufficient statistics. Each family says what it keeps where.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    pub counts: Vec<f64>,
    pub scatters: Vec<Scatter>,
    /// The least and the greatest value seen.
    pub extent: Option<(f64, f64)>,
    /// The weight of each interval seen.
    pub spans: Vec<(Interval, f64)>,
}

impl Tally {
    fn of_scatter(dimension: usize) -> Tally {
        Tally { scatters: vec![Scatter::new(dimension)], ..Tally::default() }
    }

    fn extend_to(&mut self, (low, high): (f64, f64)) {
        let (least, greatest) = self.extent.unwrap_or((low, high));
        self.extent = Some((least.min(low), greatest.max(high)));
    }

    fn add_span(&mut self, interval: Interval, weight: f64) {
        match self.spans.iter_mut().find(|span| span.0 == interval) {
            Some(span) => span.1 += weight,
            None => self.spans.push((interval, weight)),
        }
    }

    pub fn merge(&mut self, other: &Tally) {
        self.counts.iter_mut().zip(&other.counts).for_each(|(own, other)| *own += other);
        self.scatters.iter_mut().zip(&other.scatters).for_each(|(own, other)| own.merge(other));
        other.extent.into_iter().for_each(|extent| self.extend_to(extent));
        other.spans.iter().for_each(|&(interval, weight)| self.add_span(interval, weight));
    }
}

/// A leaf's parameters, with the statistics that were collected under them.
#[derive(Clone, Copy)]
pub struct At<'a> {
    pub values: &'a [f64],
    pub free: &'a [bool],
    pub tally: &'a Tally,
}

/// A direction in a leaf's unconstrained coordinates, as sparse entries.
pub type Axis = Vec<(usize, f64)>;

/// Why an estimate should not be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    /// The spread has shrunk to nothing.
    Collapsed,
    /// The data cannot tell this parameter from those before it.
    Collinear(usize),
    /// The parents predict the state without error, so the scores grow without bound.
    Separated,
    /// A shape is as large as its statistics can resolve.
    Capped,
}

pub trait Family: Send + Sync {
    /// Statistics of no rows.
    fn tally(&self) -> Tally;

    fn add(&self, values: &[f64], tally: &mut Tally, sight: Sight);

    /// The expected number of rows in a tally.
    fn rows(&self, tally: &Tally) -> f64;

    /// The derivative of the log-likelihood for each parameter (Thiesson and Meek, equation 9).
    fn gradient(&self, at: At, out: &mut [f64]);

    /// Whether statistics that were inferred have left the gradient any digits.
    fn resolves_gradient(&self, _at: At) -> bool {
        true
    }

    /// The M step. `out` starts as the present values. `floors` is each component's least variance.
    fn maximise(&self, at: At, floors: &[f64], out: &mut [f64]);

    /// Whether one M step on complete data reaches the maximum.
    fn has_closed_form(&self) -> bool {
        true
    }

    /// Whether the maximum is one at which the gradient vanishes.
    fn is_smooth(&self) -> bool {
        true
    }

    /// The expected log-likelihood of a tally, up to a constant, for families that have a prior.
    fn expected_log_likelihood(&self, _at: At) -> f64 {
        0.0
    }

    /// Restates a tally that was collected under `old` as if under `new`. False if it cannot be.
    fn rebase(&self, _tally: &mut Tally, _old: &[f64], _new: &[f64]) -> bool {
        true
    }

    /// To coordinates in which any real vector is valid.
    fn unconstrain(&self, _values: &mut [f64]) {}

    /// Back again. `anchor` holds valid values, among them those that are not free.
    fn constrain(&self, _values: &mut [f64], _anchor: &[f64], _free: &[bool]) {}

    /// Turns a gradient for the parameters into one for the unconstrained coordinates.
    fn pull_back(&self, _at: At, _gradient: &mut [f64]) {}

    /// Free directions, each about one standard error long. `noise` is the variance that hidden
    /// parents add to a regression, per unit of squared weight, by slot.
    fn axes(&self, at: At, floors: &[f64], noise: &[f64]) -> Vec<Axis>;

    /// How far each parameter must move to change the leaf by about its own size.
    fn natural_steps(&self, at: At, out: &mut [f64]);

    fn is_valid(&self, values: &[f64], _floors: &[f64]) -> bool {
        values.iter().all(|value| value.is_finite())
    }

    fn troubles(&self, _at: At, _floors: &[f64]) -> Vec<Trouble> {
        Vec::new()
    }
}
