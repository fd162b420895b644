//! Asking one network many questions.

use std::fmt;
use std::sync::Arc;

use super::error::require;
use super::{Error, Findings, Network, Options, Posterior, Result};
use crate::infer::temporal::{self, Pass};
use crate::infer::{self, InferError, Wanted};
use crate::model::Model;

/// Answers queries on a network.
///
/// It keeps the junction tree that its first query builds, so make one and ask it many times.
/// Threads may share it.
pub struct Solver {
    inner: infer::Solver,
    pass: Pass,
}

impl Solver {
    /// A solver for a network that has all its numbers.
    pub fn new(network: &Network, options: &Options) -> Result<Solver> {
        let (network, inner) = (network.known()?, options.over(infer::Options::default())?);
        require(
            network.slices.is_some() || !options.concern_time(),
            "`slices`, `filter` and `collapse` need a temporal network, and this one declares no slices",
        )?;
        let model = Model::with_slices(network.clone(), options.slices.or(network.slices).unwrap_or(0));
        temporal::check_slices(&model, &inner).map_err(|why| Error::inference(InferError::TooLarge(why)))?;
        Ok(Solver { inner: infer::Solver::new(Arc::new(model), inner), pass: options.pass })
    }

    /// A solver in which these variables are set from outside, their incoming arcs cut. Each
    /// finding must name one state or one value, and replaces any earlier setting of its variable.
    pub fn intervene(&self, settings: &Findings) -> Result<Solver> {
        let model = self.inner.model();
        let model = model.intervene_as(&settings.resolve(model)?).map_err(Error::input)?;
        Ok(Solver { inner: self.inner.reloaded(Arc::new(model)), pass: self.pass })
    }

    /// The posterior of every variable.
    pub fn query(&self, findings: &Findings) -> Result<Posterior> {
        self.solve(findings, Wanted::All)
    }

    /// The posterior of these variables only, which can cost far less. A vector's name stands for
    /// all its components, and a name without `@` for all its slices.
    pub fn query_for(
        &self,
        findings: &Findings,
        targets: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Posterior> {
        let mut vars = Vec::new();
        for name in targets {
            vars.extend(self.inner.model().target_list(name.as_ref()).map_err(Error::input)?);
        }
        vars.sort_unstable();
        vars.dedup();
        self.solve(findings, if vars.is_empty() { Wanted::Evidence } else { Wanted::Vars(vars) })
    }

    fn solve(&self, findings: &Findings, wanted: Wanted) -> Result<Posterior> {
        let model = self.inner.model();
        let findings = findings.resolve(model)?;
        match temporal::solve(&self.inner, &findings, &wanted, self.pass) {
            Ok(inner) => Ok(Posterior { model: model.clone(), inner, wanted }),
            Err(InferError::Impossible) => {
                let clash = temporal::clash(&self.inner, &findings, self.pass);
                let clash: Vec<_> = clash.into_iter().map(|index| findings[index].clone()).collect();
                let texts = clash.iter().map(|finding| finding.text(model)).collect();
                Err(Error::clashing(model.clash_sentence(&clash), texts))
            }
            Err(error) => Err(Error::inference(error)),
        }
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Solver").field("variables", &self.inner.model().len()).finish_non_exhaustive()
    }
}
