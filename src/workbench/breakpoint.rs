//! Where a run through the timeline stops.

use crate::graph::JunctionTree;
use crate::infer::Step;
use crate::model::{Model, Var};

/// Every [`Step::op`].
pub const STEP_KINDS: [&str; 8] =
    ["enter", "assign", "collect", "push", "merge", "observe", "normalise", "distribute"];

/// Variables are held by name, so that a breakpoint outlives a reload.
#[derive(Clone, Debug, PartialEq)]
pub enum Breakpoint {
    /// The step at which the probability of the findings becomes zero.
    Zero,
    Kind(&'static str),
    Variable(String),
    Clique(Vec<String>),
}

impl Breakpoint {
    pub fn on_clique(model: &Model, vars: &[Var]) -> Self {
        Breakpoint::Clique(vars.iter().map(|&var| model.name(var)).collect())
    }

    pub fn is_on_clique(&self, model: &Model, vars: &[Var]) -> bool {
        matches!(self, Breakpoint::Clique(names) if names.len() == vars.len()
            && names.iter().all(|name| model.var(name).is_some_and(|var| vars.contains(&var))))
    }

    /// Whether it stops at this step. `Zero` depends on the numbers, so it never does here.
    pub fn matches(&self, model: &Model, tree: &JunctionTree, step: &Step) -> bool {
        let (from, to) = step.cliques();
        match self {
            Breakpoint::Zero => false,
            Breakpoint::Kind(op) => step.op() == *op,
            Breakpoint::Variable(name) => model.var(name).is_some_and(|var| step.vars(tree).contains(&var)),
            Breakpoint::Clique(_) => {
                [from, to].iter().any(|&c| self.is_on_clique(model, &tree.cliques[c].vars))
            }
        }
    }
}

impl std::fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Breakpoint::Zero => write!(f, "where the probability becomes zero"),
            Breakpoint::Kind(op) => write!(f, "on every {}", op.to_uppercase()),
            Breakpoint::Variable(name) => write!(f, "on variable {name}"),
            Breakpoint::Clique(names) => write!(f, "on clique {{{}}}", names.join(" ")),
        }
    }
}
