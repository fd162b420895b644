//! A compiled model: it picks an engine for each set of findings and keeps the junction trees.

use std::sync::Arc;

use super::{Engine, InferError, Options, Posterior, Propagation, Wanted};
use crate::graph::JunctionTree;
use crate::model::{Finding, Model};

/// Making one is cheap: triangulation waits for the first question, and is kept.
pub struct Solver {
    model: Arc<Model>,
    options: Options,
}

/// How a question would be answered, found without allocating any table.
#[derive(Clone, Debug)]
pub struct Plan {
    pub engine: Engine,
    /// Why this engine, in a sentence.
    pub reason: String,
    /// Empty for sampling.
    pub tree: Arc<JunctionTree>,
    /// Whether the tree was made for these findings, and so differs from the one without any.
    pub retriangulated: bool,
    /// Discrete configurations summed over the cliques, after slicing by the findings.
    pub table_entries: f64,
    pub bytes: f64,
}

/// Answers one case after another on one thread, reusing its buffers.
pub struct Worker<'a> {
    solver: &'a Solver,
}

impl Solver {
    pub fn new(model: Arc<Model>, options: Options) -> Self {
        Solver { model, options }
    }

    /// A solver for another model, which reuses the triangulation if the structure is unchanged.
    pub fn reloaded(&self, _model: Arc<Model>) -> Solver {
        todo!()
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// A plan past the memory limit is still a plan; `start` and `solve` refuse it.
    pub fn plan(&self, _findings: &[Finding], _wanted: &Wanted) -> Result<Plan, InferError> {
        todo!()
    }

    /// An exact engine before its first step. Sampling has no steps: that is `Unsupported`.
    pub fn start(&self, _findings: &[Finding], _wanted: &Wanted) -> Result<Box<dyn Propagation>, InferError> {
        todo!()
    }

    pub fn solve(&self, _findings: &[Finding], _wanted: &Wanted) -> Result<Box<dyn Posterior>, InferError> {
        todo!()
    }

    /// The indices of a smallest subset of impossible findings that is still impossible.
    pub fn clash(&self, _findings: &[Finding]) -> Vec<usize> {
        todo!()
    }

    pub fn worker(&self) -> Worker<'_> {
        Worker { solver: self }
    }
}

impl Worker<'_> {
    pub fn solve(&mut self, _findings: &[Finding], _wanted: &Wanted) -> Result<&dyn Posterior, InferError> {
        todo!()
    }
}
