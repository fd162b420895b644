//! The earlier answer that the present one is compared with.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::case::Case;
use super::snapshot::{Marginal, Shape, read_shape};
use crate::infer::{InferError, Posterior, Solver, Wanted, temporal};
use crate::model::{Model, Var};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Prior,
    /// The whole series, and nothing else.
    Series,
    Pinned,
    BeforeSave,
    BeforeFit,
}

/// Indexed by the variables and states of the present model.
#[derive(Clone)]
pub struct Baseline {
    origin: Origin,
    pub marginals: Arc<[Marginal]>,
    pub shapes: FxHashMap<Var, Shape>,
}

impl Baseline {
    pub fn label(&self) -> &'static str {
        match self.origin {
            Origin::Prior => "prior",
            Origin::Series => "whole series",
            Origin::BeforeFit => "before the fit",
            Origin::Pinned => "pinned",
            Origin::BeforeSave => "before the save",
        }
    }

    pub fn marginal(&self, var: Var) -> &Marginal {
        &self.marginals[var]
    }
}

/// A solved case, kept on the worker.
pub struct Reference {
    pub case: Case,
    /// Empty if the case has no answer.
    marginals: Arc<[Marginal]>,
    /// Kept only for mixtures, so a discrete model holds no second tree.
    posterior: Option<Box<dyn Posterior>>,
    shapes: FxHashMap<Var, Shape>,
}

impl Reference {
    pub fn new(case: Case, marginals: Arc<[Marginal]>, posterior: Box<dyn Posterior>) -> Self {
        let posterior = marginals.iter().any(|marginal| marginal.moments().is_some()).then_some(posterior);
        Reference { case, marginals, posterior, shapes: FxHashMap::default() }
    }

    /// Fails only when cancelled.
    pub fn solve(solver: &Solver, case: Case) -> Result<Self, InferError> {
        let other = case.other_solver(solver);
        let solve = || {
            temporal::solve(
                other.as_ref().unwrap_or(solver),
                &case.findings,
                &Wanted::All,
                case.approach.pass,
            )
        };
        match (!case.is_unlearned()).then(solve) {
            Some(Ok(posterior)) => {
                let read = |var| Marginal::read(&case.model, &*posterior, var);
                let marginals = case.model.vars().map(read).collect();
                Ok(Reference::new(case, marginals, posterior))
            }
            Some(Err(InferError::Cancelled)) => Err(InferError::Cancelled),
            _ => Ok(Reference {
                case,
                marginals: Arc::default(),
                posterior: None,
                shapes: FxHashMap::default(),
            }),
        }
    }

    pub fn baseline(&self, origin: Origin, model: &Arc<Model>) -> Option<Baseline> {
        if self.marginals.is_empty() {
            return None;
        }
        let marginals = if Arc::ptr_eq(model, &self.case.model) {
            self.marginals.clone()
        } else {
            model.vars().map(|var| self.matched(model, var).unwrap_or(Marginal::NotYet)).collect()
        };
        Some(Baseline { origin, marginals, shapes: FxHashMap::default() })
    }

    /// The mixture of the variable that has this name.
    pub fn shape(&mut self, name: &str) -> Result<Shape, InferError> {
        let (Some(var), Some(posterior)) = (self.case.model.var(name), &self.posterior) else {
            return Ok(Err(format!("{name} is new")));
        };
        if let Some(shape) = self.shapes.get(&var) {
            return Ok(shape.clone());
        }
        let shape = read_shape(&**posterior, var)?;
        self.shapes.insert(var, shape.clone());
        Ok(shape)
    }

    /// Variables and states are matched by name, and a renamed state by its place.
    fn matched(&self, model: &Model, var: Var) -> Option<Marginal> {
        let old = self.case.model.var(&model.name(var))?;
        let Some(states) = model.states(var) else {
            return self.marginals[old].moments().map(Marginal::Real);
        };
        let (old_states, probabilities) = (self.case.model.states(old)?, self.marginals[old].states()?);
        let before = |(place, state): (usize, &String)| {
            let renamed = old_states.get(place).is_some_and(|old| !states.contains(old));
            let index = old_states.iter().position(|old| old == state).or(renamed.then_some(place));
            index.map_or(0.0, |index| probabilities[index])
        };
        Some(Marginal::States(states.iter().enumerate().map(before).collect()))
    }
}
