//! The pieces of a text report: colours, numbers, bars and aligned tables.

use std::borrow::Cow;
use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub colour: bool,
    /// In columns.
    pub width: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Plain,
    Strong,
    Faint,
    Accent,
    Warning,
    Error,
}

impl Default for Style {
    fn default() -> Self {
        Style { colour: false, width: 80 }
    }
}

impl Style {
    /// The text in a colour, and [`printable`].
    pub fn paint<'a>(&self, ink: Ink, text: &'a str) -> Cow<'a, str> {
        let code = match ink {
            Ink::Plain => return printable(text),
            _ if !self.colour || text.is_empty() => return printable(text),
            Ink::Strong => "1",
            Ink::Faint => "2",
            Ink::Accent => "36",
            Ink::Warning => "1;33",
            Ink::Error => "1;31",
        };
        format!("\x1b[{code}m{}\x1b[0m", printable(text)).into()
    }
}

/// The text without anything that a terminal would obey: control characters and changes of direction.
pub fn printable(text: &str) -> Cow<'_, str> {
    let obeyed = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(obeyed) {
        return text.into();
    }
    let shown = |c: char| if c.is_whitespace() { ' ' } else { char::REPLACEMENT_CHARACTER };
    text.chars().map(|c| if obeyed(c) { shown(c) } else { c }).collect()
}

/// A number to so many significant digits, without trailing zeros.
pub fn number(x: f64, digits: usize) -> String {
    if x == 0.0 || !x.is_finite() {
        return (x + 0.0).to_string();
    }
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    let magnitude = x.abs().log10().floor() as i32;
    if (-4..digits.max(7) as i32).contains(&magnitude) {
        return trimmed(&format!("{x:.*}", (digits as i32 - 1 - magnitude).max(0) as usize));
    }
    let scientific = format!("{x:.*e}", digits.saturating_sub(1));
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    format!("{}e{exponent}", trimmed(mantissa))
}

/// A probability. Only zero and one read as `0%` and `100%`.
pub fn percent(p: f64) -> String {
    match 100.0 * p {
        0.0 => "0%".to_owned(),
        small if small < 0.01 => format!("{}%", number(small, 2)),
        _ if p >= 1.0 - 4.0 * f64::EPSILON => "100%".to_owned(),
        large if large >= 99.995 => ">99.99%".to_owned(),
        middling => format!("{middling:.2}%"),
    }
}

/// A whole number with its thousands apart: `1,041`.
pub fn count(n: f64) -> String {
    if n >= 1e15 {
        return number(n, 3);
    }
    let mut text = format!("{n:.0}");
    for at in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(at, ',');
    }
    text
}

/// `1 clique`, `2 cliques`.
pub fn plural(n: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(n as f64), if n == 1 { "" } else { "s" })
}

/// A bar that fills `share` of `width` columns, padded to that width. Any positive share shows.
pub fn bar(share: f64, width: usize) -> String {
    const PARTS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = ((share.min(1.0) * (8 * width) as f64).round() as usize).max(usize::from(share > 0.0));
    format!("{:width$}", "█".repeat(eighths / 8) + PARTS[eighths % 8])
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

/// Rows whose cells line up, whatever the width of their characters.
pub struct Table {
    columns: Vec<(Align, Ink)>,
    heading: bool,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(columns: impl IntoIterator<Item = (Align, Ink)>) -> Self {
        Table { columns: columns.into_iter().collect(), heading: false, rows: Vec::new() }
    }

    /// Adds the first row, drawn as a heading.
    pub fn heading<S: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = S>) {
        self.heading = true;
        self.row(cells);
    }

    pub fn row<S: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = S>) {
        self.rows.push(cells.into_iter().map(|cell| printable(cell.as_ref()).into_owned()).collect());
    }

    pub fn write(&self, out: &mut dyn Write, style: &Style, indent: usize) -> io::Result<()> {
        let width = |column: usize| self.rows.iter().filter_map(|row| Some(row.get(column)?.width())).max();
        let widths: Vec<usize> = (0..self.columns.len()).map(|column| width(column).unwrap_or(0)).collect();
        for (index, row) in self.rows.iter().enumerate() {
            let mut line = " ".repeat(indent);
            for ((cell, &(align, ink)), &width) in row.iter().zip(&self.columns).zip(&widths) {
                let ink = if self.heading && index == 0 { Ink::Faint } else { ink };
                let (text, padding) = (style.paint(ink, cell), " ".repeat(width - cell.width()));
                let gap = if width == 0 { "" } else { "  " };
                line.extend(if align == Align::Left {
                    [&*text, &padding, gap]
                } else {
                    [&padding, &*text, gap]
                });
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_never_misleading() {
        let numbers = [3.607_66, -0.0, 1120.0, 1.5e-9, 12_345_678.0].map(|x| number(x, 4));
        assert_eq!(numbers, ["3.608", "0", "1120", "1.5e-9", "1.235e7"]);
        let shares = [0.0, 1e-9, 0.5, 0.999_999, 1.0].map(percent);
        assert_eq!(shares, ["0%", "1e-7%", "50.00%", ">99.99%", "100%"]);
        assert_eq!([7.0, 999.0, 1041.0, 1e6].map(count), ["7", "999", "1,041", "1,000,000"]);
    }

    #[test]
    fn tables_align_wide_names_and_drop_control_characters() {
        let mut table = Table::new([(Align::Left, Ink::Plain), (Align::Right, Ink::Plain)]);
        table.row(["天気", "1"]);
        table.row(["\x1b[2J!", "22"]);
        let mut out = Vec::new();
        table.write(&mut out, &Style::default(), 0).unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), "天気    1\n\u{fffd}[2J!  22\n");
    }
}
