//! Why a posterior probability is what it is.

mod findings;
mod information;
mod sensitivity;
#[cfg(test)]
mod tests;

pub use findings::Effect;
pub use information::Information;
pub use sensitivity::{Bar, tornado};

use crate::infer::{Configuration, Engine, Gate, InferError, Posterior, Solver, Wanted};
use crate::learn::LeafReport;
use crate::model::{Finding, Observation};

/// One section of an explanation. It can fail where the others succeed: a model that is exact given
/// all the findings may be too large, or need sampling, given fewer.
pub type Section<T> = Result<Answer<T>, InferError>;

#[derive(Clone, Debug, PartialEq)]
pub struct Answer<T> {
    pub value: T,
    /// False if any of it was sampled.
    pub exact: bool,
}

impl<T> Answer<T> {
    fn from(posterior: &dyn Posterior, value: T) -> Self {
        Answer { value, exact: posterior.sampled().is_none() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    pub target: Finding,
    /// Of the target, given the findings.
    pub probability: Answer<f64>,
    pub log_evidence: f64,
    pub most_probable: Section<Configuration>,
    /// `Σ ln p(finding) - ln p(all findings)`. Above zero, the findings are less likely together
    /// than if they were independent.
    pub conflict: Section<f64>,
    /// The greatest first.
    pub effects: Section<Vec<Effect>>,
    pub information: Section<Information>,
    /// The derivative of the target's probability, for every free parameter. See [`tornado`].
    pub sensitivity: Section<Vec<LeafReport>>,
}

/// Explains the probability of `target`: some states of a variable, or an interval.
/// The solver's [`Cancel`](crate::infer::Cancel) stops it.
pub fn explain(solver: &Solver, findings: &[Finding], target: &Finding) -> Result<Explanation, InferError> {
    if matches!(target.observation, Observation::Value(_)) {
        let name = solver.model().name(target.var);
        return Err(InferError::Unsupported(format!(
            "{name} is continuous: explain an interval of it, such as {name}>0"
        )));
    }
    let posterior = solver.solve(findings, &Wanted::All)?;
    let (probability, log_evidence) =
        (Answer::from(&*posterior, posterior.probability(target)?), posterior.log_evidence());
    let most_probable = posterior.most_probable().map(|states| Answer::from(&*posterior, states));
    let together = Answer::from(&*posterior, log_evidence);
    drop(posterior);
    let explanation = Explanation {
        conflict: findings::conflict(solver, findings, together),
        effects: findings::effects(solver, findings, target, probability.value),
        information: information::information(solver, findings, target),
        sensitivity: sensitivity::sensitivity(solver, findings, target),
        target: target.clone(),
        probability,
        log_evidence,
        most_probable,
    };
    solver.options().cancel.check().map(|()| explanation)
}

/// The findings and one more.
fn with(findings: &[Finding], more: &Finding) -> Vec<Finding> {
    findings.iter().chain([more]).cloned().collect()
}

/// The target as a gate, if it is an interval that only sampling could take as a finding, though the
/// findings alone are conditional Gaussian.
fn gate(solver: &Solver, findings: &[Finding], target: &Finding) -> Option<Gate> {
    let Observation::Interval(range) = target.observation else { return None };
    let engine = |findings: &[Finding]| solver.plan(findings, &Wanted::All).ok().map(|plan| plan.engine);
    let applies =
        engine(findings) == Some(Engine::Cg) && engine(&with(findings, target)) != Some(Engine::Cart);
    applies.then_some(Gate { var: target.var, range })
}
