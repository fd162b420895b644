//! The state of a session, and the requests that keep its answer up to date.

use std::path::PathBuf;
use std::sync::Arc;

use super::baseline::{Case, Origin};
use super::worker::{Job, Question, Worker};
use super::{Breakpoint, Document, Export, Findings, Lane, Look, Outcome, Snapshot, Source, Travel, Watch};
use crate::format::LoadError;
use crate::infer::{Cancel, Move, Options};
use crate::model::{Finding, Model};

/// Carries an update from any thread to the one that owns the workbench.
pub type Post = Arc<dyn Fn(Update) + Send + Sync>;

pub enum Update {
    Snapshot(Box<Snapshot>),
    /// The share of the steps that is done.
    Working(f64),
    Notice(Notice),
    FileChanged,
    Loaded(Source, Result<Box<Document>, LoadError>),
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
    },
    Opened,
    NotOpened(LoadError),
}

pub struct Workbench {
    pub breakpoints: Vec<Breakpoint>,
    document: Document,
    findings: Findings,
    /// Why the file on disk is not the model on show.
    broken: Option<LoadError>,
    question: Question,
    snapshot: Snapshot,
    working: Option<f64>,
    look: Look,
    cancel: Cancel,
    post: Post,
    worker: Lane<Job>,
    loader: Lane<Source>,
    watch: Option<Watch>,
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
    /// Each of the first findings can be undone on its own.
    pub fn new(document: Document, first_findings: &[Finding], options: Options, post: Post) -> Self {
        let model = document.model.clone();
        let mut findings = Findings::new(model.clone());
        first_findings.iter().for_each(|finding| findings.add(finding));
        let case = Case { model: model.clone(), findings: findings.active().into() };
        let question = Question { baseline: prior(&model), case };
        let cancel = options.cancel.clone();
        let mut worker = Worker::new(question.clone(), options, post.clone());
        let loaded = post.clone();
        let mut workbench = Workbench {
            breakpoints: Vec::new(),
            snapshot: Snapshot::pending(model, question.case.findings.clone()),
            document,
            findings,
            broken: None,
            question,
            working: None,
            look: Look::default(),
            cancel,
            post,
            worker: Lane::batches(move |jobs, queue| worker.work(jobs, queue)),
            loader: Lane::newest(move |source: Source| {
                loaded(Update::Loaded(source.clone(), Document::load(source).map(Box::new)));
            }),
            watch: None,
        };
        workbench.start_watching();
        workbench.ask();
        workbench
    }

    pub fn document(&self) -> &Document {
        &self.document
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.document.model
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    /// The latest word from the worker. It is always about the present model.
    pub fn snapshot(&self) -> &Snapshot {
        &self.snapshot
    }

    pub fn broken(&self) -> Option<&LoadError> {
        self.broken.as_ref()
    }

    /// The line of the first error in a broken file.
    pub fn broken_line(&self) -> Option<usize> {
        let (error, name) = (self.broken()?.to_string(), self.document.source.name());
        error.split(&format!("{name}:")).skip(1).find_map(|rest| rest.split(':').next()?.parse().ok())
    }

    pub fn is_watching(&self) -> bool {
        self.watch.is_some()
    }

    pub fn is_busy(&self) -> bool {
        self.worker.is_busy() || self.loader.is_busy()
    }

    /// Whether the snapshot answers earlier findings.
    pub fn is_stale(&self) -> bool {
        self.snapshot.findings != self.question.case.findings
    }

    /// The share of a long propagation that is done.
    pub fn working(&self) -> Option<f64> {
        self.working
    }

    /// Edits the findings, and propagates if that changed them.
    pub fn change_findings<T>(&mut self, edit: impl FnOnce(&mut Findings) -> T) -> T {
        let result = edit(&mut self.findings);
        if *self.question.case.findings != *self.findings.active() {
            if self.question.baseline.0 == Origin::BeforeSave {
                self.question.baseline = prior(self.model());
            }
            self.ask();
        }
        result
    }

    /// Makes the present answer the baseline or, if it already is, returns to the prior.
    /// True if it is now pinned.
    pub fn toggle_pin(&mut self) -> bool {
        let pinned = (Origin::Pinned, self.question.case.clone());
        let pin = self.question.baseline != pinned;
        self.question.baseline = if pin { pinned } else { prior(self.model()) };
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
            self.look = look.clone();
            self.worker.submit(Job::Look(look));
        }
    }

    pub fn export(&self, what: Export, path: PathBuf) {
        self.worker.submit(Job::Export(what, path));
    }

    pub fn cancel(&self) {
        self.cancel.set(true);
    }

    /// Opens another model in the background, or reads the open one again.
    pub fn open(&self, source: Source) {
        self.loader.submit(source);
    }

    /// Follows a file that holds a copy of the open model.
    pub fn adopt(&mut self, path: PathBuf) {
        self.document.source = Source::File(path);
        self.start_watching();
    }

    pub fn absorb(&mut self, update: Update) -> Option<Change> {
        match update {
            Update::Snapshot(snapshot) if Arc::ptr_eq(&snapshot.model, self.model()) => {
                (self.snapshot, self.working) = (*snapshot, None);
            }
            Update::Snapshot(_) => {}
            Update::Working(share) => self.working = Some(share),
            Update::Notice(notice) => return Some(Change::Notice(notice)),
            Update::FileChanged => self.open(self.document.source.clone()),
            Update::Loaded(source, Err(error)) if source == self.document.source => self.broken = Some(error),
            Update::Loaded(_, Err(error)) => return Some(Change::NotOpened(error)),
            Update::Loaded(source, Ok(document)) if source == self.document.source => {
                return self.reload(*document);
            }
            Update::Loaded(_, Ok(document)) => {
                self.findings = Findings::new(document.model.clone());
                self.question.baseline = prior(&document.model);
                self.breakpoints.clear();
                self.show(*document);
                self.start_watching();
                return Some(Change::Opened);
            }
        }
        None
    }

    fn reload(&mut self, document: Document) -> Option<Change> {
        let old = self.model().clone();
        if document.model.network() == old.network() {
            self.document = Document { model: old, ..document };
            return self.broken.take().map(|_| Change::Notice(Notice::good("The file is good again.")));
        }
        self.findings.rebind(document.model.clone());
        self.question.baseline = match (&self.question.baseline, &self.snapshot.outcome) {
            // In a burst of saves, the baseline stays the last answer that was seen.
            (kept @ (Origin::Pinned, _), _) | (kept @ (Origin::BeforeSave, _), Outcome::Pending) => {
                kept.clone()
            }
            _ => (Origin::BeforeSave, self.question.case.clone()),
        };
        self.show(document);
        Some(Change::Reloaded { old })
    }

    fn show(&mut self, document: Document) {
        self.snapshot = Snapshot::pending(document.model.clone(), self.findings.active().into());
        (self.document, self.broken) = (document, None);
        self.ask();
    }

    fn ask(&mut self) {
        self.question.case = Case { model: self.model().clone(), findings: self.findings.active().into() };
        self.worker.interrupt(Job::Ask(self.question.clone()), || self.cancel());
    }

    fn start_watching(&mut self) {
        let post = self.post.clone();
        let watch =
            self.document.source.path().map(|path| Watch::new(path, move || post(Update::FileChanged)));
        self.watch = watch.transpose().unwrap_or_else(|error| {
            let text = format!("Cannot watch the file ({error}). :reload reads it again.");
            (self.post)(Update::Notice(Notice::warning(text)));
            None
        });
    }
}

impl Drop for Workbench {
    fn drop(&mut self) {
        self.cancel();
    }
}

fn prior(model: &Arc<Model>) -> (Origin, Case) {
    (Origin::Prior, Case { model: model.clone(), findings: Arc::default() })
}
