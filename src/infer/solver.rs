//! A compiled model: it picks an engine for each set of findings and keeps the junction trees.

use std::sync::Arc;

use super::cart;
use super::cg::{self, Cg};
use super::choice::{Choice, is_always_cg};
use super::{Engine, InferError, Options, Posterior, Propagation, Sampler, Wanted, clash};
use crate::graph::JunctionTree;
use crate::model::{Evidence, Finding, Model};

/// Table entries to spend on looking for a smaller clash than the first.
const CLASH_WORK: f64 = 1e9;

/// Making one is cheap: triangulation waits for the first question, and is kept.
pub struct Solver {
    model: Arc<Model>,
    options: Options,
    always_cg: bool,
    cg: cg::Planner,
    cart: cart::Planner,
}

/// How a question would be answered, found without allocating any table.
#[derive(Clone, Debug)]
pub struct Plan {
    pub engine: Engine,
    /// Why this engine, as a clause.
    pub reason: String,
    /// Empty for sampling.
    pub tree: Arc<JunctionTree>,
    /// Whether the tree was made for these findings, and so differs from the one without any.
    pub retriangulated: bool,
    /// Discrete configurations summed over the cliques, after slicing by the findings.
    /// For the CART engine, an estimate of its terms.
    pub table_entries: f64,
    /// For the CART engine, that estimate for each clique. Otherwise empty.
    pub clique_terms: Vec<f64>,
    pub bytes: f64,
}

/// Answers one case after another on one thread, reusing its buffers.
pub struct Worker<'a> {
    solver: &'a Solver,
    cg: Option<Cg>,
    other: Option<Box<dyn Posterior>>,
}

impl Solver {
    pub fn new(model: Arc<Model>, options: Options) -> Self {
        let (cg, cart) = (cg::Planner::new(model.clone()), cart::Planner::new(model.clone()));
        Solver { always_cg: is_always_cg(&model), cg, cart, model, options }
    }

    /// A solver for another model, which reuses the triangulation if the structure is unchanged.
    pub fn reloaded(&self, model: Arc<Model>) -> Solver {
        let (cg, cart) = (self.cg.reloaded(model.clone()), self.cart.reloaded(model.clone()));
        Solver { cg, cart, ..Solver::new(model, self.options.clone()) }
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    fn choose(&self, findings: &[Finding], wanted: &Wanted) -> Result<(Evidence, Choice), InferError> {
        let evidence = Evidence::new(&self.model, findings).ok_or(InferError::Impossible)?;
        let mut choice = Choice::new(&self.model, &evidence, wanted, self.always_cg, self.options.engine)?;
        if self.options.engine.is_none() && choice.engine == Engine::Cg && self.cart.has_sparse_tree() {
            let tables = self.cg.plan(evidence.clone(), wanted, &self.options).cost;
            if self.cart.beats_tables(tables.entries, tables.bytes, &evidence, wanted, &self.options) {
                choice.engine = Engine::Cart;
            }
        }
        Ok((evidence, choice))
    }

    /// A plan past the memory limit is still a plan; `start` and `solve` refuse it.
    pub fn plan(&self, findings: &[Finding], wanted: &Wanted) -> Result<Plan, InferError> {
        let (evidence, choice) = self.choose(findings, wanted)?;
        let (engine, reason) = (choice.engine, choice.reason(&self.model));
        let plan = Plan {
            engine,
            reason,
            tree: Arc::default(),
            retriangulated: false,
            table_entries: 0.0,
            clique_terms: Vec::new(),
            bytes: 0.0,
        };
        Ok(match engine {
            Engine::Cg => {
                let cg::Planned { case, cost, entries, retriangulated } =
                    self.cg.plan(evidence, wanted, &self.options);
                let tree = case.compiled.tree.clone();
                Plan { tree, retriangulated, table_entries: entries, bytes: cost.bytes, ..plan }
            }
            Engine::Cart => {
                let cart::Planned { tree, cost, retriangulated, .. } =
                    self.cart.plan(evidence, wanted, &self.options);
                Plan {
                    tree,
                    retriangulated,
                    table_entries: cost.terms,
                    clique_terms: cost.by_clique,
                    bytes: cost.bytes,
                    ..plan
                }
            }
            Engine::Sampling => plan,
        })
    }

    /// An exact engine before its first step. Sampling has no steps: that is `Unsupported`.
    pub fn start(&self, findings: &[Finding], wanted: &Wanted) -> Result<Box<dyn Propagation>, InferError> {
        let (evidence, choice) = self.choose(findings, wanted)?;
        self.start_exact(evidence, &choice, wanted)
    }

    fn start_exact(
        &self,
        evidence: Evidence,
        choice: &Choice,
        wanted: &Wanted,
    ) -> Result<Box<dyn Propagation>, InferError> {
        match choice.engine {
            Engine::Cg => Ok(Box::new(Cg::new(self.cg.case(evidence, wanted, &self.options)?))),
            Engine::Cart => Ok(Box::new(self.cart.start(evidence, wanted, &self.options)?)),
            Engine::Sampling => Err(InferError::Unsupported(format!(
                "sampling has no steps, and {}",
                choice.reason(&self.model)
            ))),
        }
    }

    pub fn solve(&self, findings: &[Finding], wanted: &Wanted) -> Result<Box<dyn Posterior>, InferError> {
        let (evidence, choice) = self.choose(findings, wanted)?;
        self.solve_chosen(evidence, &choice, wanted)
    }

    fn solve_chosen(
        &self,
        evidence: Evidence,
        choice: &Choice,
        wanted: &Wanted,
    ) -> Result<Box<dyn Posterior>, InferError> {
        if choice.engine == Engine::Sampling {
            return Ok(Box::new(Sampler::new(self.model.clone(), evidence, wanted, self.options.clone())?));
        }
        let mut engine = self.start_exact(evidence, choice, wanted)?;
        engine.finish()?;
        Ok(engine)
    }

    /// The indices of a smallest subset of impossible findings that is still impossible.
    /// Where the model is too costly to search whole, it is one from which none can be dropped.
    pub fn clash(&self, findings: &[Finding]) -> Vec<usize> {
        let entries = self.plan(findings, &Wanted::Evidence).map_or(0.0, |plan| plan.table_entries);
        let budget = CLASH_WORK / (entries + 1e3 * self.model.len() as f64);
        // Searched in the order of the variables, so that the order of typing does not matter.
        let mut order: Vec<usize> = (0..findings.len()).collect();
        order.sort_by_key(|&index| findings[index].var);
        let mut worker = self.worker();
        let found = clash::smallest(findings.len(), budget.min(5e3) as usize, |subset| {
            let subset: Vec<Finding> = subset.iter().map(|&at| findings[order[at]].clone()).collect();
            matches!(worker.solve(&subset, &Wanted::Evidence), Err(InferError::Impossible))
        });
        let mut found: Vec<usize> = found.into_iter().map(|at| order[at]).collect();
        found.sort_unstable();
        found
    }

    pub fn worker(&self) -> Worker<'_> {
        Worker { solver: self, cg: None, other: None }
    }
}

impl Worker<'_> {
    pub fn solve(&mut self, findings: &[Finding], wanted: &Wanted) -> Result<&dyn Posterior, InferError> {
        let solver = self.solver;
        let (evidence, choice) = solver.choose(findings, wanted)?;
        if choice.engine != Engine::Cg {
            return Ok(&**self.other.insert(solver.solve_chosen(evidence, &choice, wanted)?));
        }
        let case = solver.cg.case(evidence, wanted, &solver.options)?;
        let engine = match &mut self.cg {
            Some(engine) => engine.reuse(case),
            empty => empty.insert(Cg::new(case)),
        };
        engine.finish()?;
        Ok(engine)
    }
}
