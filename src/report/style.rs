//! The pieces of a text report: colours, bars and aligned tables.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::text::{clean, significant, thousands, width};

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
    /// The text in a colour, and safe to print.
    pub fn paint<'a>(&self, ink: Ink, text: &'a str) -> Cow<'a, str> {
        let code = match ink {
            Ink::Plain => return clean(text),
            _ if !self.colour || text.is_empty() => return clean(text),
            Ink::Strong => "1",
            Ink::Faint => "2",
            Ink::Accent => "36",
            Ink::Warning => "1;33",
            Ink::Error => "1;31",
        };
        format!("\x1b[{code}m{}\x1b[0m", clean(text)).into()
    }
}

/// A count that may be beyond any integer: `1,041`, `2.3e25`.
pub fn count(n: f64) -> String {
    if n < 1e15 { thousands(n as usize) } else { significant(n, 3) }
}

/// A bar that fills `share` of `width` columns. Any positive share shows.
pub fn bar(share: f64, width: usize) -> String {
    const PARTS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = ((share.min(1.0) * (8 * width) as f64).round() as usize).max(usize::from(share > 0.0));
    "█".repeat(eighths / 8) + PARTS[eighths % 8]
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
        self.rows.push(cells.into_iter().map(|cell| clean(cell.as_ref()).into_owned()).collect());
    }

    pub fn write(&self, out: &mut dyn Write, style: &Style, indent: usize) -> io::Result<()> {
        let widest = |column: usize| self.rows.iter().filter_map(|row| Some(width(row.get(column)?))).max();
        let widths: Vec<usize> = (0..self.columns.len()).map(|column| widest(column).unwrap_or(0)).collect();
        for (index, row) in self.rows.iter().enumerate() {
            let mut line = " ".repeat(indent);
            for ((cell, &(align, ink)), &room) in row.iter().zip(&self.columns).zip(&widths) {
                let ink = if self.heading && index == 0 { Ink::Faint } else { ink };
                let (text, padding) = (style.paint(ink, cell), " ".repeat(room - width(cell)));
                let gap = if room == 0 { "" } else { "  " };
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
    fn tables_align_wide_names_and_drop_control_characters() {
        let mut table = Table::new([(Align::Left, Ink::Plain), (Align::Right, Ink::Plain)]);
        table.row(["天気", "1"]);
        table.row(["\x1b[2J!", "22"]);
        let mut out = Vec::new();
        table.write(&mut out, &Style::default(), 0).unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), "天気    1\n\u{fffd}[2J!  22\n");
    }
}
