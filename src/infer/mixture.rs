//! The full marginal of a continuous variable.

use super::Moments;
use crate::model::{Density, Interval, same_value};

/// The weights are positive and sum to one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mixture {
    pub components: Vec<Component>,
}

/// A density truncated to an interval and renormalised.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Component {
    pub weight: f64,
    pub density: Density,
    pub within: Interval,
}

impl Component {
    pub fn normal(weight: f64, mean: f64, variance: f64) -> Self {
        Component { weight, density: Density::Normal { mean, variance }, within: Interval::ALL }
    }

    pub fn moments(&self) -> Moments {
        let (mean, variance) = self.density.moments(&self.within);
        Moments { mean, variance }
    }

    /// The same component, with its interval cut to what matters.
    fn canonical(mut self) -> Self {
        let whole = self.density.point().is_some() || self.density.is_within(&self.within);
        self.within = if whole { Interval::ALL } else { self.density.support().intersect(&self.within) };
        self
    }

    /// The family, then the numbers that tell its components apart.
    fn key(&self) -> (&'static str, [f64; 4]) {
        let (family, [first, second]) = self.density.parameters();
        (family, [self.within.low, self.within.high, first, second])
    }

    fn order(&self, other: &Component) -> std::cmp::Ordering {
        let ((family, numbers), (other_family, others)) = (self.key(), other.key());
        let by_number = numbers.iter().zip(others).map(|(a, b)| (a + 0.0).total_cmp(&(b + 0.0)));
        by_number.fold(family.cmp(other_family), std::cmp::Ordering::then)
    }

    fn is_like(&self, other: &Component) -> bool {
        let ((family, numbers), (other_family, others)) = (self.key(), other.key());
        // Means that differ in their last digits are distinct peaks if the peaks are narrower still.
        let apart = (numbers[2] - others[2]).powi(2) > 1e-20 * numbers[3].abs() && numbers[3] != 0.0;
        family == other_family && !apart && numbers.iter().zip(others).all(|(&a, b)| same_value(a, b, 0.0))
    }
}

impl Mixture {
    /// Drops components without weight, merges equal ones, normalises, and puts the heaviest first.
    pub fn new(mut components: Vec<Component>) -> Self {
        components.retain(|c| c.weight > 0.0);
        components.iter_mut().for_each(|c| *c = c.canonical());
        components.sort_by(Component::order);
        components.dedup_by(|next, kept| {
            let like = kept.is_like(next);
            kept.weight += if like { next.weight } else { 0.0 };
            like
        });
        let total: f64 = components.iter().map(|c| c.weight).sum();
        components.iter_mut().for_each(|c| c.weight /= total);
        components.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        Mixture { components }
    }

    pub fn moments(&self) -> Moments {
        let parts: Vec<_> = self.components.iter().map(|c| (c.weight, c.moments())).collect();
        let Some(&(_, Moments { mean: origin, .. })) = parts.first() else { return Moments::default() };
        // Sums are taken about the heaviest mean, so a large common offset costs no digits.
        let shift: f64 = parts.iter().map(|(w, m)| w * (m.mean - origin)).sum();
        let spread = |(w, m): &(f64, Moments)| w * (m.variance + (m.mean - origin - shift).powi(2));
        Moments { mean: origin + shift, variance: parts.iter().map(spread).sum() }
    }

    /// A point mass that equals an end up to rounding lies on that end.
    pub fn probability(&self, range: &Interval) -> f64 {
        let shares = self.components.iter().map(|c| c.weight * c.density.share(range, &c.within));
        shares.fold(0.0, |sum, share| sum + share).min(1.0)
    }

    /// The density of the part that is not point masses.
    #[cfg(test)]
    pub fn pdf(&self, x: f64) -> f64 {
        let height = |c: &Component| c.weight * (c.density.ln_pdf(x) - c.density.ln_mass(&c.within)).exp();
        self.components.iter().filter(|c| c.within.contains(x)).map(height).fold(0.0, |sum, h| sum + h)
    }

    /// The least `x` with `P(X <= x) >= p`. At 0 and 1, the ends of the support.
    pub fn quantile(&self, p: f64) -> f64 {
        let ranges = || self.components.iter().map(|c| c.density.support().intersect(&c.within));
        let least = ranges().map(|range| range.low).fold(f64::INFINITY, f64::min);
        let greatest = ranges().map(|range| range.high).fold(f64::NEG_INFINITY, f64::max);
        if p <= 0.0 || p >= 1.0 || least >= greatest {
            return if p >= 1.0 { greatest } else { least };
        }
        // The smaller tail keeps its digits. The slack lets a sum of weights reach `p` despite rounding.
        let slack = 8.0 * f64::EPSILON;
        let reached = |x: f64| match p <= 0.5 {
            true => self.probability(&Interval::closed(f64::NEG_INFINITY, x)) >= p * (1.0 - slack),
            false => {
                let above = Interval { includes_low: false, ..Interval::half_open(x, f64::INFINITY) };
                self.probability(&above) <= (1.0 - p) * (1.0 + slack)
            }
        };
        let x = least_float(least, greatest, reached);
        self.points().map(|(at, _)| at).find(|&at| same_value(at, x, 2.0 * x.abs())).unwrap_or(x)
    }

    /// Each point mass, as its place and its weight.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.components.iter().filter_map(|c| Some((c.density.point()?, c.weight)))
    }
}

/// The least float in a range at which a monotone test holds. Bisecting the floats' ranks takes
/// 64 rounds at any scale.
fn least_float(low: f64, high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    let flip = |bits: i64| if bits < 0 { i64::MIN - bits } else { bits };
    let float = |rank: i64| f64::from_bits(flip(rank) as u64);
    let (mut fails, mut passes) = (flip(low.to_bits() as i64) - 1, flip(high.to_bits() as i64));
    while fails + 1 < passes {
        let middle = fails.midpoint(passes);
        *(if holds(float(middle)) { &mut passes } else { &mut fails }) = middle;
    }
    float(passes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_components_merge_and_the_heaviest_comes_first() {
        let parts =
            [(1.0, 0.3, 0.0), (3.0, 5.0, 2.0), (0.0, 9.0, 1.0), (1.0, 0.1 + 0.2, 0.0), (3.0, 5.0, 2.0)];
        let mixture = Mixture::new(parts.map(|(w, m, v)| Component::normal(w, m, v)).to_vec());
        assert_eq!(
            mixture.components,
            [Component::normal(0.75, 5.0, 2.0), Component::normal(0.25, 0.3, 0.0)]
        );
    }

    #[test]
    fn moments_survive_a_large_offset() {
        let parts = vec![Component::normal(0.5, 1e12, 1.0), Component::normal(0.5, 1e12 + 2.0, 1.0)];
        assert_eq!(Mixture::new(parts).moments(), Moments { mean: 1e12 + 1.0, variance: 2.0 });
    }

    #[test]
    fn a_point_mass_lies_on_an_end_that_it_equals_up_to_rounding() {
        let mixture = Mixture::new(vec![Component::normal(1.0, 0.1 + 0.2, 0.0)]);
        assert_eq!(mixture.probability(&Interval::closed(0.0, 0.3)), 1.0);
        assert_eq!(mixture.probability(&Interval::half_open(0.0, 0.3)), 0.0);
    }

    #[test]
    fn quantiles_find_point_masses_and_far_tails_in_any_unit() {
        for unit in [1e-9, 1.0, 1e9] {
            let normal = Component::normal(0.5, 0.0, unit * unit);
            let mixture = Mixture::new(vec![normal, Component::normal(0.5, unit, 0.0)]);
            assert_eq!(mixture.quantile(0.5), unit);
            assert!((mixture.quantile(0.0125) / unit + 1.959963984540054).abs() < 1e-12);
            assert!((mixture.quantile(0.5e-100) / unit + 21.27345356096532).abs() < 1e-10);
            assert!((mixture.quantile(0.9875) / unit - 1.959963984540054).abs() < 1e-12);
        }
    }

    #[test]
    fn a_truncated_component_is_renormalised() {
        let within = Interval::half_open(1000.0, f64::INFINITY);
        let mixture = Mixture::new(vec![Component {
            weight: 1.0,
            density: Density::Exponential { rate: 2.0 },
            within,
        }]);
        assert!((mixture.pdf(1000.0) - 2.0).abs() < 1e-11);
        assert_eq!(mixture.pdf(999.0), 0.0);
        assert!((mixture.quantile(0.5) - 1000.0 - 0.5 * 2f64.ln()).abs() < 1e-11);
    }
}
