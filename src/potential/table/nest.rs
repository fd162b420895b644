//! The loop nest of a sweep. A few axes form a block that stays in the first-level cache; the
//! others are loops, ordered so that each table is touched as far out as it can be.

use smallvec::SmallVec;

use crate::model::Var;

/// A power of two, so that a masked position needs no bounds check.
pub const BLOCK: usize = 512;
/// A contiguous stretch shorter than this is not worth a vector loop.
const LEAST_RUN: usize = 4;
/// A table with more entries does not stay in the second-level cache.
const CACHED: usize = 1 << 16;
/// A search tries one block for this many entries of the clique.
const ENTRIES_PER_TRIAL: f64 = 8e3;

#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub var: Var,
    pub len: usize,
}

/// How a table's entries lie against the fastest positions of the block.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Grain {
    /// This many positions in a row are as many entries in a row.
    Run(usize),
    /// This many positions in a row are one entry.
    Spread(usize),
    #[default]
    Single,
}

impl Grain {
    pub fn len(self) -> usize {
        match self {
            Grain::Run(len) | Grain::Spread(len) => len,
            Grain::Single => 1,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// Its offset from pinned axes.
    pub base: usize,
    /// How many loops enclose its use.
    pub level: usize,
    /// How many of its entries one block sees, and whether they are in a row.
    pub seen: usize,
    pub contiguous: bool,
    pub grain: Grain,
    axes: u64,
    size: usize,
    /// About how many nanoseconds one block against it takes.
    cost: f32,
}

type Order = SmallVec<[usize; 10]>;

#[derive(Debug, Default)]
pub struct Nest {
    pub axes: Vec<Axis>,
    pub tables: Vec<Table>,
    /// A row per table and a column per axis.
    strides: Vec<usize>,
    /// The axes of the block, fastest first.
    inner: Order,
    /// The axis of each loop, outermost first.
    pub loops: Vec<usize>,
}

impl Nest {
    pub fn clear(&mut self) {
        self.axes.clear();
        self.tables.clear();
        self.strides.clear();
    }

    pub fn add_table(
        &mut self,
        vars: &[Var],
        len: impl Fn(Var) -> usize,
        pinned: impl Fn(Var) -> Option<usize>,
    ) {
        let (row, mut table) = (self.strides.len(), Table { size: 1, ..Table::default() });
        self.strides.resize(row + self.axes.len(), 0);
        for &var in vars.iter().rev() {
            match self.axes.iter().position(|axis| axis.var == var) {
                Some(axis) => {
                    self.strides[row + axis] = table.size;
                    table.axes |= 1 << axis;
                }
                None => table.base += table.size * pinned(var).unwrap_or(0),
            }
            table.size *= len(var);
        }
        self.tables.push(table);
    }

    #[inline]
    pub fn strides(&self, table: usize) -> &[usize] {
        &self.strides[table * self.axes.len()..][..self.axes.len()]
    }

    pub fn block(&self) -> usize {
        self.inner.iter().map(|&axis| self.axes[axis].len).product()
    }

    /// The block's axes, fastest first: length, stride in the block, and stride in a table or zero.
    #[inline]
    pub fn in_block(&self, table: usize) -> impl Iterator<Item = (usize, usize, usize)> + Clone {
        let (axes, strides) = (&self.axes[..], self.strides(table));
        self.inner.iter().scan(1, move |next, &axis| {
            Some((axes[axis].len, std::mem::replace(next, *next * axes[axis].len), strides[axis]))
        })
    }

    /// Makes the block of the last axes, along which every message is contiguous.
    pub fn take_fastest(&mut self, enough: usize) {
        self.inner.clear();
        let mut block = 1;
        for (index, axis) in self.axes.iter().enumerate().rev() {
            if block < enough && block * axis.len <= BLOCK {
                self.inner.push(index);
                block *= axis.len;
            }
        }
    }

    /// Tries other blocks: from the fastest axis of each large table, then from any, each time adding
    /// the axis that leaves the nest cheapest.
    pub fn search(&mut self, entries: f64) {
        let mut best = (self.arrange(), self.inner.clone());
        let mut by_size: SmallVec<[usize; 16]> = (0..self.tables.len()).collect();
        by_size.sort_by_key(|&table| std::cmp::Reverse(self.tables[table].size));
        let mut trials = (entries / ENTRIES_PER_TRIAL) as isize;
        for &table in by_size.iter().take(3) {
            let mut own: Order = (0..self.axes.len()).filter(|&axis| self.strides(table)[axis] > 0).collect();
            own.sort_by_key(|&axis| self.strides(table)[axis]);
            for count in 1..=own.len() {
                self.inner = own[..count].into();
                if (32..=BLOCK).contains(&self.block()) {
                    trials -= 1;
                    self.try_block(&mut best);
                }
            }
        }
        let mut starts: Order = (0..self.axes.len()).collect();
        starts.sort_by_key(|&axis| std::cmp::Reverse(self.axes[axis].len));
        for start in starts.into_iter().filter(|&axis| self.axes[axis].len <= BLOCK).collect::<Order>() {
            let mut grown = (f32::INFINITY, Order::from_slice(&[start]));
            self.inner = grown.1.clone();
            self.try_block(&mut grown);
            while trials > 0 {
                let so_far = grown.1.clone();
                for axis in (0..self.axes.len()).filter(|axis| !so_far.contains(axis)) {
                    self.inner = so_far.iter().copied().chain([axis]).collect();
                    if self.block() <= BLOCK {
                        trials -= 1;
                        self.try_block(&mut grown);
                    }
                }
                if grown.1 == so_far {
                    break;
                }
            }
            best = if grown.0 < best.0 { grown } else { best };
            if trials <= 0 {
                break;
            }
        }
        self.inner = best.1;
    }

    fn try_block(&mut self, best: &mut (f32, Order)) {
        let cost = self.arrange();
        if cost < best.0 {
            *best = (cost, self.inner.clone());
        }
    }

    /// Orders the loops around the block, and returns the estimated time. From the innermost loop
    /// outwards it takes the axis that draws in the least further work for its length.
    pub fn arrange(&mut self) -> f32 {
        let block = self.block();
        (0..self.tables.len()).for_each(|table| self.meet(table, block));
        self.loops.clear();
        self.loops.extend((0..self.axes.len()).filter(|axis| !self.inner.contains(axis)));
        let mut visits: f32 = self.loops.iter().map(|&axis| self.axes[axis].len as f32).product();
        let mut total = 0.0;
        for depth in (0..self.loops.len()).rev() {
            let drawn = |axis: usize| -> f32 {
                self.tables
                    .iter()
                    .filter(|table| table.level == 0 && table.axes >> axis & 1 == 1)
                    .map(|t| t.cost)
                    .sum()
            };
            let price =
                |at: usize| drawn(self.loops[at]) * (1.0 + 1.0 / self.axes[self.loops[at]].len as f32);
            let priced = (0..=depth).rev().map(|at| (price(at), at));
            let (_, at) =
                priced.fold((f32::INFINITY, depth), |best, next| if next.0 < best.0 { next } else { best });
            let axis = self.loops[at];
            total += visits * (20.0 + 0.15 * block as f32 + drawn(axis));
            visits /= self.axes[axis].len as f32;
            self.loops[at..=depth].rotate_left(1);
            for table in
                self.tables.iter_mut().filter(|table| table.level == 0 && table.axes >> axis & 1 == 1)
            {
                table.level = depth + 1;
            }
        }
        total
    }

    fn meet(&mut self, index: usize, block: usize) {
        let (mut seen, mut contiguous, mut adjacent, mut run, mut spread) = (1, true, false, 1, 1);
        for (len, in_block, stride) in self.in_block(index) {
            if stride > 0 {
                contiguous &= stride == seen;
                adjacent |= stride == 1;
                seen *= len;
                run *= if run == in_block { len } else { 1 };
            } else if spread == in_block {
                spread *= len;
            }
        }
        let grain = match (run, spread) {
            _ if run >= LEAST_RUN || run == block => Grain::Run(run),
            _ if spread >= LEAST_RUN || spread == block => Grain::Spread(spread),
            _ => Grain::Single,
        };
        let table = &mut self.tables[index];
        let per_position = if grain == Grain::Single { 0.5 } else { 0.08 + 1.8 / grain.len() as f32 };
        let per_entry = match (contiguous, adjacent || table.size <= CACHED) {
            (true, _) => 0.0,
            (false, true) => 0.5,
            (false, false) => 1.5,
        };
        table.cost = 10.0 + per_position * block as f32 + per_entry * seen as f32;
        (table.level, table.seen, table.contiguous, table.grain) = (0, seen, contiguous, grain);
    }
}
