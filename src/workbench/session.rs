//! The state of a session, and the requests that keep its answer up to date.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Error, Result};

use super::baseline::Origin;
use super::case::Case;
use super::errand::Errand;
use super::learning::Lesson;
use super::rows::Table;
use super::worker::{Job, Question, Worker};
use super::{
    Approach, Breakpoint, Document, Explained, Export, Findings, Lane, Learning, Look, Recipe, Rows,
    Snapshot, Travel, Watch,
};
use crate::infer::temporal::Pass;
use crate::infer::{Cancel, Move, Options};
use crate::model::Model;

/// Carries an update from any thread to the one that owns the workbench.
pub type Post = Arc<dyn Fn(Update) + Send + Sync>;

pub enum Update {
    Snapshot(Box<Snapshot>),
    /// The share of the steps that is done.
    Working(f64),
    Notice(Notice),
    FileChanged,
    Loaded(Recipe, Result<Box<Document>>),
    /// This and the rest carry the flag of the errand that posts them.
    Explained(Cancel, Result<Arc<Explained>, String>),
    Learned(Cancel, Box<Lesson>),
    Rows(Cancel, Result<Box<Table>>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub tone: Tone,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Good,
    Warning,
    Error,
}

/// What an update did, where a view has to follow.
pub enum Change {
    Notice(Notice),
    /// The file was saved. Variables of the old model can be found again by name.
    Reloaded {
        old: Arc<Model>,
        notice: Option<Notice>,
    },
    Opened,
    NotOpened(Error),
    /// A fit has ended, and waits to be written.
    Fitted,
}

pub struct Workbench {
    pub breakpoints: Vec<Breakpoint>,
    pub(super) document: Document,
    pub(super) findings: Findings,
    pub(super) approach: Approach,
    pub(super) broken: Option<Error>,
    pub(super) question: Question,
    pub(super) snapshot: Snapshot,
    pub(super) look: Look,
    pub(super) explanation: Option<Result<Arc<Explained>, String>>,
    pub(super) learning: Option<Learning>,
    pub(super) rows: Option<Rows>,
    pub(super) post: Post,
    pub(super) worker: Lane<Job>,
    pub(super) loader: Lane<Recipe>,
    pub(super) explainer: Errand,
    pub(super) learner: Errand,
    pub(super) reader: Errand,
    pub(super) watches: Vec<Watch>,
    working: Option<f64>,
    /// Its flag cancels the worker.
    options: Options,
}

impl Notice {
    pub fn good(text: impl Into<String>) -> Self {
        Notice { tone: Tone::Good, text: text.into() }
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Notice { tone: Tone::Warning, text: text.into() }
    }

    pub fn error(text: impl Into<String>) -> Self {
        Notice { tone: Tone::Error, text: text.into() }
    }
}

impl Workbench {
    pub fn new(document: Document, findings: Findings, options: Options, pass: Pass, post: Post) -> Self {
        let (model, approach) = (findings.model().clone(), Approach { engine: options.engine, pass });
        let case = Case { model: model.clone(), findings: findings.active().clone(), approach };
        let question = Question { baseline: (Origin::Prior, case.clone()), case };
        let mut worker = Worker::new(question.clone(), options.clone(), post.clone());
        let (loaded, limits) = (post.clone(), options.clone());
        let mut workbench = Workbench {
            breakpoints: Vec::new(),
            snapshot: Snapshot::pending(model, question.case.findings.clone()),
            document,
            findings,
            approach,
            broken: None,
            question,
            look: Look::default(),
            explanation: None,
            learning: None,
            rows: None,
            post,
            worker: Lane::batches(move |jobs, queue| worker.work(jobs, queue)),
            loader: Lane::newest(move |recipe: Recipe| {
                loaded(Update::Loaded(recipe.clone(), Document::load(recipe, &limits).map(Box::new)));
            }),
            explainer: Errand::new(),
            learner: Errand::new(),
            reader: Errand::new(),
            watches: Vec::new(),
            working: None,
            options,
        };
        workbench.question.baseline = workbench.prior();
        workbench.start_watching();
        workbench.ask();
        workbench
    }

    pub fn document(&self) -> &Document {
        &self.document
    }

    /// With the numbers of any fit, and under the interventions.
    pub fn model(&self) -> &Arc<Model> {
        self.findings.model()
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// The latest word from the worker. Its variables are always those of the present model.
    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    pub fn approach(&self) -> Approach {
        self.approach
    }

    pub fn is_busy(&self) -> bool {
        let errands = [&self.explainer, &self.learner, &self.reader];
        self.worker.is_busy() || self.loader.is_busy() || errands.into_iter().any(Errand::is_busy)
    }

    /// Whether the snapshot answers an earlier question.
    pub fn is_stale(&self) -> bool {
        let Case { model, findings, approach } = &self.question.case;
        self.snapshot.findings != *findings
            || !Arc::ptr_eq(&self.snapshot.model, model)
            || self.snapshot.method.is_some_and(|method| method.filtered != approach.pass.filter)
    }

    /// The share of a long propagation that is done.
    pub fn working(&self) -> Option<f64> {
        self.working
    }

    /// Edits the findings, and propagates if that changed them.
    pub fn change_findings<T>(&mut self, edit: impl FnOnce(&mut Findings) -> T) -> T {
        let result = edit(&mut self.findings);
        self.follow();
        result
    }

    pub fn change_approach(&mut self, edit: impl FnOnce(&mut Approach)) {
        edit(&mut self.approach);
        self.follow();
    }

    fn follow(&mut self) {
        if self.question.case != self.case() {
            if self.question.baseline.0 != Origin::Pinned {
                self.question.baseline = self.prior();
            }
            self.ask();
        }
    }

    /// Makes the present answer the baseline or, if it already is, returns to the prior.
    /// True if it is now pinned.
    pub fn toggle_pin(&mut self) -> bool {
        let pinned = (Origin::Pinned, self.question.case.clone());
        let pin = self.question.baseline != pinned;
        self.question.baseline = if pin { pinned } else { self.prior() };
        self.ask();
        pin
    }

    pub fn travel(&self, travel: Travel) {
        self.worker.submit(Job::Travel(travel));
    }

    pub fn run(&self) {
        self.worker.submit(Job::Run(self.breakpoints.clone()));
    }

    pub fn by_hand(&self, wish: Move) {
        self.worker.submit(Job::ByHand(wish));
    }

    /// True if the breakpoint is now set.
    pub fn toggle_breakpoint(&mut self, breakpoint: Breakpoint) -> bool {
        let found = self.breakpoints.iter().position(|set| *set == breakpoint);
        match found {
            Some(index) => _ = self.breakpoints.remove(index),
            None => self.breakpoints.push(breakpoint),
        }
        found.is_none()
    }

    pub fn look(&mut self, look: Look) {
        if look != self.look {
            if std::mem::replace(&mut self.look, look.clone()).explain != look.explain {
                self.explain_anew();
            }
            self.worker.submit(Job::Look(look));
        }
    }

    pub fn export(&self, what: Export, path: PathBuf) {
        self.worker.submit(Job::Export(what, path));
    }

    /// Stops a fit at its best so far, or else whatever is being computed.
    pub fn cancel(&self) {
        if self.is_learning() {
            return self.learner.stop();
        }
        self.reader.stop();
        self.options.cancel.set(true);
    }

    pub fn absorb(&mut self, update: Update) -> Option<Change> {
        match update {
            Update::Snapshot(snapshot) if Arc::ptr_eq(&snapshot.model, self.model()) => {
                (self.snapshot, self.working) = (*snapshot, None);
            }
            Update::Working(share) => self.working = Some(share),
            Update::Notice(notice) => return Some(Change::Notice(notice)),
            Update::FileChanged => self.reload(),
            Update::Loaded(recipe, read) => return self.absorb_document(recipe, read),
            Update::Explained(flag, found) if self.explainer.owns(&flag) => self.explanation = Some(found),
            Update::Learned(flag, lesson) if self.learner.owns(&flag) => return self.absorb_lesson(*lesson),
            Update::Rows(flag, table) if self.reader.owns(&flag) => return self.absorb_rows(table),
            Update::Snapshot(_) | Update::Explained(..) | Update::Learned(..) | Update::Rows(..) => {}
        }
        None
    }

    pub(super) fn ask(&mut self) {
        self.question.case = self.case();
        self.worker.interrupt(Job::Ask(self.question.clone()), || self.options.cancel.set(true));
        self.explain_anew();
    }

    pub(super) fn options(&self) -> Options {
        Options { engine: self.approach.engine, ..self.options.clone() }
    }

    /// The baseline before anything is typed.
    pub(super) fn prior(&self) -> (Origin, Case) {
        let (model, findings) = (self.findings.plain_model().clone(), self.document.series.clone());
        let origin = if findings.is_empty() { Origin::Prior } else { Origin::Series };
        (origin, Case { model, findings, approach: self.approach })
    }

    fn case(&self) -> Case {
        Case {
            model: self.model().clone(),
            findings: self.findings.active().clone(),
            approach: self.approach,
        }
    }
}

impl Drop for Workbench {
    fn drop(&mut self) {
        self.options.cancel.set(true);
    }
}
