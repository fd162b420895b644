//! Fitting in the background. The fit takes the place of the file's numbers until it is written or discarded.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::baseline::Origin;
use super::snapshot::advice;
use super::{Change, Document, Notice, Sheet, Source, Update, Workbench};
use crate::format;
use crate::infer::{InferError, Options};
use crate::learn::{self, Fit, LearnError, Settings};
use crate::model::{Model, Network};

const REPORT_EVERY: Duration = Duration::from_millis(80);

#[derive(Clone, Default)]
pub struct Learning {
    /// The name of the data file.
    pub file: String,
    /// The log-likelihood at the start and after each iteration.
    pub trace: Vec<f64>,
    /// Which random start is on trial.
    pub restart: Option<usize>,
    /// `None` while it runs.
    pub fit: Option<Arc<Fit>>,
    pub warnings: Vec<String>,
    /// The unwritten fit that this one started from, which returns if this one fails.
    earlier: Option<Box<Learning>>,
}

/// How far a fit has come, with its best network.
pub type Lesson = Result<(Learning, Arc<Network>)>;

impl Workbench {
    pub fn learning(&self) -> Option<&Learning> {
        self.learning.as_ref()
    }

    pub fn is_learning(&self) -> bool {
        self.learning.as_ref().is_some_and(|learning| learning.fit.is_none())
    }

    /// Starts from the numbers on show.
    pub fn learn(&mut self, sheet: Sheet) {
        let (model, post) = (self.findings.plain_model().clone(), self.post.clone());
        let options = Options { samples: Settings::default().options.samples, ..self.options() };
        let earlier = self
            .learning
            .take()
            .and_then(|old| if old.fit.is_some() { Some(Box::new(old)) } else { old.earlier });
        self.learning = Some(Learning { file: sheet.source.name(), earlier, ..Learning::default() });
        if self.question.baseline.0 != Origin::Pinned {
            self.question.baseline = (Origin::BeforeFit, self.question.case.clone());
        }
        self.learner.start(move |cancel| {
            let settings =
                Settings { options: Options { cancel: cancel.clone(), ..options }, ..Settings::default() };
            let report = |lesson| post(Update::Learned(cancel.clone(), Box::new(lesson)));
            report(fit(&model, &sheet, &settings, &report));
        });
    }

    /// Returns to the numbers in the file.
    pub fn discard_fit(&mut self) {
        self.return_to(None);
    }

    fn return_to(&mut self, learning: Option<Learning>) {
        self.learner.abandon();
        self.learning = learning;
        self.rebind_findings();
        if self.question.baseline.0 != Origin::Pinned {
            self.question.baseline = self.prior();
        }
        self.ask();
        self.read_rows_anew();
    }

    /// Binds the findings to the document, with the numbers of a finished fit in place of its own.
    pub(super) fn rebind_findings(&mut self) {
        let (own, fit) =
            (&self.document.model, self.learning.as_ref().and_then(|learning| learning.fit.as_ref()));
        let fitted =
            fit.map(|fit| Arc::new(Model::with_slices(fit.network.clone(), own.slices().unwrap_or(0))));
        self.findings.rebind(fitted.unwrap_or_else(|| own.clone()), self.document.series.clone());
    }

    /// Writes the fit, and follows that file from now on. Returns the warnings of its format.
    pub fn write_fit(&mut self, path: PathBuf) -> Result<Vec<String>> {
        let fit =
            self.learning.as_ref().and_then(|learning| learning.fit.as_ref()).context("there is no fit")?;
        let warnings = format::save(&path, &fit.network, Some(&self.document.loaded))?;
        self.learning = None;
        self.adopt(Source::File(path));
        self.show(Document::load(self.document.recipe.clone(), &self.options())?, false);
        Ok(warnings)
    }

    pub(super) fn absorb_lesson(&mut self, lesson: Lesson) -> Option<Change> {
        let earlier = self.learning.take().and_then(|learning| learning.earlier);
        let (learning, network) = match lesson {
            Ok(lesson) => lesson,
            Err(error) => {
                self.return_to(earlier.map(|earlier| *earlier));
                return Some(Change::Notice(Notice::error(advice(&format!(
                    "Nothing was learned: {error:#}"
                )))));
            }
        };
        let is_done = learning.fit.is_some();
        self.learning = Some(Learning { earlier: earlier.filter(|_| !is_done), ..learning });
        // Marginals that are slower than the fit would otherwise never be finished.
        if is_done || !self.is_stale() {
            let model = Model::with_slices(network, self.model().slices().unwrap_or(0));
            self.findings.rebind(Arc::new(model), self.document.series.clone());
            self.ask();
        }
        is_done.then(|| self.read_rows_anew()).map(|()| Change::Fitted)
    }
}

fn fit(model: &Model, sheet: &Sheet, settings: &Settings, report: &dyn Fn(Lesson)) -> Lesson {
    let (data, warnings) = sheet.data(model)?;
    let mut learning = Learning { file: sheet.source.name(), warnings, ..Learning::default() };
    let (mut traces, mut reported) = (Vec::<Vec<f64>>::new(), None::<Instant>);
    let mut progress = |progress: learn::Progress| {
        if progress.restart != learning.restart {
            // The chosen start carries on from its own trial, which was the best.
            traces.push(std::mem::take(&mut learning.trace));
            let end = |trace: &&Vec<f64>| trace.last().copied().unwrap_or(f64::NEG_INFINITY);
            let best = traces.iter().max_by(|a, b| end(a).total_cmp(&end(b)));
            learning.trace = best.filter(|_| progress.restart.is_none()).cloned().unwrap_or_default();
        }
        learning.restart = progress.restart;
        learning.trace.resize(progress.iteration, f64::NAN);
        learning.trace.push(progress.log_likelihood);
        if reported.is_none_or(|at| at.elapsed() > REPORT_EVERY) {
            reported = Some(Instant::now());
            report(Ok((learning.clone(), progress.network.clone())));
        }
    };
    let fit = learn::fit(model.network(), &data, settings, &mut progress).map_err(|error| match error {
        LearnError::Infer(InferError::Cancelled) => anyhow::anyhow!("it was stopped in its first pass"),
        other => other.into(),
    })?;
    let loosened = fit.loosened.iter().map(|row| format!("the starting values were loosened, because {row}"));
    learning.warnings.extend(loosened.chain(fit.warnings.iter().map(|warning| warning.text(&fit.network))));
    let (network, trace) = (fit.network.clone(), fit.trace.clone());
    Ok((Learning { trace, restart: None, fit: Some(Arc::new(fit)), ..learning }, network))
}
