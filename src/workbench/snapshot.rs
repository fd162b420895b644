//! What the worker has found out, in a form that is cheap to send and to draw.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Baseline, Progress};
use crate::graph::JunctionTree;
use crate::infer::{InferError, Joint, Mixture, Moments, Plan, Posterior, PotentialView, Site};
use crate::model::{Finding, Model, Var};
use crate::report::Method;

/// Beyond this many components a marginal is drawn from its moments, and labelled so.
const MOST_COMPONENTS: usize = 1 << 16;

#[derive(Clone)]
pub struct Snapshot {
    pub model: Arc<Model>,
    /// The findings that it answers.
    pub findings: Arc<[Finding]>,
    pub outcome: Outcome,
    pub plan: Option<Plan>,
    /// `None` until it is final.
    pub log_evidence: Option<f64>,
    /// The engine that answered, and whether it is exact.
    pub method: Option<Method>,
    /// By variable; empty when there is no answer.
    pub marginals: Arc<[Marginal]>,
    /// By variable, the standard error of each state's probability or of the mean. Empty unless sampled.
    pub errors: Arc<[Vec<f64>]>,
    /// Whether more samples are being drawn.
    pub refining: bool,
    /// `None` for an engine without steps.
    pub progress: Option<Arc<Progress>>,
    pub baseline: Option<Baseline>,
    /// This and what follows are filled in as a [`Look`] asks.
    pub shapes: FxHashMap<Var, Shape>,
    pub potential: Option<(Site, PotentialView)>,
    pub joint: Option<(Vec<Var>, Computed<Joint>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Pending,
    Possible,
    /// A smallest set of findings that clash.
    Impossible(Vec<Finding>),
    /// The model has `Unknown` nodes, whose numbers are placeholders.
    Unlearned,
    Failed(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Marginal {
    /// The steps so far do not determine it.
    NotYet,
    States(Vec<f64>),
    Real(Moments),
}

/// A result, or why it was not computed.
type Computed<T> = Result<Arc<T>, String>;

/// The full marginal of a continuous variable.
pub type Shape = Computed<Mixture>;

/// What is on screen, and so worth computing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Look {
    pub mixtures: Vec<Var>,
    pub site: Option<Site>,
    pub joint: Option<Vec<Var>>,
    /// The event to explain.
    pub explain: Option<Finding>,
}

impl Snapshot {
    pub(super) fn pending(model: Arc<Model>, findings: Arc<[Finding]>) -> Self {
        Snapshot {
            model,
            findings,
            outcome: Outcome::Pending,
            plan: None,
            log_evidence: None,
            method: None,
            marginals: Arc::default(),
            errors: Arc::default(),
            refining: false,
            progress: None,
            baseline: None,
            shapes: FxHashMap::default(),
            potential: None,
            joint: None,
        }
    }

    pub fn marginal(&self, var: Var) -> &Marginal {
        self.marginals.get(var).unwrap_or(&Marginal::NotYet)
    }

    /// There is a tree even when it is too large to fill, but none for sampling.
    pub fn tree(&self) -> Option<&Arc<JunctionTree>> {
        let planned = self.plan.as_ref().map(|plan| &plan.tree);
        self.progress
            .as_ref()
            .map(|progress| &progress.tree)
            .or(planned)
            .filter(|tree| !tree.cliques.is_empty())
    }

    /// The timeline, while it is being stepped through.
    pub fn stepping(&self) -> Option<&Progress> {
        self.progress.as_deref().filter(|progress| !progress.live)
    }
}

impl Marginal {
    pub(super) fn read(model: &Model, posterior: &dyn Posterior, var: Var) -> Self {
        if model.is_discrete(var) {
            Marginal::States(posterior.probabilities(var))
        } else {
            Marginal::Real(posterior.moments(var))
        }
    }

    pub fn states(&self) -> Option<&[f64]> {
        match self {
            Marginal::States(probabilities) => Some(probabilities),
            _ => None,
        }
    }

    pub fn moments(&self) -> Option<Moments> {
        match self {
            Marginal::Real(moments) => Some(*moments),
            _ => None,
        }
    }
}

/// A message, with the workbench's commands in place of flags.
pub fn advice(message: &str) -> String {
    let renamed = [
        ("leave out --collapse", "write :collapse off"),
        ("--collapse", ":collapse"),
        ("--engine", ":engine"),
        ("--column VARIABLE=COLUMN", "VARIABLE=COLUMN after the file's name"),
        ("--column ", ""),
    ];
    renamed.iter().fold(message.to_owned(), |text, (flag, command)| text.replace(flag, command))
}

/// Fails only when cancelled: any other failure belongs to this one variable.
pub(super) fn read_shape(posterior: &dyn Posterior, var: Var) -> Result<Shape, InferError> {
    if posterior.sampled().is_none() && posterior.mixture_size(var) > MOST_COMPONENTS {
        return Ok(Err("too many components".to_owned()));
    }
    kept(posterior.mixture(var))
}

/// Turns a failure into a message to keep, unless it is a cancellation.
pub(super) fn kept<T>(result: Result<T, InferError>) -> Result<Computed<T>, InferError> {
    match result {
        Err(InferError::Cancelled) => Err(InferError::Cancelled),
        other => Ok(other.map(Arc::new).map_err(|error| advice(&error.to_string()))),
    }
}
