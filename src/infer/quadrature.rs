//! Quadrature that misses no peak, jump or tail of a mixture.

use super::{Component, Moments};
use crate::model::{Density, GAUSS_LEGENDRE, Interval};

/// Panels end at these distances from a component's mean, in standard deviations.
const SPAN: [f64; 4] = [0.0, 1.5, 4.0, 8.0];
/// A tail with less of a component's mass than this is not refined.
const NEGLIGIBLE: f64 = 1e-13;
/// Where a density can have a pole, and how near to it nodes can usefully lie.
const SLIVERS: [(f64, f64); 2] = [(0.0, 1e-250), (1.0, 1e-10)];

/// Nodes and weights with `Σ weight · f(node) ≈ ∫ f`, for an `f` made of these densities.
/// Point masses are left out.
pub fn quadrature<'a>(components: impl IntoIterator<Item = &'a Component>) -> Vec<(f64, f64)> {
    let spread = components.into_iter().filter(|component| component.density.point().is_none());
    let mut cuts: Vec<Cut> = spread.flat_map(cuts).collect();
    cuts.sort_by(|a, b| a.at.total_cmp(&b.at));
    cuts.dedup_by(|next, kept| next.at - kept.at <= next.slack);
    let panel = |pair: &[Cut]| {
        let (middle, half) = (pair[0].at.midpoint(pair[1].at), 0.5 * (pair[1].at - pair[0].at));
        GAUSS_LEGENDRE.into_iter().flat_map(move |(x, w)| [-x, x].map(|x| (middle + half * x, half * w)))
    };
    cuts.windows(2).flat_map(panel).collect()
}

struct Cut {
    at: f64,
    /// A cut this far below serves as well.
    slack: f64,
}

fn cuts(component: &Component) -> Vec<Cut> {
    let Component { density, within, .. } = component;
    let Moments { mean, variance } = component.moments();
    let (range, sd) = (density.support().intersect(within), variance.sqrt());
    let bulk = SPAN.iter().flat_map(|k| [mean - k * sd, mean + k * sd]).filter(|&at| range.contains(at));
    let mut cuts: Vec<Cut> = bulk.map(|at| Cut { at, slack: 0.5 * sd }).collect();
    if range == Interval::ALL {
        return cuts;
    }
    // Geometric steps tame a heavy tail, and a density that bends or is unbounded near an end of its support.
    let support = density.support();
    let is_curved = !matches!(density, Density::Normal { .. } | Density::Uniform { .. });
    for (end, limit, opposite) in
        [(range.low, support.low, support.high), (range.high, support.high, support.low)]
    {
        let beyond = |at: f64| density.share(&Interval::closed(at.min(end), at.max(end)), within);
        let mut approach = |towards: &dyn Fn(i32) -> f64| {
            for at in (1..500)
                .map(towards)
                .take_while(|&at| at.is_finite() && range.contains(at) && !is_lost(at, limit))
            {
                cuts.push(Cut { at, slack: 0.0 });
                if beyond(at) < NEGLIGIBLE {
                    break;
                }
            }
        };
        if limit.is_infinite() {
            approach(&|k| mean + sd.copysign(limit) * 2f64.powi(k));
        } else if is_curved {
            approach(&|k| limit + (mean - limit) * 0.25f64.powi(k));
        }
        if opposite.is_finite() && is_curved {
            approach(&|k| opposite + (mean - opposite) * 4f64.powi(k));
        }
        cuts.extend(end.is_finite().then_some(Cut { at: end, slack: 0.0 }));
    }
    cuts.extend(
        slivers([component]).into_iter().flat_map(|s| [s.low, s.high]).map(|at| Cut { at, slack: 0.0 }),
    );
    cuts
}

/// Whether floating point is too coarse at `x` to follow a pole at `end`.
fn is_lost(x: f64, end: f64) -> bool {
    SLIVERS.iter().any(|&(pole, width)| end == pole && (x - pole).abs() < width)
}

/// The power of the distance from 0 or 1 to which the mass near there is proportional.
pub fn power_at(density: &Density, end: f64) -> f64 {
    match *density {
        Density::Gamma { shape: power, .. } | Density::Beta { alpha: power, .. } if end == 0.0 => power,
        Density::Beta { beta, .. } => beta,
        _ => 1.0,
    }
}

/// The stretches beside the poles of these densities, where the nodes of [`quadrature`] mean nothing.
pub fn slivers<'a>(components: impl IntoIterator<Item = &'a Component> + Clone) -> Vec<Interval> {
    let has_pole = |&&(end, _): &&(f64, f64)| {
        let reaches = |c: &Component| c.within.low <= end && end <= c.within.high;
        components.clone().into_iter().any(|c| power_at(&c.density, end) < 1.0 && reaches(c))
    };
    let sliver =
        |&(end, width): &(f64, f64)| Interval::closed((end - width).max(0.0), (end + width).min(1.0));
    SLIVERS.iter().filter(has_pole).map(sliver).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::infer::Mixture;

    #[test]
    fn narrow_peaks_jumps_poles_and_heavy_tails_are_all_integrated() {
        let part = |density, within| Component { weight: 1.0, density, within };
        let mixture = Mixture::new(vec![
            Component::normal(1.0, 0.0, 100.0),
            Component::normal(1.0, 3.0, 1e-12),
            part(Density::Normal { mean: 0.0, variance: 1.0 }, Interval::half_open(9.0, f64::INFINITY)),
            part(Density::Gamma { shape: 0.3, rate: 2.0 }, Interval::ALL),
            part(Density::LogNormal { mu: 0.0, sigma: 2.0 }, Interval::half_open(0.5, f64::INFINITY)),
            part(Density::Uniform { min: -2.0, max: 1.0 }, Interval::half_open(-1.0, 5.0)),
        ]);
        let mass: f64 = quadrature(&mixture.components).iter().map(|&(x, w)| w * mixture.pdf(x)).sum();
        assert!((mass - 1.0).abs() < 1e-8, "{mass}");
    }
}
