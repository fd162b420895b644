//! Fitting a network: the choice of start and method, and the result.

use std::sync::Arc;

use super::data::Data;
use super::expectation::Approximation;
use super::family::Trouble;
use super::notes::{Warning, warnings};
use super::objective::{Objective, Point, Prior};
use super::parameters::Parameters;
use super::report::{self, LeafReport};
use super::score::{LearnError, impossible};
use super::search::{Progress, Run, Search};
use super::start::Starts;
use super::{edges, em, incremental, lbfgs};
use crate::infer::{InferError, Options};
use crate::model::Network;

/// How many EM iterations each random start gets before the best is chosen.
const TRIAL: usize = 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Taken whenever the data is complete. Asked for on other data, it is EM.
    ClosedForm,
    Em,
    /// EM that updates after each batch of rows.
    Incremental,
    /// L-BFGS. With sampled rows it is EM.
    Gradient,
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub method: Method,
    pub prior: Prior,
    /// Fitting stops when less log-likelihood than this is left to gain.
    pub tolerance: f64,
    pub max_iterations: usize,
    /// How many random starts to try when `Unknown` nodes meet hidden variables.
    pub restarts: usize,
    /// Its `samples` are per row, and its `cancel` ends the fit with the best network so far.
    pub options: Options,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            method: Method::Em,
            prior: Prior::default(),
            tolerance: 1e-6,
            max_iterations: 2000,
            restarts: 8,
            options: Options { samples: 1000, ..Options::default() },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Converged,
    IterationLimit,
    /// No step climbs, though the gradient is not zero.
    Stalled,
    Cancelled,
}

#[derive(Clone, Debug)]
pub struct Fit {
    pub network: Arc<Network>,
    /// Without the prior.
    pub log_likelihood: f64,
    /// The log-likelihood at the start and after each iteration.
    pub trace: Vec<f64>,
    /// The one that was used.
    pub method: Method,
    pub stop: Stop,
    /// How many starts were tried.
    pub starts: usize,
    /// `None` when every row had an exact answer.
    pub approximation: Option<Approximation>,
    /// Names the row for which the starting values had to be loosened, if any.
    pub loosened: Option<String>,
    pub leaves: Vec<LeafReport>,
    pub warnings: Vec<Warning>,
}

/// Fits the free parameters, calling `progress` after each step.
///
/// A fit that is cancelled before its first pass ends has nothing to return, and is an error.
pub fn fit(
    network: &Arc<Network>,
    data: &Data,
    settings: &Settings,
    progress: &mut dyn FnMut(Progress),
) -> Result<Fit, LearnError> {
    let parameters = Parameters::new(network);
    let objective = Objective::new(&parameters, data, settings.prior, &settings.options);
    let search = Search { objective, tolerance: settings.tolerance, restart: None, progress };
    let mut fitter = Fitter { search, data, settings, method: settings.method, loosened: None, starts: 0 };
    let mut run = fitter.start()?;
    let stop = match fitter.try_others(&mut run).and_then(|()| Ok(fitter.climb(&mut run)?)) {
        Ok(true) => Stop::Converged,
        Ok(false) if run.iterations() >= settings.max_iterations => Stop::IterationLimit,
        Ok(false) => Stop::Stalled,
        Err(LearnError::Infer(InferError::Cancelled)) => Stop::Cancelled,
        Err(error) => return Err(error),
    };
    if let Some(values) = run.interim.take() {
        let options = Options { cancel: Default::default(), ..settings.options.clone() };
        let point = Objective::new(&parameters, data, settings.prior, &options).evaluate(values)?;
        if point.height > run.point.height {
            fitter.search.advance(&mut run, point);
        }
    }
    let Run { point, trace, .. } = run;
    Ok(Fit {
        leaves: report::leaves(&parameters, &point.values, &point.seen, &[]),
        warnings: warnings(&fitter.search.objective, &point),
        log_likelihood: point.totals.log_likelihood,
        approximation: point.totals.approximation,
        network: point.network,
        trace,
        stop,
        method: fitter.method,
        starts: fitter.starts,
        loosened: fitter.loosened,
    })
}

struct Fitter<'a> {
    search: Search<'a>,
    data: &'a Data,
    settings: &'a Settings,
    method: Method,
    loosened: Option<String>,
    starts: usize,
}

impl Fitter<'_> {
    fn starts(&self) -> Starts<'_> {
        let Objective { parameters, spreads, .. } = &self.search.objective;
        Starts { parameters, spreads, data: self.data }
    }

    fn restarts(&self) -> usize {
        if self.starts().vary() { self.settings.restarts } else { 1 }
    }

    /// The next start. A zero in a table is taken as meant, unless the data is complete or a prior
    /// would lift it anyway.
    fn start(&mut self) -> Result<Run, LearnError> {
        self.starts += 1;
        self.search.restart = (self.restarts() > 1).then_some(self.starts);
        let mut values = self.starts().draw(self.settings.options.seed, self.starts);
        if self.settings.prior.counts > 0.0 {
            self.starts().lift(&mut values);
        }
        let mut point = self.search.objective.evaluate(values)?;
        if let Some(error) = impossible(&self.search.objective.expectation, self.data, &point.totals) {
            point = self.loosen(point)?;
            self.loosened = Some(error.to_string());
        }
        self.search.report(0, point.totals.log_likelihood, &point.network);
        Ok(Run::new(point))
    }

    /// Stretches uniform leaves over the values known to be theirs, or failing that over their columns.
    fn loosen(&mut self, mut point: Point) -> Result<Point, LearnError> {
        for over_columns in [false, true] {
            let mut values = point.values.clone();
            self.starts().widen(&mut values, (!over_columns).then_some(&point.seen));
            if !point.seen.inferred {
                self.starts().lift(&mut values);
            }
            if values != point.values && !point.totals.log_likelihood.is_finite() {
                point = self.search.objective.evaluate(values)?;
            }
        }
        impossible(&self.search.objective.expectation, self.data, &point.totals).map_or(Ok(point), Err)
    }

    /// Gives each random start a short trial, and leaves the best in `best`.
    fn try_others(&mut self, best: &mut Run) -> Result<(), LearnError> {
        if self.restarts() > 1 {
            self.method = Method::Em;
            let limit = TRIAL.min(self.settings.max_iterations);
            self.em(best, limit)?;
            while self.starts < self.restarts() {
                let mut run = self.start()?;
                let outcome = self.em(&mut run, limit);
                if self.merit(&run) > self.merit(best) {
                    *best = run;
                }
                outcome?;
            }
            self.search.restart = None;
            self.search.report(best.iterations(), best.point.totals.log_likelihood, &best.point.network);
        }
        Ok(())
    }

    /// A collapsed variance gives any height, so it loses to every fit without one.
    fn merit(&self, run: &Run) -> (isize, f64) {
        let troubles = self.search.objective.troubles(&run.point);
        (
            -(troubles.iter().filter(|(_, trouble)| *trouble == Trouble::Collapsed).count() as isize),
            run.point.height,
        )
    }

    fn em(&mut self, run: &mut Run, limit: usize) -> Result<bool, InferError> {
        let climb = if run.point.totals.approximation.is_some() { em::climb_sampled } else { em::climb };
        climb(&mut self.search, run, limit)
    }

    /// Returns whether it converged.
    fn climb(&mut self, run: &mut Run) -> Result<bool, InferError> {
        let limit = self.settings.max_iterations;
        self.method = match self.settings.method {
            _ if self.search.objective.has_closed_form(&run.point) => Method::ClosedForm,
            Method::Gradient if run.point.totals.approximation.is_some() => Method::Em,
            Method::ClosedForm => Method::Em,
            asked => asked,
        };
        match self.method {
            Method::ClosedForm => return em::solve(&mut self.search, run),
            Method::Incremental => incremental::sweep(&mut self.search, run, limit)?,
            Method::Em | Method::Gradient => {}
        }
        loop {
            let converged = match self.method {
                Method::Gradient => lbfgs::climb(&mut self.search, run, limit)?,
                _ => self.em(run, limit)?,
            };
            let can_judge = run.point.totals.approximation.is_none() && run.iterations() < limit;
            if !(can_judge && edges::leave(&mut self.search, run)?) {
                return Ok(converged);
            }
        }
    }
}
