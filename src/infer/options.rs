//! What a caller asks of an engine.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::InferError;
use crate::model::Var;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Cg,
    Cart,
    Sampling,
}

impl Engine {
    /// As in `--engine` and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Cg => "cg",
            Engine::Cart => "cart",
            Engine::Sampling => "sampling",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Options {
    /// `None` picks one from the model and the findings.
    pub engine: Option<Engine>,
    /// In bytes.
    pub max_memory: u64,
    pub seed: u64,
    /// How many samples the sampling engine draws.
    pub samples: usize,
    pub cancel: Cancel,
}

impl Default for Options {
    fn default() -> Self {
        Options { engine: None, max_memory: 4 << 30, seed: 0, samples: 200_000, cancel: Cancel::default() }
    }
}

/// A flag that another thread raises to stop a computation. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(pub Arc<AtomicBool>);

impl Cancel {
    pub fn set(&self, cancelled: bool) {
        self.0.store(cancelled, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<(), InferError> {
        if self.0.load(Ordering::Relaxed) { Err(InferError::Cancelled) } else { Ok(()) }
    }
}

/// What will be read from a posterior, so that the rest can be skipped.
#[derive(Clone, Debug, PartialEq)]
pub enum Wanted {
    /// Only the probability of the findings.
    Evidence,
    /// Marginals, mixtures and joints of these variables.
    Vars(Vec<Var>),
    /// The same of any variable, and the most probable configuration.
    All,
    /// As `All`, and the statistics of every family.
    Families,
}
