//! Editing, opening and exporting.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::{Deed, usage};
use crate::format::write_atomically;
use crate::tui::actions::Action;
use crate::tui::app::{App, Effect};
use crate::tui::overlays::{Menu, Overlay, Page, Purpose};
use crate::workbench::{Export, Notice, Outcome, Source};

/// A path as typed: it may be quoted, or start with `~/`.
pub fn path(text: &str) -> PathBuf {
    let unquoted = ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let text = unquoted.unwrap_or(text);
    let at_home = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    at_home.unwrap_or_else(|| text.into())
}

impl App {
    /// At the first error if a file is broken, and otherwise at the selection.
    pub(super) fn edit(&mut self) {
        match self.bench.broken_place() {
            Some((path, line)) => self.effect = Some(Effect::Edit(path.to_owned(), line)),
            None => self.edit_at(self.selected().map_or(1, |var| self.bench.document().line(var))),
        }
    }

    pub(super) fn edit_at(&mut self, line: usize) {
        match self.bench.document().source() {
            Source::File(path) => self.effect = Some(Effect::Edit(path.clone(), line)),
            built_in => self.ask(Purpose::SaveCopy(line), &built_in.name()),
        }
    }

    /// Writes the built-in model to a new file, follows that file, and edits it.
    pub(super) fn save_copy(&mut self, name: &str, line: usize) -> Result<()> {
        if let Source::BuiltIn { text, .. } = *self.bench.document().source() {
            let mut path = path(name);
            ensure!(path.file_name().is_some(), "the copy needs a name");
            if path.extension().is_none_or(|extension| extension != "ron") {
                path.as_mut_os_string().push(".ron");
            }
            ensure!(!path.exists(), "{} exists: choose another name, or :open it", path.display());
            write_atomically(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
            self.bench.adopt(Source::File(path));
        }
        self.edit_at(line);
        Ok(())
    }

    pub(super) fn open(&mut self, name: &str) -> Result<()> {
        ensure!(!name.is_empty(), usage(Action::Open));
        let source = Source::named(path(name));
        if source != *self.bench.document().source() {
            return self.leave(&format!("open {}", source.name()), Deed::Open(source));
        }
        self.bench.reload();
        Ok(())
    }

    pub(super) fn export(&mut self, argument: &str) -> Result<()> {
        let (first, rest) = argument.split_once(char::is_whitespace).unwrap_or((argument, ""));
        let (subject, name) = match Export::SUBJECTS.contains(&first) {
            true => (Some(first), rest.trim()),
            false => (None, argument),
        };
        ensure!(!name.is_empty(), "write :export FILE.json, FILE.csv, network FILE.dot or tree FILE.dot");
        let path = path(name);
        let what = Export::choose(subject, &path).map_err(anyhow::Error::msg)?;
        if path.exists() {
            self.overlay = Some(Overlay::Menu(Menu::replacing(&path, Deed::Overwrite(what, path.clone()))));
        } else {
            self.bench.export(what, path);
        }
        Ok(())
    }

    /// Everything that a banner may have had to cut short.
    pub(super) fn warnings(&mut self) {
        let mut parts: Vec<String> = self.bench.broken().iter().map(ToString::to_string).collect();
        if let Outcome::Failed(reason) = &self.bench.snapshot().outcome {
            parts.push(reason.clone());
        }
        parts.extend(self.bench.findings().set_aside().iter().map(|(_, why)| format!("set aside: {why}")));
        parts.extend(self.bench.document().warnings.iter().cloned());
        parts.extend(self.bench.learning().iter().flat_map(|learning| learning.warnings.clone()));
        parts.dedup();
        if parts.is_empty() {
            self.notice = Some(Notice::good("There are no errors or warnings."));
        } else {
            self.overlay = Some(Overlay::Page(Page::text("Errors and warnings", parts.join("\n\n"))));
        }
    }
}
