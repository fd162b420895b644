//! Weighted samples as mixtures that can be drawn.

use nalgebra::DMatrix;

use super::block::Draw;
use crate::infer::{Component, JointComponent, Mixture};
use crate::model::{Density, Interval};

/// A histogram has at most this many bins closed by mass, and as many closed by width.
pub const MOST_BINS: usize = 64;
/// A cloud is halved at most this often, and never below this many points.
const HALVINGS: usize = 6;
const FEWEST_POINTS: usize = 200;

/// Point masses where values are exact, and uniform bins elsewhere. A bin closes when it is heavy or
/// wide enough, so narrow peaks and long tails both keep their shape.
pub fn histogram(draws: &[Draw], weights: &[f64], effective: f64) -> Mixture {
    let (mut components, mut points) = (Vec::new(), Vec::new());
    for (draw, &weight) in
        draws.iter().zip(weights).filter(|(draw, weight)| **weight > 0.0 && draw.x.is_finite())
    {
        if draw.diffuse {
            points.push((draw.x, weight))
        } else {
            components.push(Component::normal(weight, draw.x, 0.0))
        }
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let bins = effective.cbrt().clamp(4.0, MOST_BINS as f64);
    let span = points.first().zip(points.last()).map_or(0.0, |(first, last)| last.0 - first.0);
    let (heavy, wide) = (points.iter().map(|point| point.1).sum::<f64>() / bins, span / bins);
    let (mut rest, mut previous) = (&points[..], f64::NEG_INFINITY);
    while let Some(&(first, _)) = rest.first() {
        let (mut weight, mut count) = (0.0, 0);
        while rest.get(count).is_some_and(|&(x, _)| x == first || (weight < heavy && x < first + wide)) {
            (weight, count) = (weight + rest[count].1, count + 1);
        }
        let (last, next) = (rest[count - 1].0, rest.get(count).map(|point| point.0));
        let (min, max) = match next {
            Some(next) if last == first => (first, next.min(first + wide)),
            Some(next) if next - last < last - first => (first, next),
            None if last == first => (previous.max(first - wide), first),
            _ => (first, last),
        };
        let density = if min < max {
            Density::Uniform { min, max }
        } else {
            Density::Normal { mean: first, variance: 0.0 }
        };
        components.push(Component { weight, density, within: Interval::ALL });
        (rest, previous) = (&rest[count..], last);
    }
    Mixture::new(components)
}

/// Gaussians with the moments of parts of a cloud, found by halving it along each variable in turn.
pub fn clusters(columns: &[&[Draw]], weights: &[f64], samples: &mut [usize]) -> Vec<JointComponent> {
    let varying: Vec<_> =
        columns.iter().filter(|c| samples.iter().any(|&s| c[s].x != c[samples[0]].x)).collect();
    let mut parts = vec![samples];
    for column in varying.into_iter().cycle().take(HALVINGS) {
        let mut halves = Vec::new();
        for part in parts {
            if part.len() < 2 * FEWEST_POINTS {
                halves.push(part);
                continue;
            }
            let middle = part.len() / 2;
            part.select_nth_unstable_by(middle, |&a, &b| column[a].x.total_cmp(&column[b].x));
            halves.extend(<[_; 2]>::from(part.split_at_mut(middle)));
        }
        parts = halves;
    }
    parts.into_iter().filter(|part| !part.is_empty()).map(|part| gaussian(columns, weights, part)).collect()
}

fn gaussian(columns: &[&[Draw]], weights: &[f64], samples: &[usize]) -> JointComponent {
    let weight: f64 = samples.iter().map(|&s| weights[s]).sum();
    let average = |f: &dyn Fn(usize) -> f64| samples.iter().map(|&s| weights[s] * f(s)).sum::<f64>() / weight;
    let mean: Vec<f64> =
        columns.iter().map(|c| c[samples[0]].x + average(&|s| c[s].x - c[samples[0]].x)).collect();
    let product =
        |i: usize, j: usize| average(&|s| (columns[i][s].x - mean[i]) * (columns[j][s].x - mean[j]));
    let covariance = DMatrix::from_fn(mean.len(), mean.len(), product);
    JointComponent { weight, mean, covariance, root: None, factors: Vec::new() }
}
