//! Filtering, and collapsing mixtures, in temporal models. Exact smoothing needs neither: it is an
//! ordinary query on the unrolled model.
//!
//! Variables join a frontier one at a time and leave it once nothing is left to read them, so a
//! slice is never enumerated whole. The belief about the frontier is a list of hypotheses, each a
//! configuration with a Gaussian. A backward pass over the same edges gives the marginals: over
//! one slice it filters, and over all it smooths.

mod backward;
mod collapse;
mod filter;
mod forward;
mod frontier;
mod joint;
mod marginals;
mod order;
mod part;
mod prefix;
mod schedule;
mod smooth;
mod template;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use filter::Filter;
use marginals::Marginals;

use super::{InferError, Options, Posterior, Solver, Wanted};
use crate::model::{Evidence, Finding, Model};

/// How to pass over the slices. The default is exact smoothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pass {
    /// Condition each slice on the findings up to it only. Constants are still given them all.
    pub filter: bool,
    /// Keep this many Gaussians per configuration of the discrete variables that later slices read.
    pub collapse: Option<usize>,
}

struct Question {
    model: Arc<Model>,
    options: Options,
    evidence: Evidence,
    pass: Pass,
}

/// [`Solver::solve`], for any pass.
pub fn solve(
    solver: &Solver,
    findings: &[Finding],
    wanted: &Wanted,
    pass: Pass,
) -> Result<Box<dyn Posterior>, InferError> {
    let (model, options) = (solver.model(), solver.options());
    if pass == Pass::default() || model.slices().unwrap_or(0) == 0 {
        return solver.solve(findings, wanted);
    }
    let evidence = Evidence::new(model, findings).ok_or(InferError::Impossible)?;
    let question = Question { model: model.clone(), options: options.clone(), evidence, pass };
    let mut filter = Filter::new(model, options, pass.collapse);
    filter.marginals.reset(model.vars(), wanted);
    let outcome = filter.check_engine(options).and_then(|()| match pass.collapse {
        Some(keep) if !pass.filter => smooth::smooth(&question, keep, &mut filter.marginals),
        _ => filter_all(&question, &mut filter),
    });
    let mut marginals: Marginals = filter.marginals;
    match outcome {
        Err(InferError::Unsupported(_) | InferError::TooLarge(_)) if pass.collapse.is_none() => {
            prefix::filter_by_prefixes(&question, matches!(wanted, Wanted::Vars(_)), &mut marginals)?;
        }
        Err(InferError::Unsupported(why)) => {
            return Err(InferError::Unsupported(format!("{why}; leave out --collapse")));
        }
        other => other?,
    }
    marginals.question = Some(question);
    Ok(Box::new(marginals))
}

fn filter_all(question: &Question, filter: &mut Filter) -> Result<(), InferError> {
    let last = question.model.slices().unwrap_or(0);
    for slice in 0..=last {
        filter.advance(&|var| question.evidence.get(var))?;
        filter.check_ahead(last - slice, &question.options)?;
    }
    filter.read_constants();
    Ok(())
}

/// [`Solver::clash`], for any pass.
pub fn clash(solver: &Solver, findings: &[Finding], pass: Pass) -> Vec<usize> {
    /// Variables to pass over while looking for a smaller clash than the first.
    const WORK: usize = 1_000_000;
    if pass == Pass::default() {
        return solver.clash(findings);
    }
    let mut order: Vec<usize> = (0..findings.len()).collect();
    order.sort_by_key(|&index| findings[index].var);
    let impossible = |subset: &[usize]| {
        let subset: Vec<Finding> = subset.iter().map(|&at| findings[order[at]].clone()).collect();
        let outcome = solve(solver, &subset, &Wanted::Evidence, Pass { filter: true, ..pass });
        matches!(outcome, Err(InferError::Impossible))
    };
    let budget = WORK / (solver.model().len() + 200);
    super::clash::smallest(findings.len(), budget, impossible).into_iter().map(|at| order[at]).collect()
}
