//! Reading an answer by name.

use std::fmt;
use std::sync::Arc;

use super::error::require;
use super::findings::variable;
use super::{Engine, Error, Result};
use crate::infer::{self, Wanted};
use crate::model::{Finding, Model, Var};

/// The distribution of the variables, observed ones too, given the findings of a query.
pub struct Posterior {
    pub(super) model: Arc<Model>,
    pub(super) inner: Box<dyn infer::Posterior>,
    /// Any variables in it ascend.
    pub(super) wanted: Wanted,
}

impl Posterior {
    /// False if the numbers come from sampling or from collapsing mixtures.
    pub fn is_exact(&self) -> bool {
        self.inner.is_exact()
    }

    /// The engine that answered.
    pub fn engine(&self) -> Engine {
        Engine::of(self.inner.engine())
    }

    /// The effective sample size, if the answer was sampled. Below a few hundred, distrust it.
    pub fn effective_samples(&self) -> Option<f64> {
        self.inner.sampled().map(|sampled| sampled.effective)
    }

    /// The natural logarithm of the probability, or density, of the findings.
    pub fn log_evidence(&self) -> f64 {
        self.inner.log_evidence()
    }

    /// The probability of each state of a discrete variable, in the order of
    /// [`Network::states`](crate::Network::states).
    pub fn probabilities(&self, variable: &str) -> Result<Vec<f64>> {
        Ok(self.inner.probabilities(self.of_kind(variable, true)?))
    }

    /// The probability of an event such as `"B=stable"` or `"0.5<D<2"`, written as for
    /// [`Findings::text`](crate::Findings::text).
    pub fn probability(&self, event: &str) -> Result<f64> {
        let event = Finding::parse(&self.model, event).map_err(Error::input)?;
        self.computed(event.var)?;
        self.inner.probability(&event).map_err(Error::inference)
    }

    /// The mean of a continuous variable.
    pub fn mean(&self, variable: &str) -> Result<f64> {
        Ok(self.moments(variable)?.mean)
    }

    /// The variance of a continuous variable.
    pub fn variance(&self, variable: &str) -> Result<f64> {
        Ok(self.moments(variable)?.variance)
    }

    fn moments(&self, variable: &str) -> Result<crate::infer::Moments> {
        self.inner.finite_moments(&self.model, self.of_kind(variable, false)?).map_err(Error::inference)
    }

    /// The least `x` with `P(variable <= x) >= p`, in the full mixture of a continuous variable.
    pub fn quantile(&self, variable: &str, p: f64) -> Result<f64> {
        require((0.0..=1.0).contains(&p), "a quantile's probability lies between 0 and 1")?;
        Ok(self.inner.mixture(self.of_kind(variable, false)?).map_err(Error::inference)?.quantile(p))
    }

    /// The standard error of each state's probability, or of the mean. Empty unless the answer was sampled.
    pub fn standard_errors(&self, name: &str) -> Result<Vec<f64>> {
        Ok(self.inner.standard_errors(self.computed(variable(&self.model, name)?)?))
    }

    fn of_kind(&self, name: &str, discrete: bool) -> Result<Var> {
        let var = variable(&self.model, name)?;
        match (self.model.is_discrete(var), discrete) {
            (true, false) => Err(Error::input(format!("`{name}` is discrete; ask for its probabilities"))),
            (false, true) => Err(Error::input(format!("`{name}` is continuous, so it has no states"))),
            _ => self.computed(var),
        }
    }

    fn computed(&self, var: Var) -> Result<Var> {
        match &self.wanted {
            Wanted::All | Wanted::Families => Ok(var),
            Wanted::Vars(vars) if vars.binary_search(&var).is_ok() => Ok(var),
            _ => Err(Error::input(format!("`{}` is not a target of this query", self.model.name(var)))),
        }
    }
}

impl fmt::Debug for Posterior {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Posterior");
        fields.field("engine", &self.engine()).field("log_evidence", &self.log_evidence());
        fields.finish_non_exhaustive()
    }
}
