//! The leaves of one variable's tree, with their observed parents substituted.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::{Axis, Part, cell_interval};
use crate::model::{Density, Interval, Leaf, Observation, Slot, same_value};
use crate::potential::LogWeight;

#[derive(Clone, Debug)]
pub struct Laws {
    /// The thresholds between the cells of a continuous variable.
    pub cuts: Arc<[f64]>,
    /// What a finding has truncated every law to.
    pub within: Interval,
    pub laws: Vec<Law>,
}

/// A distribution that integrates to one.
#[derive(Clone, Debug)]
pub struct Law {
    /// Its index among the leaves of the tree.
    pub leaf: usize,
    /// A continuous law is the sum of these, each times the exponential of its number, on `within`.
    pub densities: SmallVec<[(f64, Density); 1]>,
    /// The largest term behind the place of a point mass, which sets how closely a value must match.
    scale: f64,
    /// The log probability of each cell. A continuous law integrates when it is first asked.
    ln_masses: OnceLock<Vec<f64>>,
}

impl Law {
    pub fn new(index: usize, leaf: &Leaf, parent: &dyn Fn(Slot) -> f64) -> Law {
        let mut law = Law { leaf: index, densities: SmallVec::new(), scale: 0.0, ln_masses: OnceLock::new() };
        match leaf {
            Leaf::Probs(_) | Leaf::Softmax(_) => law.ln_masses = leaf.ln_probabilities(parent).into(),
            Leaf::Density(density) => law.densities.push((0.0, *density)),
            _ => {
                law.densities
                    .extend(leaf.densities(parent).into_iter().map(|(w, density)| (w.ln(), density)));
                law.scale = largest_term(leaf, parent);
            }
        }
        law
    }

    /// The log probability of each state. Empty for a continuous law.
    pub fn ln_probabilities(&self) -> &[f64] {
        self.ln_masses.get().filter(|_| self.densities.is_empty()).map_or(&[], Vec::as_slice)
    }

    /// The weight of a finding under this law.
    pub fn weight(&self, observation: &Observation) -> LogWeight {
        match observation {
            Observation::State(state) => LogWeight::from_ln(self.ln_probabilities()[*state]),
            Observation::Likelihood(weights) => {
                ln_sum(self.ln_probabilities().iter().zip(weights).map(|(ln_p, w)| ln_p + w.ln()))
            }
            Observation::Value(x) => {
                self.densities.iter().map(|(ln, d)| LogWeight::from_ln(*ln) * height(d, *x, self.scale)).sum()
            }
            Observation::Interval(range) => self.mass_of(range),
        }
    }

    /// The law given a finding that names no value, whose weight under it is `total`.
    pub fn given(&self, observation: &Observation, total: LogWeight) -> Law {
        let ln_total = if total.is_zero() { 0.0 } else { total.ln };
        let densities = self.densities.iter().map(|&(ln, density)| (ln - ln_total, density)).collect();
        let weighted = |(state, ln_p): (usize, &f64)| ln_p + observation.weight(state).ln() - ln_total;
        let ln_masses = match self.ln_probabilities() {
            [] => OnceLock::new(),
            ln_p => ln_p.iter().enumerate().map(weighted).collect::<Vec<_>>().into(),
        };
        Law { densities, ln_masses, ..*self }
    }

    fn mass_of(&self, range: &Interval) -> LogWeight {
        self.densities.iter().map(|(ln, density)| LogWeight::from_ln(ln + density.ln_mass(range))).sum()
    }
}

impl Laws {
    pub fn law(&self, part: Part) -> &Law {
        &self.laws[part.law as usize]
    }

    /// The values that a run of cells holds and the findings allow.
    pub fn interval(&self, run: Range<usize>) -> Interval {
        cell_interval(&self.cuts, run).intersect(&self.within)
    }

    /// The probability of a part's cells under its law.
    pub fn mass(&self, axis: Axis, part: Part) -> LogWeight {
        let law = self.law(part);
        if part.cells == axis.all() {
            return LogWeight::ONE;
        }
        if axis.continuous && axis.is_wide() {
            return law.mass_of(&self.interval(axis.hull(part.cells)));
        }
        let integrate = |cell| law.mass_of(&self.interval(cell..cell + 1)).ln;
        let ln_masses = law.ln_masses.get_or_init(|| (0..axis.size).map(integrate).collect());
        ln_sum(axis.iter(part.cells).map(|cell| ln_masses[cell]))
    }

    /// The truncated densities that make up a law on a run of cells, each with its probability.
    pub fn pieces(&self, law: &Law, run: Range<usize>) -> Vec<(LogWeight, Density, Interval)> {
        let within = self.interval(run);
        let piece = |&(ln, d): &(f64, Density)| (LogWeight::from_ln(ln + d.ln_mass(&within)), d, within);
        law.densities.iter().map(piece).filter(|piece| !piece.0.is_zero()).collect()
    }
}

/// The density of a continuous leaf at a value, or the probability of the point masses there.
pub fn likelihood(leaf: &Leaf, parent: &dyn Fn(Slot) -> f64, x: f64) -> LogWeight {
    match leaf {
        Leaf::Density(density) => height(density, x, 0.0),
        Leaf::Linear { mean, variance } => {
            let scale = if *variance == 0.0 { largest_term(leaf, parent) } else { 0.0 };
            height(&Density::Normal { mean: mean.at(parent), variance: *variance }, x, scale)
        }
        Leaf::Mixture(parts) => {
            parts.iter().map(|(w, part)| LogWeight::new(*w) * likelihood(part, parent, x)).sum()
        }
        _ => LogWeight::ZERO,
    }
}

fn height(density: &Density, x: f64, scale: f64) -> LogWeight {
    match density.point() {
        Some(point) if same_value(point, x, scale) => LogWeight::atom(0.0),
        _ => LogWeight::from_ln(density.ln_pdf(x)),
    }
}

fn largest_term(leaf: &Leaf, parent: &dyn Fn(Slot) -> f64) -> f64 {
    match leaf {
        Leaf::Linear { mean, variance: 0.0 } => mean
            .weights
            .iter()
            .fold(mean.intercept.abs(), |top, &(slot, w)| top.max((w * parent(slot)).abs())),
        Leaf::Mixture(parts) => parts.iter().fold(0.0, |top, (_, part)| top.max(largest_term(part, parent))),
        _ => 0.0,
    }
}

fn ln_sum(logs: impl Iterator<Item = f64>) -> LogWeight {
    logs.map(LogWeight::from_ln).sum()
}
