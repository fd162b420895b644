//! The log-likelihood of incomplete data, and its exact gradient.

use std::sync::Arc;

use super::data::Data;
use super::expectation::{Approximation, Batch, Detail, Expectation, Totals};
use super::parameters::Parameters;
use super::report::{self, LeafReport};
use crate::infer::{InferError, Options};
use crate::model::Network;

/// Stands in for a probability of zero. It is far below rounding, and far above underflow.
const ALMOST_ZERO: f64 = 1e-40;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LearnError {
    /// `text` names the case and the values that clash in it.
    #[error("{text}")]
    Impossible { case: usize, text: String },
    #[error(transparent)]
    Infer(#[from] InferError),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Score {
    pub log_likelihood: f64,
    /// `None` when it is exact.
    pub approximation: Option<Approximation>,
    /// The log-likelihood of each case. That of an impossible one is minus infinity.
    pub cases: Vec<f64>,
    /// Why the first impossible case is so.
    pub impossible: Option<LearnError>,
}

/// Impossible cases are no error here.
pub fn score(network: &Arc<Network>, data: &Data, options: &Options) -> Result<Score, InferError> {
    let parameters = Parameters::new(network);
    let mut expectation = Expectation::new(&parameters, data, options);
    let totals = expectation.pass(&parameters.declared, network, Batch::ALL, Detail::Cases)?.totals;
    Ok(Score {
        log_likelihood: totals.log_likelihood,
        approximation: totals.approximation,
        cases: expectation.by_case(&totals),
        impossible: impossible(&expectation, data, &totals),
    })
}

#[derive(Clone, Debug, PartialEq)]
pub struct Gradient {
    pub log_likelihood: f64,
    pub approximation: Option<Approximation>,
    pub leaves: Vec<LeafReport>,
}

pub fn gradient(network: &Arc<Network>, data: &Data, options: &Options) -> Result<Gradient, LearnError> {
    let parameters = Parameters::new(network);
    let (mut expectation, values) = (Expectation::new(&parameters, data, options), &parameters.declared);
    let pass = expectation.pass(values, network, Batch::ALL, Detail::Statistics)?;
    impossible(&expectation, data, &pass.totals).map_or(Ok(()), Err)?;
    let Totals { log_likelihood, approximation, magnitude, .. } = pass.totals;
    let mut slopes = pass.statistics.gradient(&parameters, values);
    mend_zeros(&parameters, &mut slopes, |lifted| {
        let pass =
            expectation.pass(lifted, &parameters.network_with(lifted), Batch::ALL, Detail::Statistics)?;
        let same = (pass.totals.log_likelihood - log_likelihood).abs() < 1e-12 * magnitude + 1e-9;
        Ok((same && approximation.is_none()).then(|| pass.statistics.gradient(&parameters, lifted)))
    })?;
    Ok(Gradient {
        log_likelihood,
        approximation,
        leaves: report::leaves(&parameters, values, &pass.statistics, &slopes),
    })
}

/// Equation 11 is 0/0 at a probability of zero. Its limit from above is read off a second pass,
/// with those probabilities just off zero. Where that pass gives nothing, the derivative is NaN.
pub fn mend_zeros(
    parameters: &Parameters,
    gradient: &mut [f64],
    gradient_at: impl FnOnce(&[f64]) -> Result<Option<Vec<f64>>, InferError>,
) -> Result<(), InferError> {
    let (zeros, mut lifted) = (parameters.zeros(&parameters.declared), parameters.declared.clone());
    if zeros.is_empty() {
        return Ok(());
    }
    zeros.iter().for_each(|&index| lifted[index] = ALMOST_ZERO);
    let limit = match gradient_at(&lifted) {
        Err(InferError::Cancelled) => return Err(InferError::Cancelled),
        other => other.unwrap_or_default(),
    };
    zeros.iter().for_each(|&index| gradient[index] = limit.as_ref().map_or(f64::NAN, |limit| limit[index]));
    Ok(())
}

/// Names the first case of probability zero in the last pass, if there was one.
pub fn impossible(expectation: &Expectation, data: &Data, totals: &Totals) -> Option<LearnError> {
    let by_case = expectation.by_case(totals);
    let mut cases = (0..by_case.len()).filter(|&case| !by_case[case].is_finite());
    let case = cases.next()?;
    let (solver, findings) = (expectation.solver_for(case)?, data.findings(case));
    let clash: Vec<_> =
        solver.clash(&findings).into_iter().map(|i| findings[i].text(solver.model())).collect();
    let mut text = format!("{} has probability zero", data.case_name(case));
    if !clash.is_empty() {
        text += &format!(": the model rules out {}", clash.join(" with "));
    }
    let others: Vec<String> = cases.map(|case| data.line(case).to_string()).collect();
    match others.len() {
        0 => {}
        1 => text += &format!("\nso has the one on line {}", others[0]),
        2..=10 => text += &format!("\nso have those on lines {}", others.join(", ")),
        count => text += &format!("\nso have {count} more, on lines {}, ...", others[..10].join(", ")),
    }
    Some(LearnError::Impossible { case, text })
}
