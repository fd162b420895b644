//! A conditional Gaussian posterior, restricted to an interval of one Gaussian variable.
//!
//! Each component of a joint with that variable keeps a share of its weight, and the other
//! variables follow the truncated moments through their regressions on it. So one interval needs
//! no sampling.

use nalgebra::DMatrix;

use super::family::{root_of, visit_through_joint};
use super::{Cell, Component, InferError, JointComponent, LeafVisit, Posterior, quadrature};
use crate::model::{Density, Interval, Model, Var, cancel_weight};

/// The event that `var` lies in `range`.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    pub var: Var,
    pub range: Interval,
}

/// One Gaussian component of a variable, with the gate's variable as a regression on it.
#[derive(Clone, Copy, Debug)]
pub struct GatedComponent {
    pub own: Component,
    /// The mean of the gate's variable, where this one is at its own mean.
    centre: f64,
    slope: f64,
    residual: f64,
}

/// The law of the last variable of a component.
fn last(component: &JointComponent) -> Density {
    let at = component.mean.len() - 1;
    Density::Normal { mean: component.mean[at], variance: component.covariance[(at, at)] }
}

impl Gate {
    /// The probabilities of the event and of its complement. Each is summed, so that a tail keeps its digits.
    pub fn split(&self, probability: impl Fn(&Interval) -> f64) -> [f64; 2] {
        [probability(&self.range), self.range.outside().map(|side| probability(&side)).sum()]
    }

    /// For each state of a discrete variable, its probability with the event and with the complement.
    pub fn states(&self, posterior: &dyn Posterior, var: Var) -> Result<Vec<[f64; 2]>, InferError> {
        let together = |cell: &Cell, range: &Interval| {
            let shares = cell.components.iter().map(|c| c.weight * last(c).ln_mass(range).exp());
            cell.probability * shares.sum::<f64>()
        };
        let cells = posterior.joint(&[var, self.var])?.cells;
        Ok(cells.iter().map(|cell| self.split(|range| together(cell, range))).collect())
    }

    /// As [`Posterior::visit_family`], given the event, which has this log probability.
    pub fn visit_family(
        &self,
        posterior: &dyn Posterior,
        model: &Model,
        var: Var,
        ln_event: f64,
        visit: &mut dyn FnMut(LeafVisit),
    ) -> Result<(), InferError> {
        let restrict = |component: &JointComponent| {
            (last(component).ln_mass(&self.range) - ln_event, self.truncated(component))
        };
        visit_through_joint(posterior, model, var, Some((self.var, &restrict)), visit)
    }

    /// The mean and a root of the covariance given the event. Each variable keeps its residual on the
    /// gate's variable `t`, and follows the truncated moments of `t` with its slope.
    fn truncated(&self, component: &JointComponent) -> (Vec<f64>, DMatrix<f64>) {
        let (JointComponent { mean, covariance, .. }, root) = (component, root_of(component));
        let gate = mean.len() - 1;
        let (variance, (m, v)) = (covariance[(gate, gate)], last(component).moments(&self.range));
        let slope = |i: usize| if variance > 0.0 { covariance[(i, gate)] / variance } else { 0.0 };
        let entry = |i: usize, noise: usize| match noise < root.ncols() {
            true => root[(i, noise)] - slope(i) * root[(gate, noise)],
            false => slope(i) * v.sqrt(),
        };
        let moved = (0..=gate).map(|i| mean[i] + slope(i) * (m - mean[gate]));
        (moved.collect(), DMatrix::from_fn(mean.len(), root.ncols() + 1, entry))
    }

    /// The full marginal of another continuous variable.
    pub fn components(&self, posterior: &dyn Posterior, var: Var) -> Result<Vec<GatedComponent>, InferError> {
        let gated = |JointComponent { weight, mean, covariance, .. }: &JointComponent| {
            let (variance, shared) = (covariance[(0, 0)], covariance[(0, 1)]);
            let slope = if variance > 0.0 { shared / variance } else { 0.0 };
            let residual = cancel_weight(covariance[(1, 1)], -slope * shared).max(0.0);
            GatedComponent {
                own: Component::normal(*weight, mean[0], variance),
                centre: mean[1],
                slope,
                residual,
            }
        };
        let joint = posterior.joint(&[var, self.var])?;
        Ok(joint.cells.iter().flat_map(|cell| &cell.components).map(gated).collect())
    }

    /// Nodes and weights that also resolve where the event turns from unlikely to likely.
    pub fn quadrature(&self, components: &[GatedComponent]) -> Vec<(f64, f64)> {
        let ends = [self.range.low, self.range.high];
        let edges = components.iter().flat_map(|c| ends.into_iter().filter_map(|end| c.edge(end)));
        quadrature(&Vec::from_iter(components.iter().map(|c| c.own).chain(edges)))
    }
}

impl GatedComponent {
    /// The law of the gate's variable where this one is `x`.
    pub fn given(&self, x: f64) -> Density {
        Density::Normal {
            mean: self.centre + self.slope * (x - self.own.moments().mean),
            variance: self.residual,
        }
    }

    /// A component as wide as the band in which the gate's variable crosses `end`, or one that jumps there.
    fn edge(&self, end: f64) -> Option<Component> {
        let own = self.own.moments();
        let (at, width) = (own.mean + (end - self.centre) / self.slope, self.residual / self.slope.powi(2));
        (at.is_finite() && width < own.variance).then(|| match width > 0.0 {
            true => Component::normal(1.0, at, width),
            false => Component {
                within: Interval::half_open(at, f64::INFINITY),
                ..Component::normal(1.0, at, own.variance)
            },
        })
    }
}
