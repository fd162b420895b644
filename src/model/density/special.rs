//! Special functions, in forms whose terms do not cancel.

use std::f64::consts::FRAC_1_SQRT_2;

/// `ln √(2π)`.
pub const LN_ROOT_TAU: f64 = 0.918_938_533_204_672_8;

/// The standard normal probability of an interval, unless the difference of tails loses digits.
pub fn normal_mass(low: f64, high: f64) -> Option<f64> {
    let (low, high) = if low + high < 0.0 { (-high, -low) } else { (low, high) };
    let tail = |z: f64| 0.5 * libm::erfc(z * FRAC_1_SQRT_2);
    let outer = tail(low);
    let mass = outer - tail(high);
    (mass > 1e-290 && mass > 0.01 * outer).then_some(mass)
}

/// `ln(a / b)`, accurate when the two are close. `excess` is `a - b`.
pub fn ln_ratio(a: f64, b: f64, excess: f64) -> f64 {
    match a / b {
        _ if excess.abs() < 0.5 * b => (excess / b).ln_1p(),
        ratio if ratio.is_normal() => ratio.ln(),
        _ => a.ln() - b.ln(),
    }
}

/// `ln(y^a e^-y / Γ(a))`, written about its peak so that a large `a` costs no digits.
pub fn ln_gamma_kernel(a: f64, y: f64) -> f64 {
    if y.is_infinite() { f64::NEG_INFINITY } else { ln_peak(a) + a * ln_ratio(y, a, y - a) - (y - a) }
}

/// `ln(x^a (1 - x)^b / B(a, b))`.
pub fn ln_beta_kernel(a: f64, b: f64, x: f64) -> f64 {
    let total = a + b;
    ln_gamma_kernel(a, total * x) + ln_gamma_kernel(b, total * (1.0 - x)) - ln_peak(total)
}

/// `ln(a^a e^-a / Γ(a))`, by Stirling's series when `a` is large.
fn ln_peak(a: f64) -> f64 {
    if a < 20.0 {
        return a * a.ln() - a - libm::lgamma(a);
    }
    let series = [1188.0, -1680.0, 1260.0, -360.0, 12.0].iter().fold(0.0, |sum, d| sum / (a * a) + 1.0 / d);
    0.5 * a.ln() - LN_ROOT_TAU - series / a
}

/// `ln(q + p e^u)`, where `p + q = 1`.
pub fn ln_blend(p: f64, q: f64, u: f64) -> f64 {
    let change = p * u.exp_m1();
    if change > -0.5 && change.is_finite() {
        change.ln_1p()
    } else if u < 0.0 {
        (q + p * u.exp()).ln()
    } else {
        u + (p + q * (-u).exp()).ln()
    }
}
