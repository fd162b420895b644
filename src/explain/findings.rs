//! How the findings agree with each other, and what each does to the target.

use rayon::prelude::*;

use super::{Answer, Section};
use crate::infer::{InferError, Posterior, Solver, Wanted, Worker};
use crate::model::{Finding, Observation, cancel_weight};

#[derive(Clone, Debug, PartialEq)]
pub struct Effect {
    pub finding: Finding,
    /// The target's probability given the other findings.
    pub without: f64,
    /// What adding this finding to them does to it.
    pub change: f64,
}

/// Reads a number from the posterior of each of `count` questions.
fn for_each(
    solver: &Solver,
    count: usize,
    question: impl Fn(usize) -> Vec<Finding> + Sync,
    wanted: &Wanted,
    read: impl Fn(&dyn Posterior) -> Result<f64, InferError> + Sync,
) -> Section<Vec<f64>> {
    let answer = |worker: &mut Worker, index: usize| {
        solver.options().cancel.check()?;
        let posterior = worker.solve(&question(index), wanted)?;
        Ok(Answer::from(posterior, read(posterior)?))
    };
    let answers = (0..count).into_par_iter().map_init(|| solver.worker(), answer);
    let answers: Vec<Answer<f64>> = answers.collect::<Result<_, InferError>>()?;
    Ok(Answer { exact: answers.iter().all(|a| a.exact), value: answers.iter().map(|a| a.value).collect() })
}

/// The findings without repeats.
fn distinct(findings: &[Finding]) -> Vec<&Finding> {
    let mut sorted: Vec<&Finding> = findings.iter().collect();
    sorted.sort_by_key(|finding| finding.var);
    let is_hard = |finding: &Finding| !matches!(finding.observation, Observation::Likelihood(_));
    sorted.dedup_by(|next, kept| next == kept && is_hard(kept));
    sorted
}

pub fn conflict(solver: &Solver, findings: &[Finding], together: Answer<f64>) -> Section<f64> {
    let findings = distinct(findings);
    if findings.len() < 2 {
        return Ok(Answer { value: 0.0, exact: true });
    }
    let alone = |index: usize| vec![findings[index].clone()];
    let apart =
        for_each(solver, findings.len(), alone, &Wanted::Evidence, |posterior| Ok(posterior.log_evidence()))?;
    Ok(Answer {
        value: apart.value.iter().sum::<f64>() - together.value,
        exact: apart.exact && together.exact,
    })
}

pub fn effects(
    solver: &Solver,
    findings: &[Finding],
    target: &Finding,
    probability: f64,
) -> Section<Vec<Effect>> {
    let findings = distinct(findings);
    let others =
        |index: usize| findings[..index].iter().chain(&findings[index + 1..]).map(|&f| f.clone()).collect();
    let wanted = Wanted::Vars(vec![target.var]);
    let Answer { value, exact } =
        for_each(solver, findings.len(), others, &wanted, |posterior| posterior.probability(target))?;
    let effect = |(&finding, without): (&&Finding, f64)| Effect {
        finding: finding.clone(),
        without,
        change: cancel_weight(probability, -without),
    };
    let mut effects: Vec<Effect> = findings.iter().zip(value).map(effect).collect();
    effects.sort_by(|a, b| b.change.abs().total_cmp(&a.change.abs()));
    Ok(Answer { value: effects, exact })
}
