//! What an operation may spend, and the account that it gives of itself.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Column, Part};
use crate::model::{Var, Vars};
use crate::potential::LogWeight;

pub struct Work<'a> {
    /// The bytes that one operation may take.
    pub room: f64,
    pub cancelled: Arc<AtomicBool>,
    /// Variables whose leaves must be kept, because their densities are wanted.
    pub protected: &'a [Var],
    pub combine: Combine,
    /// `None` records nothing.
    pub notes: Option<Vec<Note>>,
}

/// How terms whose regions overlap add up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combine {
    Sum,
    Max,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    Cancelled,
    /// At least this many bytes, for a potential over these variables.
    TooLarge {
        bytes: f64,
        vars: Vars,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    /// The variable's factor integrates to one, and nothing else mentions it.
    Barren {
        var: Var,
    },
    /// The factors that mention a variable were multiplied; `lazy` others were not.
    Expanded {
        var: Var,
        factors: Vec<usize>,
        terms: usize,
        lazy: usize,
    },
    Integrated {
        var: Var,
        terms: usize,
        reduced: usize,
    },
    /// Factors over the same variables were multiplied.
    Gathered {
        vars: Vars,
        factors: usize,
        terms: usize,
    },
    /// Overlapping terms were cut into fewer, exclusive ones.
    Refined {
        terms: usize,
        refined: usize,
    },
    /// Cells that the receiver cannot tell apart were merged.
    Coarsened {
        var: Var,
        terms: usize,
        coarsened: usize,
    },
}

/// The peak memory per term of an operation: its input, its result and the hash table between them.
pub fn term_bytes(width: usize) -> f64 {
    (2 * (width * size_of::<Part>() + size_of::<LogWeight>()) + 32) as f64
}

impl Combine {
    pub fn of(self, a: LogWeight, b: LogWeight) -> LogWeight {
        match self {
            Combine::Sum => a + b,
            Combine::Max if a >= b => a,
            Combine::Max => b,
        }
    }
}

impl Work<'_> {
    /// Whether the work may go on to make this many terms.
    pub fn admit<'c>(
        &self,
        terms: usize,
        columns: impl ExactSizeIterator<Item = &'c Column>,
    ) -> Result<(), Stop> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Err(Stop::Cancelled);
        }
        match terms as f64 * term_bytes(columns.len()) {
            bytes if bytes > self.room => {
                Err(Stop::TooLarge { bytes, vars: columns.map(|c| c.axis.var).collect() })
            }
            _ => Ok(()),
        }
    }

    pub(super) fn note(&mut self, note: impl FnOnce() -> Note) {
        if let Some(notes) = &mut self.notes {
            notes.push(note());
        }
    }

    /// The size of a table over these columns, which exclusive regions never outnumber.
    pub(super) fn table_size(&self, columns: &[Column]) -> f64 {
        let kept =
            |c: &Column| c.laws().filter(|_| self.protected.contains(&c.axis.var)).map(|l| l.laws.len());
        columns.iter().map(|column| (column.axis.size * kept(column).unwrap_or(1)) as f64).product()
    }
}
