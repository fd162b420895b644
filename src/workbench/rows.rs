//! The rows of a data file, entered as findings one at a time.

use anyhow::{Context, Result, ensure};

use super::snapshot::advice;
use super::{Change, Notice, Sheet, Update, Workbench};
use crate::infer::Options;
use crate::learn::{self, Data, Settings};
use crate::model::Model;

pub struct Rows {
    pub sheet: Sheet,
    pub least_likely_first: bool,
    /// The place in the order, from 0.
    pub place: usize,
    /// `None` while the file is being read.
    pub table: Option<Table>,
    /// Whether the row becomes the findings once it is read. After a reload they stay as they are.
    enters: bool,
}

pub struct Table {
    pub data: Data,
    pub order: Vec<usize>,
    /// Whether the order rests on sampled likelihoods.
    pub is_approximate: bool,
    notes: Vec<String>,
}

impl Workbench {
    pub fn rows(&self) -> Option<&Rows> {
        self.rows.as_ref()
    }

    pub fn open_rows(&mut self, sheet: Sheet, least_likely_first: bool) -> Result<()> {
        let is_unlearned = self.question.case.is_unlearned();
        ensure!(!(least_likely_first && is_unlearned), "rows have no likelihood until the model is learned");
        self.rows = Some(Rows { sheet, least_likely_first, place: 0, table: None, enters: true });
        self.read_rows_anew();
        Ok(())
    }

    pub fn close_rows(&mut self) {
        self.reader.abandon();
        self.rows = None;
    }

    /// Enters the row at a place in the order.
    pub fn go_to_row(&mut self, place: usize) -> Result<()> {
        let rows = self.rows.as_mut().context("no data is open: write :data FILE")?;
        let table = rows.table.as_ref().context("the rows are still being read")?;
        let row =
            table.order.get(place).with_context(|| format!("rows go from 1 to {}", table.order.len()))?;
        let observed = table.data.findings(*row);
        rows.place = place;
        self.change_findings(|findings| findings.replace(&observed));
        Ok(())
    }

    /// Their variables and their order depend on the model.
    pub(super) fn read_rows_anew(&mut self) {
        let options = Options { samples: Settings::default().options.samples, ..self.options() };
        let Some(rows) = &mut self.rows else { return };
        rows.table = None;
        rows.least_likely_first &= !self.question.case.is_unlearned();
        let (sheet, sorted) = (rows.sheet.clone(), rows.least_likely_first);
        let (model, post) = (self.findings.plain_model().clone(), self.post.clone());
        self.reader.start(move |cancel| {
            let table = read(&model, &sheet, sorted, &Options { cancel: cancel.clone(), ..options });
            post(Update::Rows(cancel, table.map(Box::new)));
        });
    }

    pub(super) fn absorb_rows(&mut self, table: Result<Box<Table>>) -> Option<Change> {
        let rows = self.rows.as_mut()?;
        let table = match table {
            Ok(table) => rows.table.insert(*table),
            Err(error) => {
                self.rows = None;
                return Some(Change::Notice(Notice::error(advice(&format!("{error:#}")))));
            }
        };
        rows.place = rows.place.min(table.order.len().saturating_sub(1));
        let notes = table.notes.join("; ");
        std::mem::take(&mut rows.enters).then_some(())?;
        self.go_to_row(0).ok()?;
        (!notes.is_empty()).then(|| Change::Notice(Notice::warning(notes)))
    }
}

fn read(model: &Model, sheet: &Sheet, least_likely_first: bool, options: &Options) -> Result<Table> {
    ensure!(model.slices().is_none(), "the rows of a temporal model are its slices: write :series FILE");
    let (data, notes) = sheet.data(model)?;
    let (mut order, mut is_approximate) = (Vec::from_iter(0..data.cases()), false);
    if least_likely_first {
        let score = learn::score(model.network(), &data, options)?;
        order.sort_by(|&a, &b| score.cases[a].total_cmp(&score.cases[b]));
        is_approximate = score.approximation.is_some();
    }
    Ok(Table { data, order, is_approximate, notes })
}
