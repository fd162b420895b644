//! The loop nest of a sweep. The fastest axes form a block that stays in the first-level cache;
//! the others are loops, ordered so that each table is touched as far out as it can be.

use std::ops::Range;

use super::Domain;
use crate::model::Var;

/// A power of two, so that a masked position needs no bounds check.
pub const BLOCK: usize = 512;
/// A block grows by further axes only while it has fewer entries than this.
const ENOUGH: usize = 96;
/// A contiguous stretch shorter than this is not worth a vector loop.
const LEAST_RUN: usize = 6;

#[derive(Clone, Copy, Debug, Default)]
struct Axis {
    var: Var,
    len: usize,
    /// Its stride in the block, or zero if it is a loop.
    in_block: usize,
}

/// How a table's entries lie against the fastest positions of the block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Grain {
    /// This many positions in a row are as many entries in a row.
    Run(usize),
    /// This many positions in a row are one entry.
    Spread(usize),
    Single,
}

/// How one table meets the block. A position is one of `kept` plus one of `dropped`, plus the grain.
#[derive(Clone, Debug)]
pub struct Access {
    /// How many loops enclose its use.
    pub level: usize,
    /// Its offset from pinned axes.
    pub base: usize,
    /// How many of its entries one block sees.
    pub len: usize,
    pub grain: Grain,
    pub kept: Range<usize>,
    pub dropped: Range<usize>,
    /// The offsets of those entries, or nothing if they are contiguous.
    pub scattered: Range<usize>,
    axes: u64,
}

#[derive(Debug, Default)]
pub struct Layout {
    axes: Vec<Axis>,
    /// A row per table and a column per axis.
    strides: Vec<usize>,
    /// The axis of each loop, outermost first.
    loops: Vec<usize>,
    pub block: usize,
    pub accesses: Vec<Access>,
    /// What the ranges of an `Access` index.
    pub offsets: Vec<usize>,
}

impl Layout {
    /// `pins` hold axes at one position. At most 64 other axes may be longer than one.
    pub fn plan<'a>(
        &mut self,
        domain: &Domain,
        tables: impl Iterator<Item = &'a [Var]> + Clone,
        pins: &[(Var, usize)],
    ) {
        let pinned = |var: Var| pins.iter().find(|pin| pin.0 == var).map(|pin| pin.1);
        self.axes.clear();
        for &var in tables.clone().flatten() {
            let at = self.axes.iter().position(|axis| axis.var >= var).unwrap_or(self.axes.len());
            if self.axes.get(at).is_none_or(|axis| axis.var != var) && pinned(var).is_none() {
                self.axes.insert(at, Axis { var, len: domain.len(var), in_block: 0 });
            }
        }
        self.choose_block();
        self.strides.clear();
        self.accesses.clear();
        self.offsets.clear();
        for vars in tables {
            let row = self.strides.len();
            self.strides.resize(row + self.axes.len(), 0);
            let (mut stride, mut base, mut axes) = (1, 0, 0);
            for &var in vars.iter().rev() {
                match self.axes.iter().position(|axis| axis.var == var) {
                    Some(axis) => {
                        self.strides[row + axis] = stride;
                        axes |= 1 << axis;
                    }
                    None => base += stride * pinned(var).unwrap_or(0),
                }
                stride *= domain.len(var);
            }
            let access = self.meet_block(row, base, axes);
            self.accesses.push(access);
        }
        self.order_loops();
    }

    fn choose_block(&mut self) {
        let whole = self.axes.iter().fold(1usize, |size, axis| size.saturating_mul(axis.len));
        self.block = 1;
        for axis in self.axes.iter_mut().rev() {
            if whole <= BLOCK || (self.block < ENOUGH && self.block * axis.len <= BLOCK) {
                axis.in_block = self.block;
                self.block *= axis.len;
            }
        }
    }

    fn meet_block(&mut self, row: usize, base: usize, axes: u64) -> Access {
        let with_strides = self.axes.iter().zip(&self.strides[row..]).rev();
        let inner = with_strides.filter(|(axis, _)| axis.in_block > 0).map(|(axis, &stride)| (*axis, stride));
        let (mut len, mut contiguous, mut run, mut spread) = (1, true, 1, 1);
        for (axis, stride) in inner.clone() {
            if stride > 0 {
                contiguous &= stride == len;
                len *= axis.len;
                run *= if run == axis.in_block { axis.len } else { 1 };
            } else if spread == axis.in_block {
                spread *= axis.len;
            }
        }
        let (grain, covered) = match (run, spread) {
            _ if run >= LEAST_RUN || run == self.block => (Grain::Run(run), run),
            _ if spread >= LEAST_RUN || spread == self.block => (Grain::Spread(spread), spread),
            _ => (Grain::Single, 1),
        };
        let slower = inner.clone().filter(|(axis, _)| axis.in_block >= covered);
        let in_block = |(axis, _): (Axis, usize)| (axis.len, axis.in_block);
        let kept = enumerate(&mut self.offsets, slower.clone().filter(|(_, s)| *s > 0).map(in_block));
        let dropped = enumerate(&mut self.offsets, slower.filter(|(_, s)| *s == 0).map(in_block));
        let own = inner.filter(|(_, stride)| *stride > 0).map(|(axis, stride)| (axis.len, stride));
        let scattered = if contiguous { 0..0 } else { enumerate(&mut self.offsets, own) };
        Access { level: 0, base, len, grain, kept, dropped, scattered, axes }
    }

    /// From the innermost loop outwards, takes the axis that draws the fewest further tables in.
    fn order_loops(&mut self) {
        self.loops.clear();
        self.loops.extend((0..self.axes.len()).filter(|&axis| self.axes[axis].in_block == 0));
        for depth in (0..self.loops.len()).rev() {
            let cost = |&at: &usize| {
                let axis = self.loops[at];
                let drawn = self.accesses.iter().filter(|a| a.level == 0 && a.axes >> axis & 1 == 1);
                let work: usize = drawn.map(|access| if access.grain == Grain::Single { 3 } else { 1 }).sum();
                (work * 1024 / (self.axes[axis].len.min(8) + 2), std::cmp::Reverse(axis))
            };
            let best = (0..=depth).min_by_key(cost).unwrap_or(depth);
            self.loops.swap(best, depth);
            for access in
                self.accesses.iter_mut().filter(|a| a.level == 0 && a.axes >> self.loops[depth] & 1 == 1)
            {
                access.level = depth + 1;
            }
        }
    }

    pub fn depth(&self) -> usize {
        self.loops.len()
    }

    pub fn loop_len(&self, depth: usize) -> usize {
        self.axes[self.loops[depth]].len
    }

    /// Where a table's part for the current block starts.
    #[inline]
    pub fn start(&self, table: usize, counters: &[usize]) -> usize {
        let (access, strides) = (&self.accesses[table], &self.strides[table * self.axes.len()..]);
        let enclosing = self.loops.iter().zip(&counters[..access.level]);
        enclosing.fold(access.base, |start, (&axis, counter)| start + counter * strides[axis])
    }
}

/// Appends the offset of every configuration of these axes, given fastest first as length and stride.
#[inline]
fn enumerate(offsets: &mut Vec<usize>, axes: impl Iterator<Item = (usize, usize)>) -> Range<usize> {
    let start = offsets.len();
    offsets.push(0);
    for (len, stride) in axes {
        let inner = offsets.len() - start;
        offsets.resize(start + inner * len, 0);
        let list = &mut offsets[start..];
        for i in inner..list.len() {
            list[i] = list[i - inner] + stride;
        }
    }
    start..offsets.len()
}
