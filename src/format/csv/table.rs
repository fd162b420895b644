//! A header and the rows below it, whatever the separator and whatever lies above.

use std::fmt::Display;
use std::fs::File;
use std::path::Path;

use super::CsvError;
use super::cells::{self, Numbers, only, same_letters};
use super::records::{Lines, Record};
use crate::format::problem::suggest;
use crate::format::text::{self, Stream};
use crate::text::{clean, plural};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// In a file of one column nothing separates, so a comma may be a decimal mark.
const NO_SEPARATOR: u8 = b'\n';
/// How far down the header may be.
const TITLE_LINES: usize = 100;

/// A stream and its name in messages.
pub type Source = (String, Stream<'static>);

pub fn open(path: &Path) -> Result<Source, CsvError> {
    if path == Path::new("-") {
        return Ok(("standard input".to_owned(), Box::new(std::io::stdin())));
    }
    let name = clean(&path.display().to_string()).into_owned();
    let file = File::open(path).map_err(|error| unreadable(&name, error))?;
    Ok((name, Box::new(file)))
}

fn unreadable(name: &str, cause: impl Display) -> CsvError {
    CsvError::File(format!("cannot read {name}: {cause}"))
}

pub struct Table {
    pub file: String,
    /// Without the empty cells at its end.
    pub header: Vec<String>,
    /// How many lines of text lie above the header.
    pub titles: usize,
    /// On which the current row starts.
    pub line: usize,
    pub record: Record,
    lines: Lines,
    scratch: Vec<u8>,
    separator: u8,
    /// Settled by the rows that have arrived when the first number is read.
    numbers: Option<Numbers>,
    /// The columns that show how numbers are written, besides the first one read.
    pub numeric: Vec<usize>,
}

impl Table {
    /// The header is the first line with a `wanted` cell. If there is none, `absent` words the
    /// error, given the line that looks most like a header.
    pub fn new(
        (file, stream): Source,
        wanted: impl Fn(&str) -> bool,
        absent: impl FnOnce(&[String]) -> String,
    ) -> Result<Table, CsvError> {
        let stream = text::unpack(stream).map_err(|error| unreadable(&file, error))?;
        let mut table = Table {
            file,
            header: Vec::new(),
            titles: 0,
            line: 0,
            record: Record::default(),
            lines: Lines::new(stream),
            scratch: Vec::new(),
            separator: NO_SEPARATOR,
            numbers: None,
            numeric: Vec::new(),
        };
        let mut widest = (1, Vec::new());
        while table.line < TITLE_LINES && table.read_line()? {
            if table.scratch.starts_with(b"PK\x03\x04") || table.scratch.starts_with(b"\xd0\xcf\x11\xe0") {
                return Err(unreadable(&table.file, "it is a workbook or an archive; save the sheet as CSV"));
            }
            if table.try_header(&wanted)? {
                return Ok(table);
            }
            table.titles += usize::from(!table.header.is_empty());
            if table.header.len() > widest.1.len() {
                widest = (table.line, std::mem::take(&mut table.header));
            }
        }
        table.line = widest.0;
        Err(table.fatal(if widest.1.is_empty() { "the file is empty".to_owned() } else { absent(&widest.1) }))
    }

    /// Splits the line at the separator that gives the most wanted cells, and says whether it gave any.
    fn try_header(&mut self, wanted: impl Fn(&str) -> bool) -> Result<bool, CsvError> {
        let mut best = (0, 0);
        for separator in [NO_SEPARATOR].into_iter().chain(SEPARATORS) {
            self.record.split(&self.scratch, separator);
            let score = (self.names().iter().filter(|name| wanted(name)).count(), self.record.len());
            if score > best {
                (best, self.separator) = (score, separator);
            }
        }
        self.record.split(&self.scratch, self.separator);
        if best.0 > 0 {
            self.complete()?;
        }
        self.header = self.names();
        Ok(best.0 > 0)
    }

    fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = (0..self.record.len()).map(|i| cells::text(self.record.cell(i))).collect();
        names.truncate(names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1));
        names
    }

    fn read_line(&mut self) -> Result<bool, CsvError> {
        self.line = self.lines.number + 1;
        self.lines.read(&mut self.scratch).map_err(|error| self.fatal(error))
    }

    fn complete(&mut self) -> Result<(), CsvError> {
        let completed = self.record.complete(&mut self.lines, &mut self.scratch, self.separator);
        completed.map_err(|error| self.fatal(error))
    }

    /// Moves to the next row that is not empty, and returns how many empty ones it passed.
    pub fn advance(&mut self) -> Result<Option<usize>, CsvError> {
        let mut empty = 0;
        while self.read_line()? {
            self.record.split(&self.scratch, self.separator);
            self.complete()?;
            // `""` is how a missing value is written in a file of one column.
            if !self.record.is_blank() || self.scratch == b"\"\"" {
                return Ok(Some(empty));
            }
            empty += 1;
        }
        Ok(None)
    }

    pub fn check_width(&self) -> Result<(), CsvError> {
        let (cells, columns) = (self.record.len(), self.header.len());
        if cells >= columns && (columns..cells).all(|extra| self.record.cell(extra).is_empty()) {
            return Ok(());
        }
        let hint =
            if cells > columns && self.separator == b',' { "; quote a cell that holds a comma" } else { "" };
        Err(self
            .bad_row(format!("the row has {}, but the header has {columns}{hint}", plural(cells, "cell"))))
    }

    /// The one column of this name, in another letter case if need be.
    pub fn column(&self, name: &str) -> Result<usize, CsvError> {
        let exact = self.header.iter().any(|cell| cell == name);
        let fits = |cell: &String| if exact { cell == name } else { same_letters(cell, name) };
        only((0..self.header.len()).filter(|&column| fits(&self.header[column]))).ok_or_else(|| {
            self.fatal(if self.header.iter().any(fits) {
                format!("several columns are named `{name}`")
            } else {
                format!("there is no column `{name}`{}", suggest(name, &self.header))
            })
        })
    }

    #[inline]
    pub fn number(&mut self, column: usize) -> Result<Option<f64>, CsvError> {
        let numbers = match &mut self.numbers {
            Some(numbers) => numbers,
            None => self.numbers.insert(self.judge_numbers(column)),
        };
        numbers.read(self.record.cell(column)).map_err(|why| self.bad_cell(column, why))
    }

    #[cold]
    fn judge_numbers(&self, column: usize) -> Numbers {
        let columns = || self.numeric.iter().chain([&column]);
        let mut sample: Vec<_> = columns().map(|&column| self.record.cell(column).to_vec()).collect();
        let mut record = Record::default();
        // The last piece may be part of a line.
        for line in self.lines.ahead().split(|&byte| byte == b'\n' || byte == b'\r').rev().skip(1) {
            record.split(line, self.separator);
            let cells = columns().take(record.len() + 1).map(|&column| record.cell(column));
            sample.extend(cells.filter(|cell| !cell.is_empty()).map(<[u8]>::to_vec));
        }
        Numbers::new(self.separator, &sample)
    }

    pub fn bad_cell(&self, column: usize, why: String) -> CsvError {
        self.bad_row(format!("column `{}`: {why}", self.header[column]))
    }

    pub fn bad_row(&self, message: String) -> CsvError {
        CsvError::Row { file: self.file.clone(), line: self.line, message: clean(&message).into_owned() }
    }

    pub fn fatal(&self, message: impl Display) -> CsvError {
        CsvError::File(clean(&format!("{}:{}: {message}", self.file, self.line)).into_owned())
    }
}
