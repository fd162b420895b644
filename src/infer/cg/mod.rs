//! The stable propagation of Lauritzen and Jensen (1999).
//!
//! A clique whose separator is discrete is a *top*; the cliques that hang from it by continuous
//! separators are its *region*. Only tops hold tables `p`. A region's Gaussian chains turn its
//! continuous findings into one likelihood for the top, the tops propagate as a discrete network,
//! and each top's posterior then flows down its region as weak marginals.

mod by_hand;
mod case;
mod compiled;
mod gaussians;
mod inspect;
mod local;
mod narrate;
mod planner;
mod posterior;
mod prune;
mod schedule;
mod strong;
mod tables;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::{InferError, Move, PotentialView, Propagation, Site, Step, StepRecord};
use crate::graph::JunctionTree;
use crate::model::Var;
use case::Case;
use compiled::{Compiled, structure};
use gaussians::Gaussians;
use local::Cpts;
pub use planner::{Planned, Planner};
use schedule::Progress;
use tables::Discrete;

pub struct Cg {
    case: Case,
    state: State,
}

/// Everything that steps change.
#[derive(Default)]
struct State {
    progress: Progress,
    discrete: Discrete,
    gaussians: Gaussians,
}

impl Cg {
    pub fn new(case: Case) -> Self {
        let mut engine = Cg { case, state: State::default() };
        engine.restart();
        engine
    }

    /// Starts on another case, keeping the buffers.
    pub fn reuse(&mut self, case: Case) -> &mut Self {
        self.case = case;
        self.restart();
        self
    }
}

impl State {
    fn apply(&mut self, case: &Case, step: &Step) -> Result<(), InferError> {
        case.cancel.check()?;
        let State { progress, discrete, gaussians } = self;
        match *step {
            Step::Enter { var, clique } => discrete.enter(case, var, clique)?,
            Step::Assign { var, clique } if case.is_discrete(var) => discrete.assign(case, var, clique)?,
            Step::Assign { var, clique } => gaussians.assign(case, var, clique),
            Step::Collect { from, to } if !case.is_top(from) => gaussians.collect(case, from, to),
            Step::Push { from, to, ref vars } => gaussians.push(case, from, to, vars),
            Step::Merge { clique, ref vars } => {
                gaussians.merge(case, clique, vars, progress.tail_len(case, clique))
            }
            Step::Observe { var, clique } => gaussians.observe(case, clique, var),
            Step::Collect { from: top, .. } | Step::Normalise { clique: top } => {
                if let Some(likelihood) = gaussians.take_likelihood(top) {
                    discrete.multiply(case, top, &case.axes(top), &likelihood)?;
                }
                discrete.collect(case, top)?;
            }
            Step::Distribute { to, .. } if case.is_top(to) => discrete.distribute(case, to),
            Step::Distribute { from, to } => gaussians.distribute(case, from, to, progress.pushed_over(to)),
        }
        if let Step::Normalise { clique: top } | Step::Distribute { to: top, .. } = *step
            && let Some(weights) = discrete.configurations(top)
        {
            gaussians.set_weights(top, weights);
        }
        progress.note(case, step);
        gaussians.check_finite()
    }

    fn is_impossible(&self) -> bool {
        self.discrete.is_impossible() || self.gaussians.is_impossible()
    }
}

impl Propagation for Cg {
    fn tree(&self) -> &Arc<JunctionTree> {
        &self.case.compiled.tree
    }

    fn schedule(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        let _ = schedule::remaining(&self.case, &self.state.progress, &mut |step| {
            steps.push(step);
            Ok::<(), std::convert::Infallible>(())
        });
        steps
    }

    fn apply(&mut self, step: &Step) -> Result<(), InferError> {
        self.state.apply(&self.case, step)
    }

    /// The same steps as `schedule`, applied as they are made and not kept.
    fn finish(&mut self) -> Result<(), InferError> {
        let Cg { case, state } = self;
        let possible =
            |state: &State| if state.is_impossible() { Err(InferError::Impossible) } else { Ok(()) };
        possible(state)?;
        schedule::remaining(case, &state.progress.clone(), &mut |step| {
            state.apply(case, &step)?;
            possible(state)
        })
    }

    fn record(&mut self, step: &Step) -> Result<StepRecord, InferError> {
        self.apply_and_record(step)
    }

    fn restart(&mut self) {
        self.state.progress = Progress::new(&self.case);
        self.state.discrete.reset(&self.case);
        self.state.gaussians.reset(&self.case);
    }

    fn by_hand(&self, wish: Move) -> Result<Vec<Step>, String> {
        self.steps_for(wish)
    }

    fn sentence(&self, step: &Step) -> String {
        narrate::sentence(&self.case, step)
    }

    fn is_impossible(&self) -> bool {
        self.state.is_impossible()
    }

    fn is_ready(&self, var: Option<Var>) -> bool {
        let progress = &self.state.progress;
        let reached =
            |var: Var| self.case.is_relevant(var) && progress.distributed[self.case.tree().home[var]];
        progress.roots_left == 0
            && !self.state.is_impossible()
            && var.is_none_or(|var| self.case.evidence.value(var).is_some() || reached(var))
    }

    fn potential(&self, site: Site) -> PotentialView {
        self.view(site)
    }
}
