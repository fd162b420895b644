//! Weighted sums over all samples, from which marginals and their standard errors are read.

use super::block::{Block, Design};
use crate::infer::Moments;
use crate::potential::LogWeight;

/// Every sum comes twice: under the weights, and under their squares.
#[derive(Clone, Default)]
pub struct Tally {
    /// The greatest weight, in units of which all are kept. `None` while every weight is zero.
    unit: Option<LogWeight>,
    total: [f64; 2],
    columns: Vec<Sums>,
}

#[derive(Clone)]
enum Sums {
    States(Vec<[f64; 2]>),
    Real([Scatter; 2]),
}

/// A weighted mean, and the weighted sum of squares about it.
#[derive(Clone, Copy, Default)]
struct Scatter {
    weight: f64,
    mean: f64,
    squares: f64,
}

impl Scatter {
    fn of(points: impl Iterator<Item = (f64, f64)> + Clone) -> Scatter {
        let points = points.filter(|&(weight, _)| weight > 0.0);
        let origin = points.clone().next().map_or(0.0, |(_, x)| x);
        let (weight, sum) =
            points.clone().fold((0.0, 0.0), |(total, sum), (w, x)| (total + w, sum + w * (x - origin)));
        let mean = origin + sum / weight;
        Scatter { weight, mean, squares: points.map(|(w, x)| w * (x - mean).powi(2)).sum() }
    }

    /// Adds another, whose weights are first multiplied by `scale`.
    fn add(&mut self, other: Scatter, scale: f64) {
        let (added, apart) = (other.weight * scale, other.mean - self.mean);
        let share = added / (self.weight + added);
        self.squares += other.squares * scale + apart * apart * self.weight * share;
        self.mean += apart * share;
        self.weight += added;
    }
}

impl Tally {
    pub fn of(design: &Design, block: &Block) -> Tally {
        let unit = block.top();
        if unit.is_zero() {
            return Tally::default();
        }
        let weights: Vec<[f64; 2]> =
            block.weights.iter().map(|&w| (w / unit).value()).map(|w| [w, w * w]).collect();
        let sums = |(column, &var)| {
            let points = || weights.iter().zip(block.column(column));
            match design.model.state_count(var) {
                0 => Sums::Real([0, 1].map(|k| Scatter::of(points().map(|(w, draw)| (w[k], draw.x))))),
                states => Sums::States(points().fold(vec![[0.0; 2]; states], |mut sums, (w, draw)| {
                    let sum = &mut sums[draw.x as usize];
                    *sum = [sum[0] + w[0], sum[1] + w[1]];
                    sums
                })),
            }
        };
        let total = [0, 1].map(|k| weights.iter().map(|w| w[k]).sum());
        Tally { unit: Some(unit), total, columns: design.vars.iter().enumerate().map(sums).collect() }
    }

    pub fn add(&mut self, mut other: Tally) {
        if other.unit > self.unit {
            std::mem::swap(self, &mut other);
        }
        let Some(scale) = other.unit.zip(self.unit).map(|(small, large)| (small / large).value()) else {
            return;
        };
        let scales = [scale, scale * scale];
        let add = |sum: &mut [f64; 2], other: [f64; 2]| *sum = [0, 1].map(|k| sum[k] + scales[k] * other[k]);
        add(&mut self.total, other.total);
        for pair in self.columns.iter_mut().zip(other.columns) {
            match pair {
                (Sums::States(sums), Sums::States(others)) => {
                    sums.iter_mut().zip(others).for_each(|(s, o)| add(s, o))
                }
                (Sums::Real(sums), Sums::Real(others)) => {
                    (0..2).for_each(|k| sums[k].add(others[k], scales[k]))
                }
                _ => {}
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.unit.is_none()
    }

    pub fn ln_total(&self) -> f64 {
        self.unit.map_or(f64::NEG_INFINITY, |unit| unit.ln + self.total[0].ln())
    }

    /// Kish's effective sample size.
    pub fn effective(&self) -> f64 {
        self.total[0].powi(2) / self.total[1]
    }

    /// Each state's probability and its standard error, `√Σw²(f - p)² / Σw` for the indicator `f`.
    pub fn states(&self, column: usize) -> Vec<(f64, f64)> {
        let Sums::States(sums) = &self.columns[column] else { return Vec::new() };
        let total: f64 = sums.iter().map(|sum| sum[0]).sum();
        let estimate = |&[sum, squares]: &[f64; 2]| {
            let p = sum / total;
            (p, (squares * (1.0 - p).powi(2) + (self.total[1] - squares).max(0.0) * p * p).sqrt() / total)
        };
        sums.iter().map(estimate).collect()
    }

    /// The moments, and the standard error of the mean.
    pub fn real(&self, column: usize) -> (Moments, f64) {
        let Sums::Real([once, twice]) = self.columns[column] else { return Default::default() };
        let error = (twice.squares + twice.weight * (twice.mean - once.mean).powi(2)).sqrt() / once.weight;
        (Moments { mean: once.mean, variance: once.squares / once.weight }, error)
    }
}
