//! Data to learn from, from a file or from code.

use std::fmt;
use std::path::Path;

use super::error::require;
use super::findings::Seen;
use super::{Error, Network, Result};
use crate::format::csv::{Cases, Layout};
use crate::format::suggest;
use crate::learn;
use crate::model::{Finding, Model, Node};

/// Rows of values, with any gaps, for the variables of one network.
///
/// For a temporal network a row is a slice, and the rows form one or more sequences. The data also
/// suits any other network that declares the same variables in the same order, such as a fitted one.
#[derive(Clone)]
pub struct Data {
    inner: learn::Data,
    /// Unrolled to one slice.
    model: Model,
    notes: Vec<String>,
    /// Whether the next row goes on with the last sequence.
    continues: bool,
}

/// The values of one row. A variable that it leaves out is missing. Names have no `@`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Row(Vec<(String, Seen)>);

/// How the columns of a CSV file relate to variables. By default they are matched by name.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Columns {
    mapped: Vec<String>,
    sequence: Option<String>,
}

impl Row {
    /// A row in which everything is missing.
    pub fn new() -> Self {
        Row::default()
    }

    /// The state of a discrete variable.
    pub fn state(mut self, variable: impl Into<String>, state: impl Into<String>) -> Self {
        self.0.push((variable.into(), Seen::State(state.into())));
        self
    }

    /// The value of a continuous variable.
    pub fn value(mut self, variable: impl Into<String>, value: f64) -> Self {
        self.0.push((variable.into(), Seen::Value(value)));
        self
    }
}

impl Columns {
    /// Matches columns to variables by name.
    pub fn new() -> Self {
        Columns::default()
    }

    /// Reads a variable from a column of another name.
    pub fn column(mut self, variable: &str, column: &str) -> Self {
        self.mapped.push(format!("{variable}={column}"));
        self
    }

    /// For a temporal network, the column whose value changes where a new sequence begins.
    pub fn sequence(self, column: impl Into<String>) -> Self {
        Columns { sequence: Some(column.into()), ..self }
    }
}

impl Data {
    /// No rows yet.
    pub fn new(network: &Network) -> Data {
        let model = Model::with_slices(network.inner.clone(), 1);
        Data { inner: learn::Data::new(&model), model, notes: Vec::new(), continues: false }
    }

    /// Reads a CSV file as a spreadsheet saves it, gzipped or not; `-` is standard input. An empty
    /// cell, `NA`, `NaN`, `N/A`, `?` or `*` is missing, unless it is a declared state.
    pub fn from_csv(network: &Network, path: impl AsRef<Path>, columns: &Columns) -> Result<Data> {
        let (mut data, sequence) = (Data::new(network), columns.sequence.as_deref());
        require(sequence.is_none() || network.slices().is_some(), "a sequence needs a temporal network")?;
        let layout = Layout { columns: &columns.mapped, series: network.slices().is_some(), sequence };
        let cases = Cases::open(path.as_ref(), &data.model, layout).map_err(Error::input)?;
        data.notes = cases.notes();
        data.inner = learn::Data::collect(&data.model, cases).map_err(Error::input)?;
        Ok(data)
    }

    /// Adds a row, or nothing if it is bad. Messages give its number as its line.
    pub fn push(&mut self, row: &Row) -> Result<()> {
        let mut findings: Vec<Finding> = Vec::with_capacity(row.0.len());
        for (name, seen) in &row.0 {
            let var = self.model.template_var(name).ok_or_else(|| self.no_variable(name))?;
            if findings.iter().any(|earlier| earlier.var == var) {
                return Err(Error::input(format!("the row gives `{name}` twice")));
            }
            findings.push(seen.on(&self.model, var, name)?);
        }
        let continues = std::mem::replace(&mut self.continues, true);
        self.inner.push(self.inner.rows() + 1, 1 + usize::from(continues), &findings);
        Ok(())
    }

    /// For a temporal network, makes the next row the first slice of a new sequence. A file's
    /// last sequence has ended already.
    pub fn end_sequence(&mut self) {
        self.continues = false;
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.inner.rows()
    }

    /// What was left unread in the file: lines above the header, and columns that name no variable.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    fn no_variable(&self, name: &str) -> Error {
        let nodes = self.model.network().nodes.iter();
        let names =
            nodes.flat_map(|node| (0..node.kind.width()).map(|component| node.scalar_name(component)));
        Error::input(format!("there is no variable `{name}`{}", suggest(name, names)))
    }

    /// The rows, if their columns mean the same in this network.
    pub(super) fn suited_to(&self, network: &Network) -> Result<&learn::Data> {
        let (own, other) = (self.model.network(), &network.inner);
        let alike = |(a, b): (&Node, &Node)| (&a.name, &a.kind, a.constant) == (&b.name, &b.kind, b.constant);
        let same = own.slices.is_some() == other.slices.is_some()
            && own.nodes.len() == other.nodes.len()
            && own.nodes.iter().zip(&other.nodes).all(alike);
        require(same, "the data was made for a network with other variables")?;
        Ok(&self.inner)
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Data").field("rows", &self.rows()).finish_non_exhaustive()
    }
}
