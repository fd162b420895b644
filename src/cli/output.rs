//! Results go to standard output, and everything else to standard error.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use serde::Serialize;

use crate::report::{Ink, Style};
use crate::text::clean;

/// Buffered standard output. Flush it at the end, so that a full disk is an error.
pub fn stdout() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Prints a small value as indented JSON.
pub fn print_json(value: &impl Serialize) -> anyhow::Result<()> {
    let mut out = stdout();
    serde_json::to_writer_pretty(&mut out, value)?;
    writeln!(out)?;
    Ok(out.flush()?)
}

/// How text on standard output is drawn.
pub fn style() -> Style {
    let terminal = io::stdout().is_terminal();
    let size = terminal.then(crossterm::terminal::size).and_then(Result::ok);
    let width = size.map(|(columns, _)| usize::from(columns)).filter(|&columns| columns > 0);
    Style { colour: terminal && wants_colour(), width: width.unwrap_or(Style::default().width) }
}

fn wants_colour() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub fn note(message: impl AsRef<str>) {
    tell(Severity::Note, message.as_ref());
}

pub fn warn(message: impl AsRef<str>) {
    tell(Severity::Warning, message.as_ref());
}

pub enum Severity {
    Note,
    Warning,
    Error,
}

/// Prints a message under its severity, which it may already start with.
pub fn tell(severity: Severity, message: &str) {
    let (label, ink) = match severity {
        Severity::Note => ("note:", Ink::Accent),
        Severity::Warning => ("warning:", Ink::Warning),
        Severity::Error => ("error:", Ink::Error),
    };
    let style = Style { colour: io::stderr().is_terminal() && wants_colour(), ..Style::default() };
    let message = message.strip_prefix(label).unwrap_or(message).trim();
    let lines: Vec<_> = message.lines().map(clean).collect();
    // With standard error closed there is nobody left to tell.
    _ = writeln!(io::stderr(), "{} {}", style.paint(ink, label), lines.join("\n"));
}

/// Ends a JSON object with a list that may be too long to hold, an item on each line.
pub fn write_last_list(
    out: &mut dyn Write,
    key: &str,
    items: impl Iterator<Item = serde_json::Value>,
) -> io::Result<()> {
    write!(out, "  \"{key}\": [")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}\n    {item}", if index == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n  ]\n}}")
}

/// Prints a report. If it fails, what is still buffered is dropped, so a short one prints whole or not at all.
pub fn print_unless_failed(write: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>) -> anyhow::Result<()> {
    let mut out = stdout();
    match write(&mut out) {
        Ok(()) => Ok(out.flush()?),
        Err(error) => {
            drop(out.into_parts());
            Err(error)
        }
    }
}
