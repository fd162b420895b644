//! The full marginal of a continuous variable.

use super::Moments;
use crate::model::{Density, Interval};

/// The weights are positive and sum to one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mixture {
    pub components: Vec<Component>,
}

/// A density truncated to an interval and renormalised.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Component {
    pub weight: f64,
    pub density: Density,
    pub within: Interval,
}

impl Component {
    pub fn normal(weight: f64, mean: f64, variance: f64) -> Self {
        Component { weight, density: Density::Normal { mean, variance }, within: Interval::ALL }
    }

    pub fn moments(&self) -> Moments {
        let (mean, variance) = self.density.moments(&self.within);
        Moments { mean, variance }
    }
}

impl Mixture {
    /// Drops components without weight, merges equal ones, normalises, and puts the heaviest first.
    pub fn new(_components: Vec<Component>) -> Self {
        todo!()
    }

    pub fn moments(&self) -> Moments {
        todo!()
    }

    /// A point mass that equals an end up to rounding lies on that end.
    pub fn probability(&self, _range: &Interval) -> f64 {
        todo!()
    }

    /// The density of the part that is not point masses.
    pub fn pdf(&self, _x: f64) -> f64 {
        todo!()
    }

    /// The least `x` with `P(X <= x) >= p`.
    pub fn quantile(&self, _p: f64) -> f64 {
        todo!()
    }

    /// Each point mass, as its place and its weight.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.components.iter().filter_map(|c| Some((c.density.point()?, c.weight)))
    }
}
