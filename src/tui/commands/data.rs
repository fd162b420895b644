//! Learning from a file, and paging through its rows.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::time::whole_number;
use super::{Deed, path, usage};
use crate::tui::actions::Action;
use crate::tui::app::App;
use crate::tui::overlays::{Menu, Overlay, Purpose};
use crate::workbench::{Notice, Sheet, Source};

impl App {
    /// A file, and then any `VARIABLE=COLUMN`.
    pub(super) fn sheet(&self, argument: &str) -> Result<Sheet> {
        let mut words = match path(argument).exists() || !argument.contains('=') {
            true => vec![argument.to_owned()],
            false => shell_words::split(argument)?,
        };
        let columns = words.split_off(words.len().min(1));
        ensure!(columns.iter().all(|word| word.contains('=')), "after the file, write each VARIABLE=COLUMN");
        let source = Source::named(path(words.first().map_or("", String::as_str)));
        let series = self.bench.document().recipe.series.clone();
        Ok(series
            .filter(|own| own.source == source && columns.is_empty())
            .unwrap_or(Sheet { source, columns }))
    }

    /// Without a file, from the series or the rows that are open.
    pub(super) fn learn(&mut self, argument: &str) -> Result<()> {
        let open = self.bench.document().recipe.series.as_ref().or(self.bench.rows().map(|rows| &rows.sheet));
        let sheet = match argument {
            "" => open.context("write :learn FILE")?.clone(),
            _ => self.sheet(argument)?,
        };
        self.bench.learn(sheet);
        self.shows_fit = true;
        Ok(())
    }

    /// Asks where to write a fit that has just ended, unless the user is busy with something else.
    pub fn offer_fit(&mut self) {
        if self.overlay.is_none() {
            self.ask(Purpose::WriteFit, &self.fitted_path().to_string_lossy());
        }
    }

    /// Leaves the model, after asking if that would lose a fit. A second Ctrl-C is an answer.
    pub(super) fn leave(&mut self, words: &str, deed: Deed) -> Result<()> {
        let has_asked = matches!(&self.overlay, Some(Overlay::Menu(menu)) if menu.offers(&deed));
        if has_asked || self.bench.learning().is_none() {
            return self.carry_out(deed);
        }
        let is_running = self.bench.is_learning();
        let mut menu = Menu::new(if is_running { "A fit is running" } else { "The fit is not written" });
        menu.add('n', "Stay".to_owned(), Deed::Nothing);
        if !is_running {
            menu.add('w', "Stay and write it".to_owned(), Deed::Act(Action::Write, String::new()));
        }
        menu.add('y', format!("Drop it and {words}"), deed);
        self.overlay = Some(Overlay::Menu(menu));
        Ok(())
    }

    fn fitted_path(&self) -> PathBuf {
        let source = self.bench.document().source();
        let name = source.name();
        let stem = Path::new(name.trim_end_matches(".gz")).file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("{}-fitted.ron", stem.trim_end_matches("-fitted"));
        source.path().map_or(PathBuf::from(&name), |path| path.with_file_name(&name))
    }

    pub(super) fn write(&mut self, name: &str) -> Result<()> {
        ensure!(self.bench.learning().is_some(), "there is no fit to write: :learn FILE makes one");
        ensure!(!self.bench.is_learning(), "the fit is still running: {} stops it", Action::Back.key());
        let mut path = path(name);
        if path.extension().is_none() {
            path.set_extension("ron");
        }
        ensure!(!name.to_lowercase().ends_with(".csv"), "a model is no CSV file: end its name in .ron");
        if name.is_empty() {
            self.offer_fit();
        } else if path.exists() {
            self.overlay = Some(Overlay::Menu(Menu::replacing(&path, Deed::WriteFit(path.clone()))));
        } else {
            self.write_fit(path)?;
        }
        Ok(())
    }

    pub(super) fn write_fit(&mut self, path: PathBuf) -> Result<()> {
        let done = format!("Wrote {}, which is now the open model.", path.display());
        self.notice = Some(match &self.bench.write_fit(path)?[..] {
            [] => Notice::good(done),
            warnings => Notice::warning(format!("{done} {}", warnings.join("; "))),
        });
        Ok(())
    }

    pub(super) fn discard(&mut self) -> Result<()> {
        ensure!(self.bench.learning().is_some(), "there is no fit to discard");
        self.bench.discard_fit();
        Ok(())
    }

    /// The rows of a temporal model are its series.
    pub(super) fn data(&mut self, argument: &str) -> Result<()> {
        ensure!(!argument.is_empty(), usage(Action::Data));
        match self.bench.model().slices() {
            Some(_) => self.series(argument),
            None => self.bench.open_rows(self.sheet(argument)?, false),
        }
    }

    pub(super) fn toggle_order(&mut self) -> Result<()> {
        let rows = self.bench.rows().context("no data is open: write :data FILE")?;
        self.bench.open_rows(rows.sheet.clone(), !rows.least_likely_first)
    }

    pub(super) fn turn_row(&mut self, by: i8) -> Result<()> {
        let place = self.bench.rows().map_or(0, |rows| rows.place);
        self.bench.go_to_row(place.checked_add_signed(by.into()).unwrap_or(usize::MAX))
    }

    pub(super) fn go_to_row(&mut self, number: &str) -> Result<()> {
        self.bench.go_to_row(whole_number(number, Action::GoToRow)? - 1)
    }
}
