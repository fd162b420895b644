//! Rows of values with gaps.

use std::ops::Range;

use crate::model::{Case, Finding, Model, Observation, Value, Var};

/// A case is what is independent of the rest: one row, or for a temporal model a sequence of them.
#[derive(Clone, Debug, Default)]
pub struct Data {
    /// The number of states of each variable that exists once or in the first slice.
    states: Vec<usize>,
    /// How many of those exist once.
    once: usize,
    /// Row-major. A state is its index, and a gap is NaN.
    cells: Vec<f64>,
    /// The first row of each case.
    starts: Vec<usize>,
    /// The line on which each case starts in its source.
    lines: Vec<usize>,
    temporal: bool,
    rows: usize,
}

impl Data {
    /// No rows yet.
    pub fn new(model: &Model) -> Self {
        let once = model.constants().len();
        let states = (0..once + model.slice_width()).map(|var| model.state_count(var)).collect();
        Data { states, once, temporal: model.slices().is_some(), ..Data::default() }
    }

    /// All the rows of a source, or its first error.
    pub fn collect<E>(model: &Model, cases: impl IntoIterator<Item = Result<Case, E>>) -> Result<Data, E> {
        let mut data = Data::new(model);
        for case in cases {
            let Case { line, slice, findings } = case?;
            data.push(line, slice, &findings);
        }
        Ok(data)
    }

    /// Adds the row on this line of its source. In a temporal model it holds the findings on a
    /// slice, and slice 1 starts a new sequence. Findings that name no one value are gaps.
    pub fn push(&mut self, line: usize, slice: usize, findings: &[Finding]) {
        if !self.temporal || slice <= 1 || self.starts.is_empty() {
            self.starts.push(self.rows);
            self.lines.push(line);
        }
        let (first, slice_width) = (self.cells.len(), self.width() - self.once);
        self.cells.resize(first + self.width(), f64::NAN);
        for &Finding { var, ref observation } in findings {
            let column = if var < self.once { var } else { self.once + (var - self.once) % slice_width };
            self.cells[first + column] = observation.value().map_or(f64::NAN, Value::real);
        }
        self.rows += 1;
    }

    pub fn width(&self) -> usize {
        self.states.len()
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn cases(&self) -> usize {
        self.starts.len()
    }

    pub fn is_temporal(&self) -> bool {
        self.temporal
    }

    pub fn is_discrete(&self, column: Var) -> bool {
        self.states[column] > 0
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.width()..][..self.width()]
    }

    /// The values in a column, without its gaps.
    pub fn column(&self, column: Var) -> impl Iterator<Item = f64> {
        self.cells.iter().skip(column).step_by(self.width().max(1)).copied().filter(|x| !x.is_nan())
    }

    pub fn has_values(&self) -> bool {
        self.cells.iter().any(|x| !x.is_nan())
    }

    pub fn rows_of(&self, case: usize) -> Range<usize> {
        self.starts[case]..self.starts.get(case + 1).copied().unwrap_or(self.rows)
    }

    pub fn line(&self, case: usize) -> usize {
        self.lines[case]
    }

    /// `row 3 (line 4)`, or `sequence 2 (from line 51)`.
    pub fn case_name(&self, case: usize) -> String {
        match self.temporal {
            true if self.cases() == 1 => "the series".to_owned(),
            true => format!("sequence {} (from line {})", case + 1, self.line(case)),
            false => format!("row {} (line {})", case + 1, self.line(case)),
        }
    }

    /// Replaces `findings` by those of a case, in a model with a slice for each of its rows.
    pub fn write_findings(&self, case: usize, findings: &mut Vec<Finding>) {
        findings.clear();
        for (slice, row) in self.rows_of(case).enumerate() {
            for (column, &x) in self.row(row).iter().enumerate().filter(|(_, x)| !x.is_nan()) {
                let var =
                    if column < self.once { column } else { column + slice * (self.width() - self.once) };
                let observation = if self.is_discrete(column) {
                    Observation::State(x as usize)
                } else {
                    Observation::Value(x)
                };
                findings.push(Finding { var, observation });
            }
        }
    }

    pub fn findings(&self, case: usize) -> Vec<Finding> {
        let mut findings = Vec::new();
        self.write_findings(case, &mut findings);
        findings
    }
}
