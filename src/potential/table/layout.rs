//! The offsets by which each table of a sweep meets its block.

use std::ops::Range;

use super::Domain;
use super::nest::{Axis, BLOCK, Grain, Nest};
use crate::model::Var;

/// A block that is not searched for grows only while it has fewer entries than this.
const ENOUGH: usize = 96;
/// A larger clique repays a search for its block.
const WORTH_SEARCHING: f64 = 3e4;

/// How one table meets the block. A position is one of `kept` plus one of `dropped`, plus the grain.
#[derive(Clone, Debug)]
pub struct Access {
    /// How many loops enclose its use.
    pub level: usize,
    /// How many of its entries one block sees.
    pub len: usize,
    pub grain: Grain,
    pub kept: Range<usize>,
    pub dropped: Range<usize>,
    /// The offsets of those entries, or nothing if they are contiguous.
    pub scattered: Range<usize>,
}

#[derive(Debug, Default)]
pub struct Layout {
    nest: Nest,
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
        let nest = &mut self.nest;
        nest.clear();
        for &var in tables.clone().flatten() {
            let at = nest.axes.iter().position(|axis| axis.var >= var).unwrap_or(nest.axes.len());
            if nest.axes.get(at).is_none_or(|axis| axis.var != var) && pinned(var).is_none() {
                nest.axes.insert(at, Axis { var, len: domain.len(var) });
            }
        }
        tables.for_each(|vars| nest.add_table(vars, |var| domain.len(var), pinned));
        let entries: f64 = nest.axes.iter().map(|axis| axis.len as f64).product();
        nest.take_fastest(if entries <= BLOCK as f64 { BLOCK } else { ENOUGH });
        if entries > WORTH_SEARCHING {
            nest.search(entries);
        }
        nest.arrange();
        self.block = nest.block();
        self.accesses.clear();
        self.offsets.clear();
        (0..self.nest.tables.len()).for_each(|table| self.add_access(table));
    }

    fn add_access(&mut self, index: usize) {
        let (nest, table) = (&self.nest, &self.nest.tables[index]);
        let inner = nest.in_block(index);
        let slower = inner.clone().filter(|&(_, in_block, _)| in_block >= table.grain.len());
        let positions = |(len, in_block, _)| (len, in_block);
        let kept = enumerate(&mut self.offsets, slower.clone().filter(|axis| axis.2 > 0).map(positions));
        let dropped = enumerate(&mut self.offsets, slower.filter(|axis| axis.2 == 0).map(positions));
        let own = inner.filter(|axis| axis.2 > 0).map(|(len, _, stride)| (len, stride));
        let scattered = if table.contiguous { 0..0 } else { enumerate(&mut self.offsets, own) };
        let (level, len, grain) = (table.level, table.seen, table.grain);
        self.accesses.push(Access { level, len, grain, kept, dropped, scattered });
    }

    pub fn depth(&self) -> usize {
        self.nest.loops.len()
    }

    pub fn loop_len(&self, depth: usize) -> usize {
        self.nest.axes[self.nest.loops[depth]].len
    }

    /// Where a table's part for the current block starts.
    #[inline]
    pub fn start(&self, index: usize, counters: &[usize]) -> usize {
        let (table, strides) = (&self.nest.tables[index], self.nest.strides(index));
        let enclosing = self.nest.loops.iter().zip(&counters[..table.level]);
        enclosing.fold(table.base, |start, (&axis, counter)| start + counter * strides[axis])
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
