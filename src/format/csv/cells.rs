//! What one cell says: a state, a number or nothing.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::format::problem::{crop, suggest};
use crate::format::text::decode;

const MISSING: [&str; 7] = ["", "NA", "NaN", "N/A", "?", "*", "#N/A"];
/// More states than this are found by hashing.
const FEW_STATES: usize = 8;

/// A cell's text without padding, or the apostrophe that keeps it from being a formula.
pub fn text(cell: &[u8]) -> String {
    let text = decode(cell);
    let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{feff}' | '\u{200b}'));
    text.strip_prefix('\'').filter(|rest| super::write::is_formula(rest)).unwrap_or(text).to_owned()
}

/// A name in lower case, with one spelling for each accent.
pub fn folded(name: &str) -> String {
    if name.is_ascii() {
        name.to_ascii_lowercase()
    } else {
        name.nfc().flat_map(char::to_lowercase).collect()
    }
}

pub fn same_letters(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() { a.eq_ignore_ascii_case(b) } else { folded(a) == folded(b) }
}

/// The only item.
pub fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

#[inline]
fn is_missing(cell: &[u8]) -> bool {
    MISSING.iter().any(|marker| marker.as_bytes() == cell)
}

fn is_missing_in_any_case(text: &str) -> bool {
    MISSING.iter().any(|marker| marker.eq_ignore_ascii_case(text))
}

pub struct States {
    names: Vec<String>,
    /// Empty when there are few.
    index: FxHashMap<Vec<u8>, usize>,
}

impl States {
    pub fn new(names: &[String]) -> Self {
        let many = if names.len() > FEW_STATES { names } else { &[] };
        let index = many.iter().enumerate().map(|(state, name)| (name.as_bytes().to_vec(), state));
        States { names: names.to_vec(), index: index.collect() }
    }

    #[inline]
    pub fn read(&self, cell: &[u8]) -> Result<Option<usize>, String> {
        let exact = if self.index.is_empty() {
            self.names.iter().position(|name| name.as_bytes() == cell)
        } else {
            self.index.get(cell).copied()
        };
        if exact.is_some() || is_missing(cell) { Ok(exact) } else { self.read_loosely(&text(cell)) }
    }

    /// Allows padding, another letter case, and `1.0` for `1`, where only one state fits.
    #[cold]
    fn read_loosely(&self, text: &str) -> Result<Option<usize>, String> {
        let find =
            |fits: &dyn Fn(&str) -> bool| only((0..self.names.len()).filter(|&s| fits(self.names[s].trim())));
        let value = |text: &str| {
            text.replace(',', ".").parse::<f64>().ok().filter(|_| !is_grouped(text.as_bytes(), b','))
        };
        let state = find(&|name| name == text)
            .or_else(|| find(&|name| same_letters(name, text)))
            .or_else(|| value(text).and_then(|x| find(&|name| value(name) == Some(x))));
        if state.is_some() || is_missing_in_any_case(text) {
            return Ok(state);
        }
        Err(format!("there is no state `{}`{}", crop(text, 60), suggest(text, &self.names)))
    }
}

/// How a file writes numbers.
pub struct Numbers {
    decimal_comma: bool,
    /// Whether `1,234` has a decimal comma unless the file shows otherwise.
    comma_likely: bool,
}

impl Numbers {
    /// Judges by some cells of numeric columns.
    pub fn new(separator: u8, sample: &[Vec<u8>]) -> Self {
        let shows = |mark, cell: &Vec<u8>| cell.contains(&mark) && parse_with(mark, cell).is_some();
        let proves = |mark| sample.iter().any(|cell| shows(mark, cell) && !is_grouped(cell, mark));
        let comma_likely = separator == b';' && !proves(b'.');
        let decimal_comma = proves(b',') || (comma_likely && sample.iter().any(|cell| shows(b',', cell)));
        Numbers { decimal_comma, comma_likely }
    }

    #[inline]
    pub fn read(&mut self, cell: &[u8]) -> Result<Option<f64>, String> {
        if is_missing(cell) {
            return Ok(None);
        }
        match self.parse(cell) {
            Some(x) => Ok(Some(x)),
            None => self.read_loosely(&text(cell)),
        }
    }

    #[inline]
    fn parse(&mut self, cell: &[u8]) -> Option<f64> {
        if let Some(x) = parse_with(b'.', cell) {
            return (!(self.decimal_comma && is_grouped(cell, b'.'))).then_some(x);
        }
        let clear = self.decimal_comma || self.comma_likely || !is_grouped(cell, b',');
        let x = parse_with(b',', cell).filter(|_| clear)?;
        self.decimal_comma = true;
        Some(x)
    }

    #[cold]
    fn read_loosely(&mut self, text: &str) -> Result<Option<f64>, String> {
        let number = self.parse(text.replace('\u{2212}', "-").as_bytes());
        if number.is_some() || is_missing_in_any_case(text) {
            return Ok(number);
        }
        let digits = text.replace([',', '.', '\'', ' ', '\u{a0}', '\u{202f}'], "");
        let cause = if is_grouped(text.as_bytes(), b',') || is_grouped(text.as_bytes(), b'.') {
            "could hold a decimal mark or a thousands separator; write numbers as 1234.5"
        } else if digits.parse::<i128>().is_ok() {
            "is not a number; write numbers without thousands separators"
        } else {
            "is not a finite number"
        };
        Err(format!("`{}` {cause}", crop(text, 60)))
    }
}

#[inline]
fn parse_with(mark: u8, cell: &[u8]) -> Option<f64> {
    let parsed = if mark == b'.' {
        fast_float2::parse(cell)
    } else {
        let mut pointed = smallvec::SmallVec::<[u8; 32]>::from_slice(cell);
        *pointed.iter_mut().find(|byte| **byte == mark)? = b'.';
        fast_float2::parse(pointed)
    };
    parsed.ok().filter(|x: &f64| x.is_finite())
}

/// Whether a cell reads as thousands, like `1,234`.
fn is_grouped(cell: &[u8], mark: u8) -> bool {
    let digits = |part: &[u8]| part.iter().all(u8::is_ascii_digit);
    match cell.strip_prefix(b"-").unwrap_or(cell) {
        [b'1'..=b'9', head @ .., found, a, b, c] => {
            *found == mark && head.len() < 3 && digits(head) && digits(&[*a, *b, *c])
        }
        _ => false,
    }
}
