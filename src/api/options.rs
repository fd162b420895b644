//! How to compute.

use super::Result;
use super::error::require;
use crate::infer;
use crate::infer::temporal::Pass;

/// A method of inference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Exact, for discrete and conditional Gaussian networks.
    Cg,
    /// Exact, for networks of decision trees.
    Cart,
    /// Likelihood weighting: approximate, for any network.
    Sampling,
}

impl Engine {
    pub(super) fn of(engine: infer::Engine) -> Engine {
        match engine {
            infer::Engine::Cg => Engine::Cg,
            infer::Engine::Cart => Engine::Cart,
            infer::Engine::Sampling => Engine::Sampling,
        }
    }

    fn inner(self) -> infer::Engine {
        match self {
            Engine::Cg => infer::Engine::Cg,
            Engine::Cart => infer::Engine::Cart,
            Engine::Sampling => infer::Engine::Sampling,
        }
    }
}

/// How to compute. Each option is named after the program's flag, by which messages refer to it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    engine: Option<Engine>,
    max_memory: Option<u64>,
    seed: Option<u64>,
    samples: Option<usize>,
    pub(super) slices: Option<usize>,
    pub(super) pass: Pass,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Options::default()
    }

    /// Insists on an engine. By default each query gets an exact one if any can answer it.
    pub fn engine(self, engine: Engine) -> Self {
        Options { engine: Some(engine), ..self }
    }

    /// Refuses a computation that needs more bytes than this. The default is 4 GiB.
    pub fn max_memory(self, bytes: u64) -> Self {
        Options { max_memory: Some(bytes), ..self }
    }

    /// Seeds sampling and random starts: the same seed gives the same result. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Options { seed: Some(seed), ..self }
    }

    /// How many samples to draw for a query, or for a row of data, that has no exact answer.
    pub fn samples(self, samples: usize) -> Self {
        Options { samples: Some(samples), ..self }
    }

    /// For queries in time: how many slices to unroll, in place of the network's default.
    pub fn slices(self, slices: usize) -> Self {
        Options { slices: Some(slices), ..self }
    }

    /// For queries in time: whether each slice is conditioned on the findings up to it only.
    pub fn filter(self, filter: bool) -> Self {
        Options { pass: Pass { filter, ..self.pass }, ..self }
    }

    /// For queries in time: approximates a switching model, keeping this many Gaussians per
    /// configuration between slices.
    pub fn collapse(self, gaussians: usize) -> Self {
        Options { pass: Pass { collapse: Some(gaussians), ..self.pass }, ..self }
    }

    pub(super) fn concern_time(&self) -> bool {
        self.slices.is_some() || self.pass != Pass::default()
    }

    /// Those that were set, and `defaults` for the rest.
    pub(super) fn over(&self, defaults: infer::Options) -> Result<infer::Options> {
        let counts = [self.samples, self.slices, self.pass.collapse];
        require(!counts.contains(&Some(0)), "`samples`, `slices` and `collapse` must be at least 1")?;
        Ok(infer::Options {
            engine: self.engine.map(Engine::inner),
            max_memory: self.max_memory.unwrap_or(defaults.max_memory),
            seed: self.seed.unwrap_or(defaults.seed),
            samples: self.samples.unwrap_or(defaults.samples),
            ..defaults
        })
    }
}
