//! Rows as findings: independent cases, or the slices of a series.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::CsvError;
use super::cells::{self, States};
use super::columns::Matcher;
use super::table::{self, Source, Table};
use crate::format::problem::listed;
use crate::model::{Case, Finding, Model, Observation, Var};
use crate::text::{clean, plural};

/// How a file's columns and rows relate to a model.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout<'a> {
    /// Each `VARIABLE=COLUMN`, as typed after `--column`.
    pub columns: &'a [String],
    /// Row t holds slice t, and columns are named without `@slice`.
    pub series: bool,
    /// The column whose value changes where a new series begins.
    pub sequence: Option<&'a str>,
}

/// A whole series.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    /// The line of its first row.
    pub line: usize,
    pub slices: usize,
    pub findings: Vec<Finding>,
}

struct Column {
    index: usize,
    var: Var,
    /// How far the variable moves from one slice to the next.
    stride: usize,
    states: Option<States>,
}

struct Sequences {
    column: usize,
    current: Vec<u8>,
    seen: FxHashSet<Vec<u8>>,
}

/// Yields each row as it arrives. It goes on after a [`CsvError::Row`] and ends after a [`CsvError::File`].
pub struct Cases {
    table: Table,
    columns: Vec<Column>,
    series: bool,
    sequences: Option<Sequences>,
    slice: usize,
    /// The table's row has been read but not yielded, and this many gaps come before it.
    waiting: Option<usize>,
    ended: bool,
}

impl Cases {
    /// Reads as far as the header. `-` is standard input.
    pub fn open(path: &Path, model: &Model, layout: Layout) -> Result<Cases, CsvError> {
        Cases::new(table::open(path)?, model, layout)
    }

    /// As [`Cases::open`], from a name for messages and a stream.
    pub fn new(source: Source, model: &Model, layout: Layout) -> Result<Cases, CsvError> {
        let matcher = Matcher::new(model, layout.series, layout.columns)?;
        let mut table = Table::new(source, |name| matcher.wants(name), |header| matcher.none_match(header))?;
        let sequence = layout.sequence.map(|name| table.column(name)).transpose()?;
        let column = |(index, var): (usize, Var)| Column {
            index,
            var,
            stride: if layout.series && !model.constants().contains(&var) { model.slice_width() } else { 0 },
            states: model.states(var).map(States::new),
        };
        let columns: Vec<Column> = matcher.assign(&table, sequence)?.into_iter().map(column).collect();
        table.numeric = columns.iter().filter(|c| c.states.is_none()).map(|c| c.index).collect();
        let sequences =
            sequence.map(|column| Sequences { column, current: Vec::new(), seen: FxHashSet::default() });
        Ok(Cases { table, columns, series: layout.series, sequences, slice: 0, waiting: None, ended: false })
    }

    /// What is left unread, for the user to know: lines above the header, and other columns.
    pub fn notes(&self) -> Vec<String> {
        let Table { file, header, titles, .. } = &self.table;
        let mut unread: Vec<&str> = header.iter().map(String::as_str).collect();
        let read = self.columns.iter().map(|column| column.index);
        read.chain(self.sequences.as_ref().map(|s| s.column)).for_each(|column| unread[column] = "");
        unread.retain(|name| !name.is_empty());
        let above =
            (*titles > 0).then(|| format!("{file}: skipped {} above the header", plural(*titles, "line")));
        let others = (!unread.is_empty()).then(|| {
            format!(
                "{file}: ignored {} naming no variable: {}",
                plural(unread.len(), "column"),
                listed(&unread)
            )
        });
        above.into_iter().chain(others).map(|note| clean(&note).into_owned()).collect()
    }

    /// Reads every series to its end: one at most, unless there is a sequence column.
    pub fn into_series(self) -> Result<Vec<Series>, CsvError> {
        let mut all: Vec<Series> = Vec::new();
        for case in self {
            let Case { line, slice, findings } = case?;
            match all.last_mut().filter(|_| slice > 1) {
                Some(series) => {
                    series.slices = slice;
                    series.findings.extend(findings);
                }
                None => all.push(Series { line, slices: 1, findings }),
            }
        }
        Ok(all)
    }

    fn read(&mut self) -> Result<Option<Case>, CsvError> {
        let gaps = match self.waiting.take() {
            Some(gaps) => gaps,
            None => {
                let Some(empty) = self.table.advance()? else { return Ok(None) };
                if self.series && !self.begins_sequence()? { empty } else { 0 }
            }
        };
        self.slice += usize::from(self.series);
        let findings = if gaps > 0 { Vec::new() } else { self.findings()? };
        self.waiting = gaps.checked_sub(1);
        Ok(Some(Case { line: self.table.line - gaps, slice: self.slice, findings }))
    }

    fn begins_sequence(&mut self) -> Result<bool, CsvError> {
        let Some(Sequences { column, current, seen }) = &mut self.sequences else { return Ok(false) };
        let name = self.table.record.cell(*column);
        if name.is_empty() {
            return Err(self.table.fatal(format!("the row has no `{}`", self.table.header[*column])));
        }
        if name == current {
            return Ok(false);
        }
        *current = name.to_vec();
        if !seen.insert(name.to_vec()) {
            let name = cells::text(name);
            return Err(self
                .table
                .fatal(format!("the sequence `{name}` resumes here; keep its rows together")));
        }
        self.slice = 0;
        Ok(true)
    }

    fn findings(&mut self) -> Result<Vec<Finding>, CsvError> {
        let table = &mut self.table;
        table.check_width()?;
        let mut findings = Vec::with_capacity(self.columns.len());
        for &Column { index, var, stride, ref states } in &self.columns {
            let observation = match states {
                Some(states) => {
                    let state = states.read(table.record.cell(index));
                    state.map_err(|why| table.bad_cell(index, why))?.map(Observation::State)
                }
                None => table.number(index)?.map(Observation::Value),
            };
            if let Some(observation) = observation {
                findings.push(Finding { var: var + stride * self.slice.saturating_sub(1), observation });
            }
        }
        Ok(findings)
    }
}

impl Iterator for Cases {
    type Item = Result<Case, CsvError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let case = self.read().transpose();
        self.ended = matches!(case, None | Some(Err(CsvError::File(_))));
        case
    }
}
