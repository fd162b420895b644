//! Fitting a network to data, and scoring it.

use std::fmt;

use super::error::require;
use super::{Data, Error, Network, Options, Result};
use crate::infer;
use crate::learn::{self, Settings, Stop};

/// How learning climbs the likelihood. Complete data needs no climbing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Expectation maximisation, which is the default.
    Em,
    /// EM that updates after each batch of rows, for large data.
    Incremental,
    /// L-BFGS on the exact gradient. Where rows must be sampled, EM is used.
    Gradient,
}

/// The settings of [`Network::learn`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Learning {
    settings: Settings,
    options: Options,
}

impl Learning {
    /// The defaults: maximum likelihood by EM.
    pub fn new() -> Self {
        Learning::default()
    }

    /// How to climb.
    pub fn method(mut self, method: Method) -> Self {
        self.settings.method = match method {
            Method::Em => learn::Method::Em,
            Method::Incremental => learn::Method::Incremental,
            Method::Gradient => learn::Method::Gradient,
        };
        self
    }

    /// Adds this many counts to each cell of each table of probabilities (a Dirichlet prior).
    pub fn prior(mut self, counts: f64) -> Self {
        self.settings.prior.counts = counts;
        self
    }

    /// Adds this many imaginary rows to each Gaussian leaf (a Normal-Wishart prior).
    pub fn gaussian_prior(mut self, rows: f64) -> Self {
        self.settings.prior.rows = rows;
        self
    }

    /// Stops when less log-likelihood than this is left to gain.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = tolerance;
        self
    }

    /// Stops after this many iterations, converged or not.
    pub fn max_iterations(mut self, iterations: usize) -> Self {
        self.settings.max_iterations = iterations;
        self
    }

    /// How many random starts to try when unknown distributions meet hidden variables.
    pub fn restarts(mut self, restarts: usize) -> Self {
        self.settings.restarts = restarts;
        self
    }

    /// The engine, memory limit, seed and samples per row.
    pub fn options(self, options: Options) -> Self {
        Learning { options, ..self }
    }

    fn checked(&self) -> Result<Settings> {
        let Settings { prior, tolerance, max_iterations, restarts, .. } = self.settings;
        let is_amount = |x: f64| (0.0..1e300).contains(&x);
        require(is_amount(prior.counts) && is_amount(prior.rows), "a prior is a number, 0 or more")?;
        require(is_amount(tolerance) && tolerance > 0.0, "the tolerance is a number above 0")?;
        require(max_iterations > 0 && restarts > 0, "`max_iterations` and `restarts` must be at least 1")?;
        Ok(Settings { options: per_row(&self.options)?, ..self.settings.clone() })
    }
}

fn per_row(options: &Options) -> Result<infer::Options> {
    require(!options.concern_time(), "`slices`, `filter` and `collapse` are for queries, not for data")?;
    options.over(Settings::default().options)
}

impl Network {
    /// Fits the free parameters to data, starting from those in this network.
    pub fn learn(&self, data: &Data, learning: &Learning) -> Result<Fit> {
        let (data, settings) = (data.suited_to(self)?, learning.checked()?);
        require(data.has_values(), "the data has no values to learn from")?;
        let inner = learn::fit(&self.inner, data, &settings, &mut |_| {}).map_err(Error::learning)?;
        Ok(Fit { network: Network { inner: inner.network.clone(), origin: self.origin.clone() }, inner })
    }

    /// The likelihood of data. A row of probability zero is an error that names it.
    pub fn score(&self, data: &Data, options: &Options) -> Result<Score> {
        let score = learn::score(self.known()?, data.suited_to(self)?, &per_row(options)?);
        let score = score.map_err(Error::inference)?;
        score.impossible.map_or(Ok(()), Err).map_err(Error::learning)?;
        Ok(Score {
            log_likelihood: score.log_likelihood,
            exact: score.approximation.is_none(),
            cases: score.cases,
        })
    }
}

/// The result of [`Network::learn`].
#[derive(Clone)]
pub struct Fit {
    network: Network,
    inner: learn::Fit,
}

impl Fit {
    /// The network with its fitted parameters.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The log-likelihood of the data under the fitted network, without any prior.
    pub fn log_likelihood(&self) -> f64 {
        self.inner.log_likelihood
    }

    /// False if the iterations ran out, or no step could climb further.
    pub fn converged(&self) -> bool {
        self.inner.stop == Stop::Converged
    }

    /// False if some row had to be sampled.
    pub fn is_exact(&self) -> bool {
        self.inner.approximation.is_none()
    }

    /// A fitted parameter such as `"mean"`, `"intercept"`, `"weight:PARENT"`, `"variance"` or
    /// `"p:STATE"`. A node's leaves count from 0 in the order written, those of its start last.
    ///
    /// `None` unless it is a free parameter. A tied one belongs to the node that spells it out.
    pub fn parameter(&self, node: &str, leaf: usize, name: &str) -> Option<f64> {
        let node = self.network.nodes().position(|declared| declared == node)?;
        let leaf = self.inner.leaves.iter().filter(|leaf| leaf.name.node == node).nth(leaf)?;
        leaf.parameters.iter().find(|parameter| parameter.name == name).map(|parameter| parameter.value)
    }

    /// What to know before trusting the fit, such as leaves that no data reached.
    pub fn warnings(&self) -> Vec<String> {
        let learn::Fit { loosened, warnings, network, .. } = &self.inner;
        let loosened =
            loosened.iter().map(|row| format!("the starting values were loosened, because under them {row}"));
        loosened.chain(warnings.iter().map(|warning| warning.text(network))).collect()
    }
}

impl fmt::Debug for Fit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Fit");
        fields.field("log_likelihood", &self.log_likelihood()).field("converged", &self.converged());
        fields.finish_non_exhaustive()
    }
}

/// The result of [`Network::score`].
#[derive(Clone, Debug)]
pub struct Score {
    log_likelihood: f64,
    exact: bool,
    cases: Vec<f64>,
}

impl Score {
    /// The natural logarithm of the likelihood of all the data.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// That of each row, or for a temporal network of each sequence.
    pub fn each(&self) -> &[f64] {
        &self.cases
    }

    /// False if some row had to be sampled.
    pub fn is_exact(&self) -> bool {
        self.exact
    }
}
