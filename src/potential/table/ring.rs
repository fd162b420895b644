//! The arithmetic of a sweep: plain numbers while they are safe, logarithms when they are not.

use std::marker::PhantomData;
use std::ops::{Add, Mul};

use crate::potential::LogWeight;

/// A product below this is close enough to underflow for its precision to be in doubt.
pub const SMALLEST: f64 = 1e-280;

/// What a table holds.
pub trait Weight:
    Copy + PartialOrd + Add<Output = Self> + Mul<Output = Self> + Send + Sync + 'static
{
    const ZERO: Self;
    const ONE: Self;
    /// The arithmetic for a sum of products that may fall below [`SMALLEST`].
    type Careful: Ring<W = Self>;

    fn from_plain(weight: f64) -> Self;
    fn plain(self) -> f64;
    /// `None` if it would lose its value.
    fn from_log(weight: LogWeight) -> Option<Self>;
    fn to_log(self) -> LogWeight;
    fn is_zero(self) -> bool;
    /// How far it can take a product towards underflow: one if not at all.
    fn floor(self) -> f64;
    /// Zero where the divisor is zero, as in a complement.
    fn over(self, divisor: Self) -> Self;
    /// Divides by the largest entry, which it returns with a lower bound on the others that are
    /// not zero. `None` if the entries were marked as lost.
    fn rescale(values: &mut [Self]) -> Option<(Self, f64)>;
}

impl Weight for f64 {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;
    type Careful = Guarded;

    #[inline]
    fn from_plain(weight: f64) -> f64 {
        weight
    }

    #[inline]
    fn plain(self) -> f64 {
        self
    }

    #[inline]
    fn from_log(weight: LogWeight) -> Option<f64> {
        Some(weight.value()).filter(|&value| value >= SMALLEST || weight.is_zero())
    }

    #[inline]
    fn to_log(self) -> LogWeight {
        LogWeight::new(self)
    }

    #[inline]
    fn is_zero(self) -> bool {
        self == 0.0
    }

    #[inline]
    fn floor(self) -> f64 {
        if self == 0.0 { 1.0 } else { self }
    }

    #[inline]
    fn over(self, divisor: f64) -> f64 {
        if divisor == 0.0 { 0.0 } else { self / divisor }
    }

    fn rescale(values: &mut [f64]) -> Option<(f64, f64)> {
        rescale_plain(values)
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn rescale_plain(values: &mut [f64]) -> Option<(f64, f64)> {
    // As integers, positive floats keep their order, NaN is above them all, and zero less one wraps to the top.
    let (mut most, mut least) = (0, u64::MAX);
    for bits in values.iter().map(|value| value.abs().to_bits()) {
        most = most.max(bits);
        least = least.min(bits.wrapping_sub(1));
    }
    let (most, least) = (f64::from_bits(most), f64::from_bits(least.wrapping_add(1)));
    if most.is_nan() {
        return None;
    }
    let inverse = 1.0.over(most);
    values.iter_mut().for_each(|value| *value *= inverse);
    Some((most, least * inverse))
}

impl Weight for LogWeight {
    const ZERO: LogWeight = LogWeight::ZERO;
    const ONE: LogWeight = LogWeight::ONE;
    type Careful = Sum<LogWeight>;

    fn from_plain(weight: f64) -> LogWeight {
        LogWeight::new(weight)
    }

    fn plain(self) -> f64 {
        self.value()
    }

    fn from_log(weight: LogWeight) -> Option<LogWeight> {
        Some(weight)
    }

    fn to_log(self) -> LogWeight {
        self
    }

    fn is_zero(self) -> bool {
        LogWeight::is_zero(self)
    }

    fn floor(self) -> f64 {
        1.0
    }

    fn over(self, divisor: LogWeight) -> LogWeight {
        self / divisor
    }

    fn rescale(values: &mut [LogWeight]) -> Option<(LogWeight, f64)> {
        let most = values.iter().copied().fold(LogWeight::ZERO, Max::add);
        values.iter_mut().for_each(|value| *value = *value / most);
        Some((most, 1.0))
    }
}

pub trait Ring: 'static {
    type W: Weight;

    #[inline(always)]
    fn mul(a: Self::W, b: Self::W) -> Self::W {
        a * b
    }

    #[inline(always)]
    fn add(a: Self::W, b: Self::W) -> Self::W {
        a + b
    }
}

/// Sums of products.
pub struct Sum<W>(PhantomData<W>);

impl<W: Weight> Ring for Sum<W> {
    type W = W;
}

/// Sums of products, in which a product that falls below [`SMALLEST`] spoils the sum with NaN.
pub struct Guarded;

impl Ring for Guarded {
    type W = f64;

    #[inline(always)]
    fn mul(a: f64, b: f64) -> f64 {
        let product = a * b;
        if (product < SMALLEST) & (a != 0.0) & (b != 0.0) { f64::NAN } else { product }
    }
}

/// Maxima of products.
pub struct Max;

impl Ring for Max {
    type W = LogWeight;

    #[inline(always)]
    fn add(a: LogWeight, b: LogWeight) -> LogWeight {
        if b > a { b } else { a }
    }
}
