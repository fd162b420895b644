//! A probability or a variance near zero barely moves under EM, and has almost no slope in its
//! logarithm, even when the maximum lies far from it. So a fit that has converged tries larger values.

use super::labels::{Label, Role};
use super::objective::{Objective, Point};
use super::search::{Run, Search};
use crate::infer::InferError;

/// A probability below this is near zero, and so is a variance below this share of its column's.
const NEAR_ZERO: f64 = 1e-4;
/// Each variance costs a pass.
const MOST_VARIANCES: usize = 16;
const MOST_RUNGS: u8 = 20;

/// Ever longer steps away from an edge, each as changes to logarithms.
type Ladder = Vec<Vec<(usize, f64)>>;

/// Returns whether it found a higher point.
pub fn leave(search: &mut Search, run: &mut Run) -> Result<bool, InferError> {
    let (objective, before) = (&search.objective, run.point.height);
    let least_gain = search.tolerance.max(run.point.noise());
    let ladders = [probabilities(objective, &run.point)].into_iter().chain(variances(objective, &run.point));
    for ladder in ladders.collect::<Vec<_>>() {
        let anchor = run.point.values.clone();
        for rung in ladder.into_iter().filter(|rung| !rung.is_empty()) {
            let mut step = vec![0.0; anchor.len()];
            rung.into_iter().for_each(|(index, change)| step[index] = change);
            let point = search.objective.evaluate(search.objective.moved(&anchor, &step).0)?;
            if point.height > run.point.height + least_gain {
                search.advance(run, point);
            } else if point.height < run.point.height - least_gain {
                break;
            }
        }
    }
    Ok(run.point.height > before)
}

/// All that are near zero and rising, together.
fn probabilities(objective: &Objective, point: &Point) -> Ladder {
    let (parameters, values) = (objective.parameters, &point.values);
    let next = objective.maximise(values, &point.statistics);
    let is_share = |index: usize| matches!(parameters.labels[index].role, Role::Probability | Role::Share);
    let rising = (0..values.len()).filter(|&i| is_share(i) && values[i] > 0.0 && next[i] > 1.001 * values[i]);
    let rung = |level: f64| {
        rising.clone().filter(|&i| values[i] < level).map(|i| (i, level.ln() - values[i].ln())).collect()
    };
    [0.01 * NEAR_ZERO, NEAR_ZERO].map(rung).into()
}

/// One at a time, a hundredfold a step. A hidden variable has no column to be small beside, so its
/// variance is always tried.
fn variances(objective: &Objective, point: &Point) -> Vec<Ladder> {
    let (parameters, mut ladders) = (objective.parameters, Vec::new());
    for (_, block) in objective.informed(&point.statistics) {
        let spreads = objective.spreads.of_node(parameters.network().dists[block.dist].owner);
        for index in block.range.clone().filter(|&index| parameters.free[index]) {
            let Label { role, of } = parameters.labels[index];
            let is_variance = role == Role::Variance || role == Role::Covariance(of);
            if is_variance && (spreads[of].hidden || point.values[index] < NEAR_ZERO * spreads[of].variance) {
                ladders.push((1..=MOST_RUNGS).map(|k| vec![(index, f64::from(k) * 100f64.ln())]).collect());
            }
        }
    }
    ladders.truncate(MOST_VARIANCES);
    ladders
}
