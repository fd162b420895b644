//! Term reduction (section 3.2.2): terms that differ only in weight become one, by hashing.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Columns, Combine, Part, Rp};
use crate::potential::LogWeight;

/// So few terms are searched one by one.
const UNHASHED: usize = 8;

/// A potential that reduces its terms as they arrive.
pub(super) struct Reducer {
    rp: Rp,
    combine: Combine,
    /// The terms after the first few, by hash. One whose hash is taken has the next free key.
    index: FxHashMap<u64, u32>,
}

impl Reducer {
    pub fn new(columns: Columns, conditional: bool, combine: Combine) -> Self {
        Reducer { rp: Rp { columns, conditional, ..Rp::default() }, combine, index: FxHashMap::default() }
    }

    pub fn len(&self) -> usize {
        self.rp.len()
    }

    pub fn add(&mut self, weight: LogWeight, parts: &[Part]) {
        if weight.is_zero() {
            return;
        }
        match self.find_or_reserve(parts) {
            Some(term) => self.rp.weights[term] = self.combine.of(self.rp.weights[term], weight),
            None => {
                self.rp.weights.push(weight);
                self.rp.parts.extend_from_slice(parts);
            }
        }
    }

    fn find_or_reserve(&mut self, parts: &[Part]) -> Option<usize> {
        let (rp, next) = (&self.rp, self.rp.len());
        let early = (0..next.min(UNHASHED)).find(|&term| rp.term(term).1 == parts);
        if early.is_some() || next < UNHASHED {
            return early;
        }
        let mut key = FxBuildHasher.hash_one(parts);
        loop {
            match *self.index.entry(key).or_insert(next as u32) as usize {
                term if term == next => return None,
                term if rp.term(term).1 == parts => return Some(term),
                _ => key = key.wrapping_add(1),
            }
        }
    }

    pub fn finish(self) -> Rp {
        self.rp.without_idle_columns()
    }
}

impl Rp {
    pub(super) fn reduced(&self, combine: Combine) -> Rp {
        let mut reducer = Reducer::new(self.columns.clone(), self.conditional, combine);
        self.terms().for_each(|(weight, parts)| reducer.add(weight, parts));
        reducer.finish()
    }
}
