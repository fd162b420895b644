//! Exact smoothing of a long Gaussian series, with one clique to a slice and no tree built.
//!
//! These are the CG engine's operations in its order: findings rise from the last slice, merged as
//! they go, and the marginals come back down. All that is kept of a slice is its complement.

use super::Question;
use super::marginals::Marginals;
use super::template::Template;
use crate::infer::{Component, Engine, InferError, Wanted};
use crate::model::{Model, Observation, Var, Vars};
use crate::potential::{Chain, LogWeight, Projection};

/// A slice is handled densely, so with more variables in reach a junction tree does better.
const MOST_IN_REACH: usize = 24;

impl Question {
    /// Whether [`Question::smooth_gaussian`] applies, and has room.
    pub(super) fn is_narrow_gaussian(&self, template: &Template) -> bool {
        let model = &self.model;
        let in_reach = model.constants().len() + model.slice_width() * (template.max_lag + 1);
        let bytes = Chain::bytes(model.slice_width(), in_reach, model.slices().unwrap_or(0) as f64);
        template.engine == Engine::Cg
            && self.options.engine.is_none_or(|engine| engine == Engine::Cg)
            && in_reach <= MOST_IN_REACH
            && bytes <= self.options.max_memory as f64
            && (0..template.roles.len()).all(|var| !model.is_discrete(var))
            && self.evidence.iter().all(|(_, seen)| matches!(seen, Observation::Value(_)))
    }

    fn reading(&self, var: Var) -> Option<f64> {
        self.evidence.value(var).map(|value| value.real())
    }

    pub(super) fn smooth_gaussian(
        &self,
        template: &Template,
        wanted: &Wanted,
    ) -> Result<Marginals, InferError> {
        let model = &self.model;
        let mut marginals = Marginals::new(model.clone(), Engine::Cg, None);
        marginals.reset(model.vars(), wanted);
        let last_wanted =
            model.vars().rev().find(|&var| marginals.wants(var)).map(|var| model.in_template(var).1);
        let (mut rising, mut evidence) = (Chain::unit(1), LogWeight::ONE);
        let mut complements = Vec::with_capacity(last_wanted.map_or(0, |slice| slice + 1));
        for slice in (0..=model.slices().unwrap_or(0)).rev() {
            self.options.cancel.check()?;
            let mut chain = self.regressions(slice).followed_by(&rising);
            let is_observed = |var: Var| self.reading(var).is_some();
            let findings: Vars = chain.head().iter().copied().filter(|&var| is_observed(var)).collect();
            if findings.len() > chain.tail().len() {
                chain.merge(&findings, chain.tail().len(), |_, likelihood| evidence = evidence * likelihood);
            }
            let count = chain.lead_with(is_observed, |_| true);
            rising = chain.leading(count);
            complements.extend((Some(slice) <= last_wanted).then(|| chain.complement(count)));
        }
        if !evidence.ln.is_finite() {
            return Err(if evidence.is_zero() { InferError::Impossible } else { InferError::overflow() });
        }
        marginals.log_evidence = evidence.ln;
        let mut above = Chain::unit(1);
        for (slice, complement) in complements.into_iter().rev().enumerate() {
            self.options.cancel.check()?;
            let joint = above.followed_by(&complement);
            for var in vars_of(model, slice) {
                let Some(mut tally) = marginals.tally(var) else { continue };
                let known = || (self.reading(var).unwrap_or(0.0), 0.0);
                let (mean, variance) = joint.mean_and_variance(0, var).unwrap_or_else(known);
                tally.piece(Component::normal(1.0, mean, variance));
                tally.finish();
            }
            let is_read_later = |&var: &Var| {
                let (role, own) = model.in_template(var);
                template.roles[role].children.iter().any(|&(_, lag)| own == 0 || own + lag > slice)
            };
            let interface: Vars = joint.variables().filter(is_read_later).collect();
            above = joint.weak_marginal(&interface, &[1.0], &Projection::same(1), 1);
        }
        Ok(marginals)
    }

    /// The variables of a slice given the hidden ones before it. Slice 0 is the constants.
    fn regressions(&self, slice: usize) -> Chain {
        let (model, own) = (&self.model, vars_of(&self.model, slice));
        let mut head: Vars = own.clone().collect();
        head.sort_unstable_by_key(|&var| model.rank(var));
        let families: smallvec::SmallVec<[_; 4]> = head.iter().map(|&var| model.family(var)).collect();
        let mut vars = Vars::new();
        for &parent in families.iter().flat_map(|family| &family.parents) {
            if !own.contains(&parent) && self.reading(parent).is_none() && !vars.contains(&parent) {
                vars.push(parent);
            }
        }
        let tail = vars.len();
        vars.extend_from_slice(&head);
        Chain::regressions(&vars, tail, 1, |_, index, mut row| {
            let (var, family) = (head[index], &families[index]);
            let parent = |slot: usize| {
                let column = || vars.iter().position(|&v| v == family.parents[slot]).unwrap_or(0);
                self.reading(family.parents[slot]).map_or_else(|| Ok(column()), Err)
            };
            family.dist.leaves[0].regression().into_iter().for_each(|leaf| row.set(leaf, parent));
            self.reading(var).into_iter().for_each(|value| row.observe_at(value, model.rank(var)));
        })
    }
}

fn vars_of(model: &Model, slice: usize) -> std::ops::Range<Var> {
    if slice == 0 { model.constants() } else { model.slice(slice) }
}
