//! A mixture reduced to what drawing needs: its point masses, and a piecewise linear distribution function
//! whose knots follow the components, so that narrow peaks and jumps survive.

use super::scale::Scale;
use crate::infer::{Component, Mixture};
use crate::model::{Density, Interval};

/// About how many knots a profile has, however many components there are.
const KNOTS: usize = 2048;
/// More point masses than this are a sample, and are drawn as a histogram.
const MOST_SPIKES: usize = 64;

/// Costly to make and cheap to draw, at any size and over any range.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profile {
    /// Places and weights.
    pub(super) spikes: Vec<(f64, f64)>,
    rest: Cumulative,
    /// Values that the axis must reach.
    pub(super) reach: Vec<f64>,
}

/// Ascending places, each with the mass below it.
#[derive(Clone, Debug, Default, PartialEq)]
struct Cumulative(Vec<(f64, f64)>);

impl Profile {
    pub fn new(mixture: &Mixture) -> Self {
        let usable = mixture.components.iter().filter(|c| c.weight > 0.0 && c.weight.is_finite());
        let pieces = (32 * KNOTS / mixture.components.len().max(1)).clamp(16, 512);
        let (mut spikes, mut parts, mut reach) = (Vec::new(), Vec::new(), Vec::new());
        for component in usable {
            match Cumulative::of(component, pieces) {
                Ok(part) => {
                    reach.extend((component.weight >= 1e-4).then(|| part.quantile(0.5)));
                    parts.push(part);
                }
                Err(x) => spikes.extend(x.is_finite().then_some((x, component.weight))),
            }
        }
        if spikes.len() > MOST_SPIKES {
            spikes.sort_by(|a, b| b.1.total_cmp(&a.1));
            let heavy = spikes.partition_point(|spike| spike.1 > 4.0 / MOST_SPIKES as f64);
            parts.push(Cumulative::of_sample(spikes.split_off(heavy)));
        }
        let rest = Cumulative::sum(&parts);
        if rest.total() > 1e-9 {
            reach.extend([0.002, 0.998].map(|share| rest.quantile(share)));
        }
        reach.extend(spikes.iter().filter(|spike| spike.1 > 1e-9).map(|spike| spike.0));
        reach.sort_by(f64::total_cmp);
        let reach = reach.first().into_iter().chain(reach.last()).copied().collect();
        Profile { spikes, rest, reach }
    }

    /// The mass in each of `count` equal parts of a scale, without the spikes.
    pub(super) fn masses(&self, scale: Scale, count: i32) -> Vec<f64> {
        let below: Vec<f64> =
            (0..=count).map(|i| self.rest.at(scale.at(f64::from(i) / f64::from(count)))).collect();
        below.windows(2).map(|pair| (pair[1] - pair[0]).max(0.0)).collect()
    }
}

impl Cumulative {
    /// `Err` with its place if the component has no width that a float can show.
    fn of(component: &Component, pieces: usize) -> Result<Self, f64> {
        let Component { weight, density, within } = *component;
        if let Some(x) = density.point() {
            return Err(x);
        }
        let moments = component.moments();
        let (support, sd) = (support(&density).intersect(&within), moments.variance.sqrt());
        let tail =
            if matches!(density, Density::Normal { .. }) && within == Interval::ALL { 5.0 } else { 12.0 };
        let (low, high) =
            (support.low.max(moments.mean - tail * sd), support.high.min(moments.mean + tail * sd));
        if !(sd > 1e-15 * moments.mean.abs() && low < high && (high - low).is_finite()) {
            return Err(moments.mean);
        }
        let mut places: Vec<f64> =
            (0..=pieces).map(|i| low + (high - low) * i as f64 / pieces as f64).collect();
        // A skewed density can hold most of its mass in a sliver next to its lower end.
        if matches!(density, Density::Gamma { .. } | Density::LogNormal { .. } | Density::Beta { .. }) {
            places.extend((1..pieces / 4).map(|i| low + (high - low) / 16.0 * 0.85f64.powi(i as i32)));
            places.sort_by(f64::total_cmp);
        }
        let (ln_total, mut below) = (density.ln_mass(&within), 0.0);
        let knots = places.windows(2).map(|ends| {
            let share = (density.ln_mass(&Interval::half_open(ends[0], ends[1])) - ln_total).exp();
            below += if share.is_finite() { weight * share } else { 0.0 };
            (ends[1], below)
        });
        Ok(Cumulative([(low, 0.0)].into_iter().chain(knots).collect()))
    }

    fn of_sample(mut points: Vec<(f64, f64)>) -> Self {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0.0;
        let step = |(x, weight): (f64, f64)| {
            below += weight;
            [(x, below - weight), (x.next_up(), below)]
        };
        Cumulative(points.into_iter().flat_map(step).collect())
    }

    /// Keeps every knot that ends a long gap, and an even share of the rest.
    fn sum(parts: &[Cumulative]) -> Self {
        let mut all: Vec<f64> = parts.iter().flat_map(|part| &part.0).map(|knot| knot.0).collect();
        all.sort_unstable_by(f64::total_cmp);
        all.dedup();
        let [first, .., last] = all[..] else { return Cumulative::default() };
        let even = if parts.len() > 256 { KNOTS / 4 } else { KNOTS };
        let (stride, long) = (all.len().div_ceil(even), (last - first) / KNOTS as f64);
        let kept = |&i: &usize| i % stride == 0 || all.get(i + 1).is_none_or(|next| next - all[i - 1] > long);
        let places: Vec<f64> = (0..all.len()).filter(kept).map(|i| all[i]).collect();
        let mut masses = vec![0.0; places.len()];
        for part in parts {
            let [(start, _), .., (end, _)] = part.0[..] else { continue };
            let mut below = 0.0;
            for i in places.partition_point(|&x| x <= start)..places.len() {
                let upto = part.at(places[i]);
                masses[i] += upto - std::mem::replace(&mut below, upto);
                if places[i] >= end {
                    break;
                }
            }
        }
        (1..masses.len()).for_each(|i| masses[i] += masses[i - 1]);
        Cumulative(places.into_iter().zip(masses).collect())
    }

    fn total(&self) -> f64 {
        self.0.last().map_or(0.0, |knot| knot.1)
    }

    fn at(&self, x: f64) -> f64 {
        self.interpolate(x, |(place, mass)| (place, mass))
    }

    fn quantile(&self, share: f64) -> f64 {
        self.interpolate(share * self.total(), |(place, mass)| (mass, place))
    }

    /// Reads the knots as a function from the first member of `pair` to the second.
    fn interpolate(&self, input: f64, pair: impl Fn((f64, f64)) -> (f64, f64)) -> f64 {
        let after = self.0.partition_point(|&knot| pair(knot).0 <= input);
        let knot = |index: usize| self.0.get(index).copied().map(&pair);
        match (knot(after.wrapping_sub(1)), knot(after)) {
            (Some(a), Some(b)) => a.1 + (b.1 - a.1) * ((input - a.0) / (b.0 - a.0)),
            (a, b) => a.or(b).map_or(0.0, |end| end.1),
        }
    }
}

fn support(density: &Density) -> Interval {
    match *density {
        Density::Normal { .. } => Interval::ALL,
        Density::Uniform { min, max } => Interval::closed(min, max),
        Density::Beta { .. } => Interval::closed(0.0, 1.0),
        _ => Interval::half_open(0.0, f64::INFINITY),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(components: Vec<Component>) {
        let mixture = Mixture::new(components);
        let profile = Profile::new(&mixture);
        let scale = Scale::covering(profile.reach.iter().copied()).padded(0.05);
        let masses = profile.masses(scale, 60);
        let top = masses.iter().copied().fold(0.0, f64::max);
        assert!(masses.iter().sum::<f64>() > 0.99);
        for (i, mass) in masses.into_iter().enumerate() {
            let column = Interval::half_open(scale.at(i as f64 / 60.0), scale.at((i + 1) as f64 / 60.0));
            assert!((mass - mixture.probability(&column)).abs() < 0.02 * top, "column {i} of {scale:?}");
        }
    }

    #[test]
    fn columns_hold_their_mass() {
        let whole = |density| Component { weight: 1.0, density, within: Interval::ALL };
        let tail = Component { within: Interval::half_open(30.0, 40.0), ..Component::normal(1.0, 0.0, 1.0) };
        assert_close(vec![tail]);
        assert_close(vec![Component::normal(0.5, 0.0, 1e-20), Component::normal(0.5, 1.0, 9.0)]);
        assert_close(vec![whole(Density::LogNormal { mu: 0.0, sigma: 2.0 })]);
        assert_close(vec![whole(Density::Gamma { shape: 0.3, rate: 1e9 })]);
        assert_close(vec![whole(Density::Beta { alpha: 0.5, beta: 0.5 })]);
        assert_close(vec![
            whole(Density::Uniform { min: -2.0, max: 1.0 }),
            whole(Density::Exponential { rate: 2.0 }),
        ]);
    }

    #[test]
    fn thousands_of_components_keep_a_lone_peak() {
        for variance in [0.0, 1e-3] {
            let crowd = (0..3000).map(|i| Component::normal(1.0, f64::from(i).sqrt().sin(), variance));
            assert_close(crowd.chain([Component::normal(100.0, 5.0, 1e-12)]).collect());
        }
    }
}
