//! Answers written out, as JSON for programs and as aligned text for people.

mod style;

pub use style::{Align, Ink, Style, Table, bar, count, number, percent, plural, printable};
