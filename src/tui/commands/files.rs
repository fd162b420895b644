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
    pub(super) fn edit(&mut self) {
        let document = self.bench.document();
        let Some(path) = document.source.path() else {
            return self.ask(Purpose::SaveCopy, &document.source.name());
        };
        let line = self.selected().map_or(1, |var| document.line(var));
        self.effect = Some(Effect::Edit(path.to_owned(), self.bench.broken_line().unwrap_or(line)));
    }

    /// Writes the built-in model to a new file, follows that file, and edits it.
    pub(super) fn save_copy(&mut self, name: &str) -> Result<()> {
        if let Source::BuiltIn { text, .. } = self.bench.document().source {
            let mut path = path(name);
            ensure!(path.file_name().is_some(), "the copy needs a name");
            if path.extension().is_none_or(|extension| extension != "ron") {
                path.as_mut_os_string().push(".ron");
            }
            ensure!(!path.exists(), "{} exists: choose another name, or :open it", path.display());
            write_atomically(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
            self.bench.adopt(path);
        }
        self.edit();
        Ok(())
    }

    pub(super) fn open(&mut self, name: &str) -> Result<()> {
        ensure!(!name.is_empty(), usage(Action::Open));
        let example = Source::example(name).filter(|_| !path(name).exists());
        self.bench.open(example.unwrap_or_else(|| Source::File(path(name))));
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
            let mut menu = Menu::new(&format!("{} exists", path.display()));
            menu.add('n', "Keep it".to_owned(), Deed::Nothing);
            menu.add('y', "Replace it".to_owned(), Deed::Overwrite(what, path));
            self.overlay = Some(Overlay::Menu(menu));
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
        if parts.is_empty() {
            self.notice = Some(Notice::good("There are no errors or warnings."));
        } else {
            self.overlay = Some(Overlay::Page(Page::text("Errors and warnings", parts.join("\n\n"))));
        }
    }
}
