//! Data files, read as spreadsheets save them and in constant memory.

mod cases;
mod cells;
mod columns;
mod records;
mod table;
#[cfg(test)]
mod tests;
mod write;

use std::path::Path;

pub use self::cases::{Cases, Layout};
use self::table::Table;
pub use self::write::Writer;
use super::problem::suggest;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CsvError {
    /// Nothing more can be read.
    #[error("{0}")]
    File(String),
    /// One row is bad, and reading can go on.
    #[error("{file}:{line}: {message}")]
    Row { file: String, line: usize, message: String },
}

/// One column of numbers as a series, with `None` for each gap. `-` is standard input.
pub fn numeric_column(path: &Path, name: &str) -> Result<Vec<Option<f64>>, CsvError> {
    let is_named = |cell: &str| cells::same_letters(cell, name);
    let absent = |first: &[String]| format!("there is no column `{name}`{}", suggest(name, first));
    let mut table = Table::new(table::open(path)?, is_named, absent)?;
    let column = table.column(name)?;
    let mut values = Vec::new();
    while let Some(gaps) = table.advance()? {
        table.check_width()?;
        values.extend(std::iter::repeat_n(None, gaps));
        values.push(table.number(column)?);
    }
    Ok(values)
}
