//! The inner loops: one block against one table. They have no division and no index arithmetic
//! beyond an addition, and are inlined into a sweep compiled for each set of vector instructions.

use super::layout::Access;
use super::nest::{BLOCK, Grain};
use super::{Ring, Weight};

pub type Block<W> = [W; BLOCK];
const MASK: usize = BLOCK - 1;

/// Sets each position of `block` to `with` of itself, of `other` and of the table. `entries` is the
/// table's part in the order of the block.
#[inline(always)]
pub fn blend<W: Copy>(
    (block, other): (&mut Block<W>, &Block<W>),
    entries: &[W],
    (access, offsets): (&Access, &[usize]),
    with: impl Fn(W, W, W) -> W,
) {
    let (kept, dropped) = (&offsets[access.kept.clone()], &offsets[access.dropped.clone()]);
    let mut single = |at: usize, entry: W| block[at & MASK] = with(block[at & MASK], other[at & MASK], entry);
    match access.grain {
        Grain::Run(run) => {
            for (i, k) in kept.iter().enumerate() {
                let (entry_quads, entry_rest) = entries[i * run..][..run].as_chunks::<4>();
                for d in dropped {
                    let (quads, rest) = block[k + d..][..run].as_chunks_mut::<4>();
                    let (other_quads, other_rest) = other[k + d..][..run].as_chunks::<4>();
                    for ((a, b), c) in quads.iter_mut().zip(other_quads).zip(entry_quads) {
                        let lane = |i: usize| with(a[i], b[i], c[i]);
                        *a = [lane(0), lane(1), lane(2), lane(3)];
                    }
                    rest.iter_mut()
                        .zip(other_rest)
                        .zip(entry_rest)
                        .for_each(|((a, &b), &c)| *a = with(*a, b, c));
                }
            }
        }
        Grain::Spread(spread) => {
            for (k, &entry) in kept.iter().zip(entries) {
                for d in dropped {
                    combine(&mut block[k + d..][..spread], &other[k + d..], |a, b| with(a, b, entry));
                }
            }
        }
        Grain::Single if kept.len() >= dropped.len() => {
            for d in dropped {
                kept.iter().zip(entries).for_each(|(k, &entry)| single(k + d, entry));
            }
        }
        Grain::Single => {
            for (k, &entry) in kept.iter().zip(entries) {
                dropped.iter().for_each(|d| single(k + d, entry));
            }
        }
    }
}

/// `entries += block`, summed over the axes that the table lacks.
#[inline(always)]
pub fn reduce<R: Ring>(block: &Block<R::W>, entries: &mut [R::W], access: &Access, offsets: &[usize]) {
    let (kept, dropped) = (&offsets[access.kept.clone()], &offsets[access.dropped.clone()]);
    match access.grain {
        Grain::Run(run) => {
            for d in dropped {
                for (i, k) in kept.iter().enumerate() {
                    accumulate::<R>(&mut entries[i * run..][..run], &block[k + d..][..run]);
                }
            }
        }
        Grain::Spread(spread) => {
            for d in dropped {
                for (k, entry) in kept.iter().zip(&mut *entries) {
                    *entry = R::add(*entry, total::<R>(&block[k + d..][..spread]));
                }
            }
        }
        Grain::Single if kept.len() >= dropped.len() => {
            for d in dropped {
                for (k, entry) in kept.iter().zip(&mut *entries) {
                    *entry = R::add(*entry, block[(k + d) & MASK]);
                }
            }
        }
        Grain::Single => {
            for (k, entry) in kept.iter().zip(entries) {
                *entry = dropped.iter().fold(*entry, |sum, d| R::add(sum, block[(k + d) & MASK]));
            }
        }
    }
}

#[inline(always)]
pub fn accumulate<R: Ring>(sums: &mut [R::W], terms: &[R::W]) {
    combine(sums, terms, R::add);
}

/// Four at a time: runs are short, and a loop unrolled further would leave them all to its remainder.
#[inline(always)]
fn combine<W: Copy>(into: &mut [W], from: &[W], with: impl Fn(W, W) -> W) {
    let (other_quads, other_rest) = from[..into.len()].as_chunks::<4>();
    let (quads, rest) = into.as_chunks_mut::<4>();
    for (a, b) in quads.iter_mut().zip(other_quads) {
        *a = [with(a[0], b[0]), with(a[1], b[1]), with(a[2], b[2]), with(a[3], b[3])];
    }
    rest.iter_mut().zip(other_rest).for_each(|(a, &b)| *a = with(*a, b));
}

/// Four running sums, in an order that does not depend on the instructions used.
#[inline(always)]
fn total<R: Ring>(terms: &[R::W]) -> R::W {
    let (quads, rest) = terms.as_chunks::<4>();
    let mut lanes = [R::W::ZERO; 4];
    quads.iter().for_each(|quad| accumulate::<R>(&mut lanes, quad));
    let sum = R::add(R::add(lanes[0], lanes[2]), R::add(lanes[1], lanes[3]));
    rest.iter().fold(sum, |sum, &term| R::add(sum, term))
}

#[inline(always)]
pub fn all_zero<W: Weight>(values: &[W]) -> bool {
    values.chunks(32).all(|chunk| chunk.iter().fold(true, |zero, value| zero & value.is_zero()))
}
