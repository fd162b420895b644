//! L-BFGS on the exact gradient, in unconstrained coordinates scaled by the information.
//!
//! The scale is right only near where it was measured, so the climb goes in rounds. An EM step
//! before each one crosses orders of magnitude at once, and moves what has no useful gradient.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Gradient, IterState, Problem, Solver, State};
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

use super::em;
use super::family::Axis;
use super::objective::Point;
use super::search::{Run, Search};
use crate::infer::InferError;

const MEMORY: usize = 30;
/// Iterations in the first round and in the longest.
const ROUNDS: (usize, usize) = (8, 128);
/// A line search that needs more passes than this has met rounding error.
const MOST_TRIALS: usize = 16;

/// Climbs until the run has `limit` iterations. Returns whether it converged.
pub fn climb(search: &mut Search, run: &mut Run, limit: usize) -> Result<bool, InferError> {
    let mut length = ROUNDS.0;
    while run.iterations() < limit {
        let before = run.point.height;
        em::step(search, run)?;
        round(search, run, limit.min(run.iterations() + length))?;
        if run.point.height - before < search.tolerance.max(run.point.noise()) {
            return Ok(run.iterations() < limit);
        }
        length = ROUNDS.1.min(2 * length);
    }
    Ok(false)
}

fn round(search: &mut Search, run: &mut Run, limit: usize) -> Result<(), InferError> {
    let (axes, small) = (search.objective.axes(&run.point), (0.01 * search.tolerance).max(run.point.noise()));
    let (origin, slope) = (vec![0.0; axes.len()], search.objective.slope(&run.point));
    let last = Trial { gradient: descent(&axes, &slope), at: origin.clone(), cost: 0.0 };
    if last.gradient.iter().all(|&slope| slope == 0.0) {
        return Ok(());
    }
    let anchor = run.point.clone();
    let chart = RefCell::new(Chart { search, anchor, axes, last, best: None, trials: 0, failure: None });
    let mut solver = LBFGS::new(MoreThuenteLineSearch::new(), MEMORY);
    let mut problem = Problem::new(Valley(&chart));
    let start: IterState<Vec<f64>, Vec<f64>, (), (), (), f64> = IterState::new().param(origin);
    let (mut state, mut calm) = (solver.init(&mut problem, start).ok().map(|(state, _)| state), 0);
    while let Some(now) = state.filter(|state| !state.terminated() && calm < 3 && run.iterations() < limit) {
        state = solver.next_iter(&mut problem, now).ok().map(|(state, _)| state);
        state.iter_mut().for_each(State::increment_iter);
        let chart = &mut *chart.borrow_mut();
        chart.trials = 0;
        let best = chart.best.take().filter(|best| best.height > run.point.height);
        let gain = best.map(|best| chart.search.advance(run, best));
        chart.failure.take().map_or(Ok(()), Err)?;
        let Some(gain) = gain else { break };
        calm = if gain < small { calm + 1 } else { 0 };
    }
    Ok(())
}

/// The gradient of minus the height, along each axis.
fn descent(axes: &[Axis], slope: &[f64]) -> Vec<f64> {
    axes.iter().map(|axis| -axis.iter().map(|&(index, size)| size * slope[index]).sum::<f64>()).collect()
}

struct Trial {
    at: Vec<f64>,
    cost: f64,
    gradient: Vec<f64>,
}

/// The objective around one point, with the last trial kept: one pass gives its cost and gradient.
struct Chart<'s, 'a> {
    search: &'s mut Search<'a>,
    anchor: Point,
    axes: Vec<Axis>,
    last: Trial,
    /// Of the present line search.
    best: Option<Point>,
    trials: usize,
    failure: Option<InferError>,
}

impl Chart<'_, '_> {
    fn trial(&mut self, at: &[f64]) -> Result<&Trial, Error> {
        if self.last.at != at {
            self.trials += 1;
            if self.trials > MOST_TRIALS || !at.iter().all(|x| x.is_finite()) {
                return Err(Error::msg("the line search is lost"));
            }
            self.last = self.evaluate(at).inspect_err(|error| self.failure = Some(error.clone()))?;
        }
        Ok(&self.last)
    }

    fn evaluate(&mut self, at: &[f64]) -> Result<Trial, InferError> {
        let (objective, mut step) = (&mut self.search.objective, vec![0.0; self.anchor.values.len()]);
        for (axis, distance) in self.axes.iter().zip(at) {
            axis.iter().for_each(|&(index, size)| step[index] += size * distance);
        }
        let (values, valid) = objective.moved(&self.anchor.values, &step);
        if let Some(point) = valid.then(|| objective.evaluate(values)).transpose()? {
            let (cost, gradient) =
                (self.anchor.height - point.height, descent(&self.axes, &objective.slope(&point)));
            if self.best.as_ref().is_none_or(|best| point.height > best.height) && cost.is_finite() {
                self.best = Some(point);
            }
            // A far greater cost would make the line search's next step vanishingly short.
            if cost < self.anchor.totals.magnitude && gradient.iter().all(|slope| slope.is_finite()) {
                return Ok(Trial { at: at.to_vec(), cost, gradient });
            }
        }
        // Out of bounds stands a bowl, which turns the line search back.
        Ok(Trial {
            at: at.to_vec(),
            cost: 0.5 * at.iter().map(|x| x * x).sum::<f64>(),
            gradient: at.to_vec(),
        })
    }
}

struct Valley<'c, 's, 'a>(&'c RefCell<Chart<'s, 'a>>);

impl CostFunction for Valley<'_, '_, '_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, at: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.0.borrow_mut().trial(at)?.cost)
    }
}

impl Gradient for Valley<'_, '_, '_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, at: &Vec<f64>) -> Result<Vec<f64>, Error> {
        Ok(self.0.borrow_mut().trial(at)?.gradient.clone())
    }
}
