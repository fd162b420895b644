//! EM with the over-relaxed step `θ + λ (U(θ) - θ)` (Murphy, section 6.2.1).
//!
//! `λ` is the length that would have been best for the last step, judged by the slopes at its two
//! ends. A step that does not climb is replaced by the plain one, so EM never descends.

use super::search::{Run, Search};
use crate::infer::InferError;

/// The bound on `λ` grows by this factor while it binds, and shrinks by it on a failure.
const GROWTH: f64 = 4.0;
/// What is left to gain is the slope times the slowness: the greatest best length of recent steps.
const RECENT: usize = 10;
const LEAST_SLOWNESS: f64 = 10.0;
/// With sampled statistics, a step with less slope than this is lost in the sampling error.
const SAMPLED_SLOPE: f64 = 1e-3;
/// So is a slope that has not fallen for this many steps, none of which went on as the one before.
const PATIENCE: usize = 5;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).filter(|term| term.is_finite()).sum()
}

/// The M step's answer, and the way there in unconstrained coordinates.
struct Aim {
    target: Vec<f64>,
    change: Vec<f64>,
    /// The part of `change` that a step may be lengthened along.
    direction: Vec<f64>,
}

impl Aim {
    fn new(search: &Search, run: &Run) -> Aim {
        let objective = &search.objective;
        let target = objective.maximise(&run.point.values, &run.point.statistics);
        let (from, to) = (objective.unconstrained(&run.point.values), objective.unconstrained(&target));
        let change =
            |(from, to): (&f64, f64)| Some(to - from).filter(|change| change.is_finite()).unwrap_or(0.0);
        let change: Vec<f64> = from.iter().zip(to).map(change).collect();
        let mut direction = change.clone();
        for (_, block) in objective.parameters.learned().filter(|(_, block)| !block.family.is_smooth()) {
            direction[block.range.clone()].fill(0.0);
        }
        Aim { target, change, direction }
    }

    fn at(&self, search: &Search, length: f64) -> Vec<f64> {
        let beyond: Vec<f64> = self.direction.iter().map(|change| (length - 1.0) * change).collect();
        search.objective.moved(&self.target, &beyond).0
    }

    /// Takes the first of `length`, 1, 1/4, ... that climbs. Returns that length and the gain.
    /// Only a Newton step, which stands in for the M step of a softmax, can need less than 1.
    fn take(
        &self,
        search: &mut Search,
        run: &mut Run,
        length: f64,
    ) -> Result<Option<(f64, f64)>, InferError> {
        let shorter = (0..8).map(|k| 0.25f64.powi(k));
        for length in (length > 1.0).then_some(length).into_iter().chain(shorter) {
            let values = self.at(search, length);
            if values == run.point.values {
                break;
            }
            let point = search.objective.evaluate(values)?;
            if point.height > run.point.height {
                return Ok(Some((length, search.advance(run, point))));
            } else if length <= 1.0 && run.point.height - point.height <= run.point.noise() {
                break;
            }
        }
        Ok(None)
    }
}

/// One plain step. Returns the gain.
pub fn step(search: &mut Search, run: &mut Run) -> Result<f64, InferError> {
    Ok(Aim::new(search, run).take(search, run, 1.0)?.map_or(0.0, |(_, gain)| gain))
}

/// On complete data the first step lands on the maximum, and a second mends its rounding.
pub fn solve(search: &mut Search, run: &mut Run) -> Result<bool, InferError> {
    let mut point = run.point.clone();
    for _ in 0..3 {
        let values = search.objective.maximise(&point.values, &point.statistics);
        let settled = |(new, old): (&f64, &f64)| (new - old).abs() <= 1e-12 * old.abs();
        if values.iter().zip(&point.values).all(settled) {
            break;
        }
        point = search.objective.evaluate(values)?;
    }
    let found = point.height.is_finite();
    if found {
        search.advance(run, point);
    }
    Ok(found)
}

/// Climbs until the run has `limit` iterations. Returns whether it converged.
pub fn climb(search: &mut Search, run: &mut Run, limit: usize) -> Result<bool, InferError> {
    let (mut length, mut bound, mut calm) = (1.0, GROWTH, 0);
    let mut best_lengths: Vec<f64> = Vec::new();
    let mut gradient = search.objective.slope(&run.point);
    while run.iterations() < limit {
        let aim = Aim::new(search, run);
        let slope = dot(&gradient, &aim.direction);
        let Some((taken, gain)) = aim.take(search, run, length)? else {
            // No step shows above rounding. That is the top, unless the slope says otherwise.
            return Ok(slope <= search.tolerance.max(1e3 * run.point.noise())
                || !search.objective.troubles(&run.point).is_empty());
        };
        gradient = search.objective.slope(&run.point);
        let fall = slope - dot(&gradient, &aim.direction);
        let best = if fall > 0.0 { taken * slope / fall } else { bound };
        if taken < length {
            bound = (length / GROWTH).max(2.0);
        } else if taken >= bound {
            bound *= GROWTH;
        }
        length = if run.iterations() > 1 { best.clamp(1.0, bound) } else { 1.0 };
        best_lengths.push(best);
        let slowness =
            best_lengths.iter().rev().take(RECENT).fold(LEAST_SLOWNESS, |most, &best| most.max(best));
        calm = if gain.max(slope * slowness) < search.tolerance { calm + 1 } else { 0 };
        if calm == 2 {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Monte Carlo EM. The heights are estimates, so they cannot judge a step.
pub fn climb_sampled(search: &mut Search, run: &mut Run, limit: usize) -> Result<bool, InferError> {
    let (mut least_slope, mut stale, mut last) = (f64::INFINITY, 0, Vec::new());
    while run.iterations() < limit {
        let aim = Aim::new(search, run);
        let gradient = search.objective.slope(&run.point);
        // The bounds of a hidden uniform also climb a slope, though no step is lengthened for them.
        let slope = dot(&gradient, &aim.change);
        let goes_on = dot(&gradient, &std::mem::replace(&mut last, aim.change)) > 0.5 * slope;
        stale = if slope < least_slope || goes_on { 0 } else { stale + 1 };
        least_slope = least_slope.min(slope);
        if run.iterations() > 0 && (slope < SAMPLED_SLOPE || (stale >= PATIENCE && slope < 1.0)) {
            return Ok(true);
        }
        let point = search.objective.evaluate(aim.target)?;
        if !point.height.is_finite() {
            break;
        }
        search.advance(run, point);
    }
    Ok(false)
}
