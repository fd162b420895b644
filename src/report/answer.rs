//! What a report is made from.

use crate::infer::{Component, Engine, InferError, Joint, Mixture, Moments, Posterior, Sampled};
use crate::model::{Finding, Model, Var};
use crate::text::thousands;

/// A posterior, with what was asked of it.
#[derive(Clone, Copy)]
pub struct Answer<'a> {
    pub model: &'a Model,
    pub posterior: &'a dyn Posterior,
    /// Shown in text only.
    pub findings: &'a [Finding],
    /// Whose marginals are reported.
    pub vars: &'a [Var],
    /// Whether `vars` were asked for by name, so that their mixtures are given at any size.
    pub named: bool,
    /// Whether each slice is conditioned on the findings up to it only.
    pub filtered: bool,
    /// Each as typed, with its probability.
    pub events: &'a [(String, f64)],
    pub joint: Option<&'a Joint>,
}

impl<'a> Answer<'a> {
    /// These marginals and nothing more.
    pub fn marginals(model: &'a Model, posterior: &'a dyn Posterior, vars: &'a [Var]) -> Self {
        Answer {
            model,
            posterior,
            findings: &[],
            vars,
            named: false,
            filtered: false,
            events: &[],
            joint: None,
        }
    }

    /// Refuses, before anything is printed, if a marginal has overflowed.
    pub fn checked(self) -> Result<Self, InferError> {
        for &var in self.vars.iter().filter(|&&var| !self.model.is_discrete(var)) {
            self.posterior.finite_moments(self.model, var)?;
        }
        Ok(self)
    }

    pub fn method(&self) -> Method {
        Method::of(self.posterior, self.filtered)
    }

    /// The mixture of a continuous variable, unless it is unnamed and may have over `most` components.
    pub(super) fn mixture(&self, var: Var, most: usize) -> Result<Option<Mixture>, InferError> {
        match self.posterior.mixture_size(var) {
            // One Gaussian is its own weak marginal, which costs no PUSH.
            1 if self.posterior.engine() == Engine::Cg => {
                let Moments { mean, variance } = self.posterior.moments(var);
                Ok(Some(Mixture { components: vec![Component::normal(1.0, mean, variance)] }))
            }
            size if size > most && !self.named => Ok(None),
            _ => match self.posterior.mixture(var) {
                Err(InferError::TooLarge(_)) if !self.named => Ok(None),
                outcome => outcome.map(Some),
            },
        }
    }
}

/// How an answer was computed.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub engine: Engine,
    pub sampled: Option<Sampled>,
    pub collapsed: Option<usize>,
    pub filtered: bool,
}

impl Method {
    /// With fewer effective samples than this, standard errors are themselves unreliable.
    const FEW_SAMPLES: f64 = 200.0;

    pub fn of(posterior: &dyn Posterior, filtered: bool) -> Self {
        Method {
            engine: posterior.engine(),
            sampled: posterior.sampled(),
            collapsed: posterior.collapsed(),
            filtered,
        }
    }

    pub fn is_exact(&self) -> bool {
        self.sampled.is_none() && self.collapsed.is_none()
    }

    /// `CG, exact`, or how it is approximate.
    pub fn describe(&self) -> String {
        let quality = match (self.sampled, self.collapsed) {
            (Some(Sampled { samples, effective }), _) => {
                let (samples, effective) = (thousands(samples), thousands(effective.round() as usize));
                format!("approximate ({samples} samples, effective sample size {effective})")
            }
            (_, Some(k)) => format!("approximate (collapsed to {k} per configuration)"),
            _ => "exact".to_owned(),
        };
        format!("{}, {}{quality}", engine_title(self.engine), if self.filtered { "filtered, " } else { "" })
    }

    /// A sentence for when the samples are too few to trust.
    pub fn warning(&self) -> Option<String> {
        let Sampled { samples, effective } = self.sampled.filter(|s| s.effective < Self::FEW_SAMPLES)?;
        Some(format!(
            "the effective sample size is only {effective:.1} of {}, so these answers and their standard \
             errors are unreliable; raise --samples",
            thousands(samples)
        ))
    }
}

pub fn engine_title(engine: Engine) -> &'static str {
    match engine {
        Engine::Cg => "CG",
        Engine::Cart => "CART",
        Engine::Sampling => "Sampling",
    }
}
