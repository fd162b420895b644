//! When a computed number is zero: judged against the terms that gave it, never absolutely.

/// A sum this small beside its terms is rounding error: about four thousand units in the last place.
const CANCELLED: f64 = 1.0 / (1u64 << 40) as f64;
/// Values this close, beside the largest term behind either, are the same value.
const SAME: f64 = 1.0 / (1u64 << 44) as f64;

/// `a + b`, exactly zero when the terms cancel up to rounding.
#[inline]
pub fn cancel(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum.abs() < SAME * a.abs() { 0.0 } else { sum }
}

/// As [`cancel`], for regression weights, whose terms carry the error of earlier operations.
#[inline]
pub fn cancel_weight(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum.abs() < CANCELLED * a.abs() { 0.0 } else { sum }
}

/// Whether two values agree up to rounding. `scale` is the largest term that went into either, or 0.
#[inline]
pub fn same_value(a: f64, b: f64, scale: f64) -> bool {
    a == b || (a - b).abs() < SAME * a.abs().max(b.abs()).max(scale)
}
