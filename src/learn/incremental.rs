//! Incremental EM (Neal and Hinton): each batch replaces its own statistics, and an M step follows.

use super::expectation::{Batch, Detail};
use super::search::{Run, Search};
use super::statistics::Statistics;
use crate::infer::InferError;

const BATCHES: usize = 16;
/// Sweeps end when one gains less than this; whole passes then test for convergence.
const WORTH_A_SWEEP: f64 = 0.1;

/// Sweeps over the data at most `limit` times. They count as one iteration, since only the last
/// is followed by a pass that gives the log-likelihood of one set of parameters.
pub fn sweep(search: &mut Search, run: &mut Run, limit: usize) -> Result<(), InferError> {
    let mut values = run.point.values.clone();
    let swept = sweeps(search, run, &mut values, limit);
    if swept == Err(InferError::Cancelled) {
        run.interim = Some(values);
        return swept;
    }
    swept?;
    let point = search.objective.evaluate(values)?;
    if point.height > run.point.height {
        search.advance(run, point);
    }
    Ok(())
}

fn sweeps(search: &mut Search, run: &Run, values: &mut Vec<f64>, limit: usize) -> Result<(), InferError> {
    let parameters = search.objective.parameters;
    let of = search.objective.expectation.most_batches().min(BATCHES);
    let (mut batches, mut last) = (vec![Statistics::new(parameters); of], f64::NEG_INFINITY);
    for round in 0..limit {
        let mut estimate = 0.0;
        for index in 0..of {
            let network = parameters.network_with(values);
            let pass = search.objective.expectation.pass(
                values,
                &network,
                Batch { index, of },
                Detail::Statistics,
            )?;
            if !pass.totals.log_likelihood.is_finite() {
                return Ok(());
            }
            estimate += pass.totals.log_likelihood;
            batches[index] = pass.statistics;
            // An M step on a part of the data could rule out a row that is still to come.
            if round > 0 || index + 1 == of {
                *values = maximise(search, values, &mut batches);
            }
        }
        search.report(run.iterations(), estimate, &parameters.network_with(values));
        if estimate - last < WORTH_A_SWEEP {
            break;
        }
        last = estimate;
    }
    Ok(())
}

/// The M step on all batches, whose statistics are then restated for its result.
fn maximise(search: &Search, values: &[f64], batches: &mut [Statistics]) -> Vec<f64> {
    let objective = &search.objective;
    let mut total = Statistics::new(objective.parameters);
    batches.iter().for_each(|batch| total.merge(batch));
    objective.add_prior(values, &mut total);
    let mut next = objective.maximise(values, &total);
    for (index, block) in objective.parameters.learned() {
        let (old, new) = (&values[block.range.clone()], &mut next[block.range.clone()]);
        if !batches.iter_mut().all(|batch| block.family.rebase(&mut batch.tallies[index], old, new)) {
            new.copy_from_slice(old);
        }
    }
    next
}
