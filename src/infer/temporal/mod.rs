//! Filtering, and collapsing mixtures, in temporal models. Exact smoothing is an ordinary query on
//! the unrolled model, unless the series is so long that its junction tree would be a burden.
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
mod gaussian;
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
mod window;

use std::sync::Arc;

pub use filter::Filter;
use marginals::Marginals;
use part::Part;
use template::Template;

use super::{InferError, Options, Posterior, Solver, TooLarge, Wanted};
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

/// From this length on, a strong junction tree of a switching model is slow even to plan.
const LONG_SWITCHING: usize = 32;

/// From this length on, a narrow model is smoothed slice by slice, in a fraction of a tree's memory.
const LONG: usize = 5_000;

/// [`Solver::solve`], for any pass. The posterior may lack the statistics of families and the most
/// probable configuration.
pub fn solve(
    solver: &Solver,
    findings: &[Finding],
    wanted: &Wanted,
    pass: Pass,
) -> Result<Box<dyn Posterior>, InferError> {
    let (model, options) = (solver.model(), solver.options());
    let Some(slices) = model.slices().filter(|&slices| slices > 0) else {
        return solver.solve(findings, wanted);
    };
    let question = || {
        let evidence = Evidence::new(model, findings).ok_or(InferError::Impossible)?;
        Ok(Question { model: model.clone(), options: options.clone(), evidence, pass })
    };
    let wide = || Part::all(model, options, None, &[]).iter_mut().any(Part::is_wide);
    if takes_tree(model, pass) {
        if slices >= LONG && *wanted != Wanted::Families {
            let (question, template) = (question()?, Template::new(model));
            if question.is_narrow_gaussian(&template) {
                return Ok(question.smooth_gaussian(&template, wanted)?.answering(question));
            }
            if !template.carries_gaussians()
                && !wide()
                && let (marginals, Ok(())) = question.on_frontier(wanted)
            {
                return Ok(marginals.answering(question));
            }
        }
        return match solver.solve(findings, wanted) {
            // The frontier needs less memory for each slice than a junction tree does.
            Err(refusal @ InferError::TooLarge(_)) => match question()?.on_frontier(wanted) {
                (marginals, Ok(())) => Ok(marginals.answering(question()?)),
                (_, Err(error)) => Err(if error == InferError::Impossible { error } else { refusal }),
            },
            outcome => outcome,
        };
    }
    if !pass.filter && !Template::new(model).is_switching(model) && wide() {
        // There is nothing to collapse, and a junction tree is far quicker.
        return solver.solve(findings, wanted);
    }
    let question = question()?;
    let (mut marginals, outcome) = question.on_frontier(wanted);
    match outcome {
        Err(error @ (InferError::Unsupported(_) | InferError::TooLarge(_))) if pass.collapse.is_none() => {
            if let InferError::TooLarge(whole) = error {
                question.check_prefix(slices.min(marginals.next + LONG_SWITCHING), wanted, whole.needed)?;
            }
            if !pass.filter {
                return solver.solve(findings, wanted);
            }
            prefix::filter_by_prefixes(&question, matches!(wanted, Wanted::Vars(_)), &mut marginals)?;
        }
        Err(InferError::Unsupported(why)) => {
            return Err(InferError::Unsupported(format!("{why}; leave out --collapse")));
        }
        other => other?,
    }
    Ok(marginals.answering(question))
}

/// Refuses a model with more slices than any engine could hold at once.
pub fn check_slices(model: &Model, options: &Options) -> Result<(), TooLarge> {
    /// No engine takes less for each variable.
    const BYTES_PER_VARIABLE: f64 = 64.0;
    let needed = model.slices().unwrap_or(0) as f64 * model.slice_width() as f64 * BYTES_PER_VARIABLE;
    if needed <= options.max_memory.clamp(1 << 20, 1 << 50) as f64 {
        return Ok(());
    }
    let largest = model.slice(1).map(|var| model.name(var)).collect();
    Err(TooLarge { needed, limit: options.max_memory, largest, temporal: true })
}

/// Whether the junction tree of the unrolled model is a way to the answer.
pub fn takes_tree(model: &Model, pass: Pass) -> bool {
    pass == Pass::default() && !is_long_switching(model)
}

fn is_long_switching(model: &Model) -> bool {
    model.slices() > Some(LONG_SWITCHING) && Template::new(model).is_switching(model)
}

impl Question {
    /// The marginals, as far as they got.
    fn on_frontier(&self, wanted: &Wanted) -> (Marginals, Result<(), InferError>) {
        let mut filter = Filter::new(&self.model, &self.options, self.pass.collapse);
        filter.marginals.reset(self.model.vars(), wanted);
        let outcome = filter.check_engine(&self.options).and_then(|()| match self.pass.filter {
            true => self.filter(&mut filter),
            false => smooth::smooth(self, &mut filter.marginals),
        });
        (filter.marginals, outcome)
    }

    fn filter(&self, filter: &mut Filter) -> Result<(), InferError> {
        let last = self.model.slices().unwrap_or(0);
        for slice in 0..=last {
            filter.advance(&|var| self.evidence.get(var))?;
            filter.check_ahead(last - slice)?;
        }
        filter.read_constants();
        Ok(())
    }
}

/// [`Solver::clash`], for any pass.
pub fn clash(solver: &Solver, findings: &[Finding], pass: Pass) -> Vec<usize> {
    /// Variables to pass over while looking for a smaller clash than the first.
    const WORK: usize = 1_000_000;
    if takes_tree(solver.model(), pass) {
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
