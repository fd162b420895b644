//! Propagation as data: an engine lists steps, and one function applies them.

use std::sync::Arc;

use super::{InferError, Posterior, PotentialView};
use crate::graph::JunctionTree;
use crate::model::{Var, Vars};

/// Cliques are indices into the propagation's junction tree.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// Keep only what agrees with a finding: rows of tables, or regions.
    Enter {
        var: Var,
        clique: usize,
    },
    /// Multiply a variable's distribution into a clique.
    Assign {
        var: Var,
        clique: usize,
    },
    Collect {
        from: usize,
        to: usize,
    },
    /// Move continuous variables one clique nearer the root.
    Push {
        from: usize,
        to: usize,
        vars: Vars,
    },
    /// Replace findings that rise together by as few as their separator can tell apart.
    Merge {
        clique: usize,
        vars: Vars,
    },
    /// Condition on the value of a continuous variable.
    Observe {
        var: Var,
        clique: usize,
    },
    /// Read the probability of the findings off a root.
    Normalise {
        clique: usize,
    },
    Distribute {
        from: usize,
        to: usize,
    },
}

impl Step {
    /// The `op` of a trace.
    pub fn op(&self) -> &'static str {
        match self {
            Step::Enter { .. } => "enter",
            Step::Assign { .. } => "assign",
            Step::Collect { .. } => "collect",
            Step::Push { .. } => "push",
            Step::Merge { .. } => "merge",
            Step::Observe { .. } => "observe",
            Step::Normalise { .. } => "normalise",
            Step::Distribute { .. } => "distribute",
        }
    }

    /// The sender and the receiver, which are the same for a step within one clique.
    pub fn cliques(&self) -> (usize, usize) {
        match *self {
            Step::Collect { from, to } | Step::Push { from, to, .. } | Step::Distribute { from, to } => {
                (from, to)
            }
            Step::Enter { clique, .. }
            | Step::Assign { clique, .. }
            | Step::Merge { clique, .. }
            | Step::Observe { clique, .. }
            | Step::Normalise { clique } => (clique, clique),
        }
    }

    /// The variables that the step acts on; for a message, those of its separator.
    pub fn vars<'a>(&'a self, tree: &'a JunctionTree) -> &'a [Var] {
        match self {
            Step::Enter { var, .. } | Step::Assign { var, .. } | Step::Observe { var, .. } => {
                std::slice::from_ref(var)
            }
            Step::Push { vars, .. } | Step::Merge { vars, .. } => vars,
            Step::Collect { from: child, .. } | Step::Distribute { to: child, .. } => {
                &tree.cliques[*child].separator
            }
            Step::Normalise { .. } => &[],
        }
    }
}

/// A message sent by hand. An edge is named by the clique at its far end from the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Collect(usize),
    Distribute(usize),
    Push(Var),
}

/// Where a potential is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    Clique(usize),
    /// The separator between this clique and its parent.
    Separator(usize),
}

/// What one step did.
#[derive(Clone, Debug)]
pub struct StepRecord {
    /// The place that the step changes most: usually the receiver.
    pub site: Site,
    pub before: PotentialView,
    pub message: Option<PotentialView>,
    pub after: PotentialView,
    /// The working inside the step, a line each: decompositions, expansions, term reductions.
    pub working: Vec<String>,
}

/// An exact engine on its way to an answer. Steps are deterministic, so going back is
/// [`Propagation::restart`] and a replay. Its [`Posterior`] may be read where `is_ready` says so.
pub trait Propagation: Posterior {
    fn tree(&self) -> &Arc<JunctionTree>;

    /// The steps that remain, from the present state to the answer.
    fn schedule(&self) -> Vec<Step>;

    /// Applies a step from `schedule` or `by_hand`. Impossible findings are not an error here.
    fn apply(&mut self, step: &Step) -> Result<(), InferError>;

    /// [`Propagation::apply`], keeping what there is to see.
    fn record(&mut self, step: &Step) -> Result<StepRecord, InferError>;

    /// Returns to the state before the first step.
    fn restart(&mut self);

    /// The steps that make a move, the move last and any bookkeeping that it needs before it;
    /// or a sentence naming the rule that forbids it.
    fn by_hand(&self, wish: Move) -> Result<Vec<Step>, String>;

    /// What a step does and why it is needed, in one sentence. It does not depend on the state.
    fn sentence(&self, step: &Step) -> String;

    /// Whether the steps so far have shown that the findings have probability zero.
    fn is_impossible(&self) -> bool;

    /// Whether this variable's marginal is final. With `None`, whether `log_evidence` is.
    fn is_ready(&self, var: Option<Var>) -> bool;

    fn potential(&self, site: Site) -> PotentialView;

    /// Applies every remaining step.
    fn finish(&mut self) -> Result<(), InferError> {
        for step in self.schedule() {
            self.apply(&step)?;
            if self.is_impossible() {
                break;
            }
        }
        if self.is_impossible() { Err(InferError::Impossible) } else { Ok(()) }
    }
}
