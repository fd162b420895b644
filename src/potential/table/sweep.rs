//! One pass over a clique: multiplies its factors and sums the product onto smaller tables.
//!
//! The clique's own table is never stored, so its size costs time but no memory traffic, and
//! wherever a partial product is zero the loops inside it are skipped.

use rayon::prelude::*;

use super::block::{Block, accumulate, all_zero, blend, reduce};
use super::layout::Layout;
use super::nest::BLOCK;
use super::{Domain, Ring, Weight, small};
use crate::model::Var;

/// A clique with more entries is cut along one axis, and the parts are shared among threads.
const THREADED: f64 = 2e6;

/// A table to read. Its variables have axes longer than one, in any order.
#[derive(Clone, Copy, Debug)]
pub struct Factor<'a, W> {
    pub vars: &'a [Var],
    pub values: &'a [W],
}

/// A table to add to.
#[derive(Debug)]
pub struct Target<'a, W> {
    pub vars: &'a [Var],
    pub values: &'a mut [W],
}

/// The working space of sweeps, kept so that they do not allocate.
pub struct Sweeper<W> {
    layout: Layout,
    /// One to gather into, then a product and a sum for each level.
    blocks: Vec<Block<W>>,
}

impl<W> Default for Sweeper<W> {
    fn default() -> Self {
        Sweeper { layout: Layout::default(), blocks: Vec::new() }
    }
}

impl<W: Weight> Sweeper<W> {
    /// Adds the marginals of the product of `factors` to `targets`. `entries` bounds the product's size.
    pub fn sweep<R: Ring<W = W>>(
        &mut self,
        domain: &Domain,
        factors: &[Factor<W>],
        targets: &mut [Target<W>],
        entries: f64,
    ) {
        match cut(domain, targets, entries) {
            None if entries <= 32.0 => small::sweep::<R, 32>(domain, factors, targets),
            None if entries <= 128.0 => small::sweep::<R, 128>(domain, factors, targets),
            Some(var) => sweep_in_parts::<R>(domain, factors, targets, var),
            None => self.sweep_pinned::<R>(domain, factors, targets, &[]),
        }
    }

    /// As `sweep`, with some axes held at one position.
    pub fn sweep_pinned<R: Ring<W = W>>(
        &mut self,
        domain: &Domain,
        factors: &[Factor<W>],
        targets: &mut [Target<W>],
        pins: &[(Var, usize)],
    ) {
        let tables = factors.iter().map(|factor| factor.vars).chain(targets.iter().map(|target| target.vars));
        self.layout.plan(domain, tables, pins);
        let needed = 2 * self.layout.depth() + 3;
        if self.blocks.len() < needed {
            self.blocks.resize(needed, [W::ZERO; BLOCK]);
        }
        let Some((gathered, blocks)) = self.blocks.split_first_mut() else { return };
        let outermost = self.layout.accesses[factors.len()..].iter().map(|access| access.level).min();
        let outermost = outermost.unwrap_or(0);
        let innermost = self.layout.accesses.iter().rposition(|access| access.level == self.layout.depth());
        let fused = innermost.filter(|&index| index < factors.len());
        let mut pass =
            Pass { layout: &self.layout, factors, targets, gathered, outermost, fused, counters: [0; 64] };
        descend::<R>(&mut pass, 0, None, blocks, None);
    }
}

struct Pass<'a, 'f, 't, W> {
    layout: &'a Layout,
    factors: &'a [Factor<'f, W>],
    targets: &'a mut [Target<'t, W>],
    gathered: &'a mut Block<W>,
    /// The level of the outermost target: no sum is needed further out.
    outermost: usize,
    /// The last factor of the innermost level, if no target reads its product: that goes straight into the sum.
    fused: Option<usize>,
    counters: [usize; 64],
}

enum Product<'b, W> {
    Zero,
    /// Added to the sum above, and not kept.
    Summed,
    Block(&'b Block<W>),
}

/// Runs the loops from `level` inwards on the product `above`, adding their total to `sum_above`.
/// Returns false if it was all zero.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn descend<R: Ring>(
    pass: &mut Pass<'_, '_, '_, R::W>,
    level: usize,
    above: Option<&Block<R::W>>,
    blocks: &mut [Block<R::W>],
    mut sum_above: Option<&mut Block<R::W>>,
) -> bool {
    let ([product, sum, deeper @ ..], layout) = (blocks, pass.layout) else { return false };
    let product = match pass.multiply_level::<R>(level, above, product, sum_above.as_deref_mut()) {
        Product::Zero => return false,
        Product::Summed => return true,
        Product::Block(product) => product,
    };
    let total = if level == layout.depth() {
        product
    } else {
        let (summed, mut any) = (level >= pass.outermost, false);
        if summed {
            sum[..layout.block].fill(R::W::ZERO);
        }
        for position in 0..layout.loop_len(level) {
            pass.counters[level] = position;
            any |= descend::<R>(pass, level + 1, Some(product), deeper, summed.then_some(&mut *sum));
        }
        if !any {
            return false;
        }
        &*sum
    };
    pass.reduce_level::<R>(level, total);
    if let Some(sum_above) = sum_above {
        accumulate::<R>(&mut sum_above[..layout.block], total);
    }
    true
}

impl<W: Weight> Pass<'_, '_, '_, W> {
    /// `above` times the factors of this level.
    #[inline(always)]
    fn multiply_level<'b, R: Ring<W = W>>(
        &mut self,
        level: usize,
        above: Option<&'b Block<W>>,
        product: &'b mut Block<W>,
        sum_above: Option<&mut Block<W>>,
    ) -> Product<'b, W> {
        let layout = self.layout;
        let mut untouched = above;
        if above.is_none() {
            product[..layout.block].fill(W::ONE);
        }
        for (index, (factor, access)) in self.factors.iter().zip(&layout.accesses).enumerate() {
            if access.level != level {
                continue;
            }
            let values = &factor.values[layout.start(index, &self.counters)..];
            let entries = if access.scattered.is_empty() {
                &values[..access.len]
            } else {
                let offsets = &layout.offsets[access.scattered.clone()];
                self.gathered.iter_mut().zip(offsets).for_each(|(entry, &offset)| *entry = values[offset]);
                &self.gathered[..access.len]
            };
            if level > 0 && all_zero(entries) {
                return Product::Zero;
            }
            let place = (access, &layout.offsets[..]);
            if self.fused == Some(index)
                && let Some(sum) = sum_above
            {
                blend((sum, untouched.unwrap_or(product)), entries, place, |a, b, c| R::add(a, R::mul(b, c)));
                return Product::Summed;
            }
            match untouched.take() {
                Some(above) => blend((product, above), entries, place, |_, b, c| R::mul(b, c)),
                None => blend((product, self.gathered), entries, place, |a, _, c| R::mul(a, c)),
            }
        }
        match untouched {
            Some(above) => Product::Block(above),
            None if all_zero(&product[..layout.block]) => Product::Zero,
            None => Product::Block(product),
        }
    }

    #[inline(always)]
    fn reduce_level<R: Ring<W = W>>(&mut self, level: usize, total: &Block<W>) {
        let (layout, first) = (self.layout, self.factors.len());
        for (index, (target, access)) in self.targets.iter_mut().zip(&layout.accesses[first..]).enumerate() {
            if access.level != level {
                continue;
            }
            let values = &mut target.values[layout.start(first + index, &self.counters)..];
            let contiguous = access.scattered.is_empty();
            let entries =
                if contiguous { &mut values[..access.len] } else { &mut self.gathered[..access.len] };
            if !contiguous {
                entries.fill(W::ZERO);
            }
            reduce::<R>(total, entries, access, &layout.offsets);
            for (&entry, &offset) in self.gathered.iter().zip(&layout.offsets[access.scattered.clone()]) {
                values[offset] = R::add(values[offset], entry);
            }
        }
    }
}

/// The axis along which to cut a large sweep: the slowest of its largest target, if the targets
/// that need a copy per part are small. It does not depend on the threads, so neither do the sums.
fn cut<W>(domain: &Domain, targets: &[Target<W>], entries: f64) -> Option<Var> {
    let largest = targets.iter().filter(|_| entries > THREADED).max_by_key(|target| target.values.len())?;
    let var = *largest.vars.first()?;
    let copied: usize = targets.iter().filter(|t| t.vars.first() != Some(&var)).map(|t| t.values.len()).sum();
    ((copied * domain.len(var)) as f64 <= entries / 8.0).then_some(var)
}

fn sweep_in_parts<R: Ring>(
    domain: &Domain,
    factors: &[Factor<R::W>],
    targets: &mut [Target<R::W>],
    var: Var,
) {
    let count = domain.len(var);
    let (split, copied): (Vec<_>, Vec<_>) = targets.iter_mut().partition(|t| t.vars.first() == Some(&var));
    let mut copies: Vec<Vec<R::W>> =
        copied.iter().map(|t| vec![R::W::ZERO; t.values.len() * count]).collect();
    let mut parts: Vec<Vec<Target<R::W>>> = (0..count).map(|_| Vec::new()).collect();
    let split = split.into_iter().map(|target| (&target.vars[1..], &mut *target.values));
    for (vars, values) in split.chain(copied.iter().zip(&mut copies).map(|(t, copy)| (t.vars, &mut copy[..])))
    {
        let chunks = values.chunks_mut(values.len() / count);
        parts.iter_mut().zip(chunks).for_each(|(part, values)| part.push(Target { vars, values }));
    }
    parts.into_par_iter().enumerate().for_each(|(position, mut part)| {
        Sweeper::default().sweep_pinned::<R>(domain, factors, &mut part, &[(var, position)]);
    });
    for (target, copy) in copied.into_iter().zip(copies) {
        copy.chunks(target.values.len()).for_each(|part| accumulate::<R>(target.values, part));
    }
}
