//! Sweeps over cliques so small that planning a loop nest would cost more than the arithmetic.
//! Every table's offsets are computed for all positions at once, in a few vector operations.

use super::{Domain, Factor, Ring, Target, Weight};
use crate::model::Var;

/// Every axis is at least two long, so `N` positions have at most this many.
const MOST_AXES: usize = 8;

struct Grid<const N: usize> {
    vars: [Var; MOST_AXES],
    lens: [u16; MOST_AXES],
    /// For each axis and position, where along the axis that is.
    digits: [[u16; N]; MOST_AXES],
    axes: usize,
    size: usize,
}

impl<const N: usize> Grid<N> {
    /// A table's offset for each position, taking in its new axes as the slowest so far.
    #[inline(always)]
    fn offsets(&mut self, domain: &Domain, vars: &[Var]) -> [u16; N] {
        let (mut offsets, mut stride) = ([0u16; N], 1u16);
        for &var in vars.iter().rev() {
            let known =
                self.vars.iter().enumerate().fold(0u8, |bits, (i, &v)| bits | u8::from(v == var) << i);
            let axis = if known == 0 {
                self.add_axis(var, domain.len(var))
            } else {
                known.trailing_zeros() as usize
            };
            for (offset, digit) in offsets.iter_mut().zip(&self.digits[axis]) {
                *offset = offset.wrapping_add(digit.wrapping_mul(stride));
            }
            stride = stride.wrapping_mul(self.lens[axis]);
        }
        offsets
    }

    #[inline(always)]
    fn add_axis(&mut self, var: Var, len: usize) -> usize {
        // Division by multiplication: exact for these small numbers.
        let inverse = |divisor: usize| u32::from((32768 / divisor as u32 + 1) as u16);
        let (inner, outer) = (inverse(self.size), inverse(self.size * len));
        for (position, digit) in self.digits[self.axes].iter_mut().enumerate() {
            let quotient = |inverse: u32| ((2 * position as u32 * inverse) >> 16) as u16;
            *digit = quotient(inner).wrapping_sub(quotient(outer).wrapping_mul(len as u16));
        }
        (self.vars[self.axes], self.lens[self.axes]) = (var, len as u16);
        (self.axes, self.size) = (self.axes + 1, self.size * len);
        self.axes - 1
    }
}

/// The product over the axes of all the tables has at most `N` entries, and `N` is at most 128.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub fn sweep<R: Ring, const N: usize>(
    domain: &Domain,
    factors: &[Factor<'_, R::W>],
    targets: &mut [Target<'_, R::W>],
) {
    let mut grid = Grid {
        vars: [Var::MAX; MOST_AXES],
        lens: [0; MOST_AXES],
        digits: [[0; N]; MOST_AXES],
        axes: 0,
        size: 1,
    };
    let mut product = [R::W::ONE; N];
    let widen = |product: &mut [R::W; N], from: usize, to: usize| {
        (from..to).for_each(|position| product[position % N] = product[(position - from) % N]);
    };
    for (index, factor) in factors.iter().enumerate() {
        let (before, offsets) = (grid.size, grid.offsets(domain, factor.vars));
        if index > 0 {
            widen(&mut product, before, grid.size);
        }
        for (product, &offset) in product[..grid.size].iter_mut().zip(&offsets) {
            *product = R::mul(*product, factor.values[offset as usize]);
        }
    }
    let before = grid.size;
    for var in targets.iter().flat_map(|target| target.vars) {
        if !grid.vars.contains(var) {
            grid.add_axis(*var, domain.len(*var));
        }
    }
    widen(&mut product, before, grid.size);
    for target in targets {
        let offsets = grid.offsets(domain, target.vars);
        for (&product, &offset) in product[..grid.size].iter().zip(&offsets) {
            target.values[offset as usize] = R::add(target.values[offset as usize], product);
        }
    }
}
