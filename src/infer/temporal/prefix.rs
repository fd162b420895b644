//! Filtering by its definition: an ordinary query for each slice, on the slices up to it.
//!
//! It costs the square of the length, or twice the last query where mixtures multiply. It serves
//! what the frontier cannot hold.

use std::sync::Arc;

use super::Question;
use super::marginals::{Copied, Marginals};
use crate::infer::{InferError, Mixture, Moments, Posterior, Solver, TooLarge, Wanted};
use crate::model::{Finding, Model, Var};

/// A larger mixture is kept only for a variable that was named.
const LARGEST_MIXTURE: usize = 4096;
/// About two minutes, counted in draws of one variable. An exact query spends a hundred on each.
const MOST_WORK: f64 = 1e10;
const EXACT_WORK: usize = 100;

impl Question {
    /// The constants and the first `slices` slices, with their findings, for an ordinary query.
    pub(super) fn up_to(&self, slices: usize) -> (Solver, Vec<Finding>) {
        let model = Model::with_slices(self.model.network().clone(), slices);
        let settings: Vec<_> =
            self.model.interventions().iter().copied().filter(|(var, _)| *var < model.len()).collect();
        let within = self.evidence.iter().take_while(|(var, _)| *var < model.len());
        let findings = within.map(|(var, seen)| Finding { var, observation: seen.clone() }).collect();
        (Solver::new(Arc::new(model.intervene(&settings)), self.options.clone()), findings)
    }

    /// Refuses if the first `slices` slices alone are too large, which is quicker to see than for all.
    /// `needed` is an estimate for all.
    pub(super) fn check_prefix(&self, slices: usize, wanted: &Wanted, needed: f64) -> Result<(), InferError> {
        if self.model.slices().is_none_or(|all| slices >= all) {
            return Ok(());
        }
        let (solver, findings) = self.up_to(slices);
        let wanted = if let Wanted::Vars(vars) = wanted {
            Wanted::Vars(vars.iter().copied().filter(|&var| var < solver.model().len()).collect())
        } else {
            wanted.clone()
        };
        let (plan, limit) = (solver.plan(&findings, &wanted)?, self.options.max_memory);
        let largest = plan.tree.cliques.iter().map(|clique| &clique.vars).max_by_key(|vars| vars.len());
        match largest.filter(|_| plan.bytes > limit as f64) {
            Some(vars) => {
                let largest = vars.iter().map(|&var| self.model.name(var)).collect();
                Err(InferError::TooLarge(TooLarge {
                    needed: needed.max(plan.bytes),
                    limit,
                    largest,
                    temporal: true,
                }))
            }
            None => Ok(()),
        }
    }
}

/// The longest query comes first, so that what is too large is refused at once.
pub fn filter_by_prefixes(
    question: &Question,
    named: bool,
    marginals: &mut Marginals,
) -> Result<(), InferError> {
    let model = &question.model;
    let last = model.slices().unwrap_or(0);
    for slice in (1..=last).rev() {
        let constants = model.constants().filter(|_| slice == last);
        let vars: Vec<Var> =
            constants.chain(model.slice(slice)).filter(|&var| marginals.wants(var)).collect();
        if vars.is_empty() && slice < last {
            continue;
        }
        let (solver, findings) = question.up_to(slice);
        let posterior = solver.solve(&findings, &Wanted::Vars(vars.clone()))?;
        if slice == last {
            (marginals.engine, marginals.log_evidence) = (posterior.engine(), posterior.log_evidence());
            check_work(marginals, posterior.sampled().map_or(EXACT_WORK, |sampled| sampled.samples))?;
        }
        if let Some(sampled) = posterior
            .sampled()
            .filter(|new| marginals.sampled.is_none_or(|old| new.effective < old.effective))
        {
            (marginals.engine, marginals.sampled) = (posterior.engine(), Some(sampled));
        }
        marginals.copied.extend(vars.into_iter().map(|var| (var, copy(&*posterior, var, named))));
    }
    Ok(())
}

fn check_work(marginals: &Marginals, per_variable: usize) -> Result<(), InferError> {
    let model = &marginals.model;
    let prefixes = (1..=model.slices().unwrap_or(0)).map(|slice| model.slice(slice));
    let wanted = prefixes.filter(|vars| vars.clone().any(|var| marginals.wants(var)));
    if wanted.map(|vars| vars.end as f64).sum::<f64>() * per_variable as f64 <= MOST_WORK {
        return Ok(());
    }
    Err(InferError::Unsupported(
        "filtering this model takes a separate query for each slice, and there are too many; \
         name fewer slices with --target, or draw fewer --samples"
            .into(),
    ))
}

fn copy(posterior: &dyn Posterior, var: Var, named: bool) -> Copied {
    let mut copied = Copied {
        probabilities: Vec::new(),
        moments: Moments::default(),
        mixture: Ok(Mixture::default()),
        mixture_size: 0,
        standard_errors: posterior.standard_errors(var),
    };
    if posterior.state_count(var) > 0 {
        copied.probabilities = posterior.probabilities(var);
    } else {
        (copied.moments, copied.mixture_size) = (posterior.moments(var), posterior.mixture_size(var));
        let left_out =
            || InferError::Unsupported("name the variable as a target to get so large a mixture".into());
        copied.mixture = if named || copied.mixture_size <= LARGEST_MIXTURE {
            posterior.mixture(var)
        } else {
            Err(left_out())
        };
    }
    copied
}
