//! Opening documents, and following their files.

use std::path::Path;

use anyhow::{Error, Result};

use super::baseline::Origin;
use super::{
    Change, Document, Findings, Notice, Outcome, Recipe, Snapshot, Source, Update, Watch, Workbench,
};
use crate::infer::temporal::Pass;

impl Workbench {
    /// Why the files on disk are not what is on show.
    pub fn broken(&self) -> Option<&Error> {
        self.broken.as_ref()
    }

    /// The file and the line of the first error.
    pub fn broken_place(&self) -> Option<(&Path, usize)> {
        let error = self.broken()?.to_string();
        self.document.recipe.paths().find_map(|path| {
            let name = format!("{}:", path.file_name()?.to_string_lossy());
            Some((path, error.split(&name).skip(1).find_map(|rest| rest.split(':').next()?.parse().ok())?))
        })
    }

    pub fn is_watching(&self) -> bool {
        self.watches.len() == self.document.recipe.paths().count()
    }

    /// Reads a document in the background. If its model is the open one, the session carries on.
    pub fn open(&self, recipe: Recipe) {
        self.loader.submit(recipe);
    }

    pub fn reload(&self) {
        self.open(self.document.recipe.clone());
    }

    /// Follows a file that holds a copy of the open model.
    pub fn adopt(&mut self, source: Source) {
        self.document.recipe.source = source;
        self.start_watching();
    }

    pub(super) fn absorb_document(&mut self, recipe: Recipe, read: Result<Box<Document>>) -> Option<Change> {
        let is_same = recipe == self.document.recipe;
        let change = match read {
            Err(error) if is_same => {
                self.broken = Some(error);
                None
            }
            Err(error) => return Some(Change::NotOpened(error)),
            Ok(document) if recipe.source == *self.document.source() => self.carry_on(*document),
            Ok(document) => {
                self.findings = Findings::new(document.model.clone(), document.series.clone());
                self.approach.pass = Pass::default();
                self.breakpoints.clear();
                self.close_rows();
                self.drop_fit();
                self.show(*document, true);
                Some(Change::Opened)
            }
        };
        if !is_same {
            self.start_watching();
        }
        change
    }

    fn carry_on(&mut self, document: Document) -> Option<Change> {
        if document.means_the_same(&self.document) {
            self.document = Document { model: self.document.model.clone(), ..document };
            return self.broken.take().map(|_| Change::Notice(Notice::good("The file is good again.")));
        }
        // A fit outlives another series or another number of slices.
        let drops_fit = self.learning.is_some() && document.model.network() != self.document.model.network();
        let old = self.model().clone();
        let file = match &document.recipe.series {
            Some(sheet) if document.series != self.document.series => sheet.source.name(),
            _ => document.source().name(),
        };
        let is_saved = document.recipe == self.document.recipe;
        if drops_fit {
            self.drop_fit();
        }
        if document.model.slices().is_none() {
            self.approach.pass = Pass::default();
        }
        // In a burst of saves, the baseline stays the last answer that was seen.
        let is_kept = matches!(
            (self.question.baseline.0, &self.snapshot.outcome),
            (Origin::Pinned, _) | (Origin::BeforeSave, Outcome::Pending)
        );
        if !is_kept {
            self.question.baseline = (Origin::BeforeSave, self.question.case.clone());
        }
        let ended = if self.snapshot.stepping().is_some() {
            " Its steps are new, so stepping has ended."
        } else {
            ""
        };
        self.show(document, !is_kept && !is_saved);
        let notice = match (drops_fit, is_saved) {
            (true, _) => Some(Notice::warning(format!("Reloaded {file}, which discards the fit."))),
            (false, true) => {
                Some(Notice::good(format!("Reloaded {file}. The baseline shows what moved.{ended}")))
            }
            (false, false) => None,
        };
        Some(Change::Reloaded { old, notice })
    }

    fn drop_fit(&mut self) {
        self.learner.abandon();
        self.learning = None;
    }

    pub(super) fn show(&mut self, document: Document, resets_baseline: bool) {
        (self.document, self.broken) = (document, None);
        self.rebind_findings();
        self.snapshot = Snapshot::pending(self.model().clone(), self.findings.active().clone());
        // Its variable is one of the old model.
        self.look.explain = None;
        if resets_baseline {
            self.question.baseline = self.prior();
        }
        self.ask();
        self.read_rows_anew();
    }

    pub(super) fn start_watching(&mut self) {
        let watch = |path: &Path| {
            let post = self.post.clone();
            let complain = |error: &notify::Error| {
                let text = format!("Cannot watch {} ({error}). :reload reads it again.", path.display());
                (self.post)(Update::Notice(Notice::warning(text)));
            };
            Watch::new(path, move || post(Update::FileChanged)).inspect_err(complain).ok()
        };
        self.watches = self.document.recipe.paths().filter_map(watch).collect();
    }
}
