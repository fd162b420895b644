//! Regions on one variable. Its states, or the intervals between its thresholds, are its cells.

use std::ops::Range;

use smallvec::SmallVec;

use crate::model::{Interval, Var};

/// A set of cells that is not empty: a bit per cell, or on a wide axis the two ends of a run.
/// On a continuous axis it is always a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cells(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Axis {
    pub var: Var,
    /// The number of cells.
    pub size: usize,
    pub continuous: bool,
}

/// The values in a run of the cells that ascending thresholds make.
pub fn cell_interval(cuts: &[f64], run: Range<usize>) -> Interval {
    let low = run.start.checked_sub(1).map_or(f64::NEG_INFINITY, |cut| cuts[cut]);
    Interval::half_open(low, cuts.get(run.end - 1).copied().unwrap_or(f64::INFINITY))
}

impl Axis {
    /// Whether sets are runs, which sort by their first cell.
    pub fn is_wide(self) -> bool {
        self.size > u64::BITS as usize
    }

    pub fn run(self, run: Range<usize>) -> Cells {
        match self.is_wide() {
            true => Cells((run.start as u64) << 32 | run.end as u64),
            false => Cells(u64::MAX >> (64 - run.len()) << run.start),
        }
    }

    pub fn one(self, cell: usize) -> Cells {
        self.run(cell..cell + 1)
    }

    pub fn all(self) -> Cells {
        self.run(0..self.size)
    }

    /// The shortest run that holds the set.
    pub fn hull(self, Cells(bits): Cells) -> Range<usize> {
        match self.is_wide() {
            true => (bits >> 32) as usize..bits as u32 as usize,
            false => bits.trailing_zeros() as usize..64 - bits.leading_zeros() as usize,
        }
    }

    #[inline]
    pub fn meet(self, a: Cells, b: Cells) -> Option<Cells> {
        if !self.is_wide() {
            return (a.0 & b.0 != 0).then_some(Cells(a.0 & b.0));
        }
        let (a, b) = (self.hull(a), self.hull(b));
        let both = a.start.max(b.start)..a.end.min(b.end);
        (!both.is_empty()).then(|| self.run(both))
    }

    pub fn contains(self, cells: Cells, cell: usize) -> bool {
        self.meet(cells, self.one(cell)).is_some()
    }

    pub fn iter(self, cells: Cells) -> impl Iterator<Item = usize> + Clone {
        self.hull(cells).filter(move |&cell| self.is_wide() || cells.0 >> cell & 1 == 1)
    }

    /// What is left of a set of states without one of them.
    pub fn without(self, cells: Cells, cell: usize) -> SmallVec<[Cells; 2]> {
        if !self.is_wide() {
            return Some(cells.0 & !(1 << cell)).filter(|&bits| bits != 0).map(Cells).into_iter().collect();
        }
        let Range { start, end } = self.hull(cells);
        [start..cell, cell + 1..end]
            .into_iter()
            .filter(|run| !run.is_empty())
            .map(|run| self.run(run))
            .collect()
    }

    /// The coarsest partition of `whole` of which no class is cut by any of the sets. Runs ascend.
    pub fn classes(self, whole: Cells, sets: impl Iterator<Item = Cells>) -> Vec<Cells> {
        let mut sets: Vec<Cells> = sets.filter_map(|set| self.meet(set, whole)).collect();
        sets.sort_unstable();
        sets.dedup();
        if self.is_wide() || self.continuous {
            let hulls = sets.into_iter().chain([whole]).map(|set| self.hull(set));
            let mut ends: Vec<usize> = hulls.flat_map(|hull| [hull.start, hull.end]).collect();
            ends.sort_unstable();
            ends.dedup();
            return ends.windows(2).map(|pair| self.run(pair[0]..pair[1])).collect();
        }
        sets.into_iter().fold(vec![whole], |classes, set| {
            let halves = classes.into_iter().flat_map(|class| [class.0 & set.0, class.0 & !set.0]);
            halves.filter(|&bits| bits != 0).map(Cells).collect()
        })
    }

    /// The indices of those of [`Axis::classes`] that a set meets.
    pub fn meeting(self, classes: &[Cells], set: Cells) -> impl Iterator<Item = usize> {
        let mut candidates = 0..classes.len();
        if self.is_wide() {
            let Range { start, end } = self.hull(set);
            candidates.start = classes.partition_point(|&class| self.hull(class).end <= start);
            candidates.end = classes.partition_point(|&class| self.hull(class).start < end);
        }
        candidates.filter(move |&index| self.meet(classes[index], set).is_some())
    }
}
