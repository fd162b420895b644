//! Uniform leaves, whose likelihood is greatest on the edge of what the data allows.

use super::{At, Axis, Family, Sight, Tally, Trouble};
use crate::model::{Density, Interval};

/// The tally is the weight and extent of the values seen, and the intervals seen.
pub struct Uniform;

fn log_likelihood(tally: &Tally, [min, max]: [f64; 2]) -> f64 {
    if min >= max || tally.extent.is_some_and(|(low, high)| low < min || high > max) {
        return f64::NEG_INFINITY;
    }
    let spans = tally.spans.iter().map(|(span, weight)| weight * Density::Uniform { min, max }.ln_mass(span));
    spans.sum::<f64>() - tally.counts[0] * (max - min).ln()
}

impl Uniform {
    /// Where the likelihood can peak as one bound moves: on a value seen, or within an interval.
    fn candidates(&self, tally: &Tally, bounds: [f64; 2], side: usize) -> Vec<f64> {
        let (rows, other) = (self.rows(tally), bounds[1 - side]);
        let peaks = tally.spans.iter().map(|&(Interval { low, high, .. }, weight)| {
            let inner = [high, low][side];
            (other + (inner - other) * rows / (rows - weight)).max(low).min(high)
        });
        peaks.chain(tally.extent.map(|(low, high)| [low, high][side])).filter(|x| x.is_finite()).collect()
    }
}

impl Family for Uniform {
    fn tally(&self) -> Tally {
        Tally { counts: vec![0.0], ..Tally::default() }
    }

    fn add(&self, _: &[f64], tally: &mut Tally, sight: Sight) {
        match sight {
            Sight::Moments { weight, mean: &[.., x], .. } if weight > 0.0 => {
                tally.counts[0] += weight;
                tally.extend_to((x, x));
            }
            Sight::Within { weight, interval } if weight > 0.0 => tally.add_span(interval, weight),
            _ => {}
        }
    }

    fn rows(&self, tally: &Tally) -> f64 {
        tally.counts[0] + tally.spans.iter().map(|span| span.1).sum::<f64>()
    }

    /// Where a bound lies on a value or a threshold, the derivative from the side that holds it.
    fn gradient(&self, at: At, out: &mut [f64]) {
        let (min, max) = (at.values[0], at.values[1]);
        let stretch = self.rows(at.tally) / (max - min);
        out.copy_from_slice(&[stretch, -stretch]);
        for (span, weight) in &at.tally.spans {
            let slope = weight / (span.high.min(max) - span.low.max(min));
            out[0] -= if span.low <= min { slope } else { 0.0 };
            out[1] += if span.high >= max { slope } else { 0.0 };
        }
    }

    fn maximise(&self, at: At, _: &[f64], out: &mut [f64]) {
        let mut best = [at.values[0], at.values[1]];
        for side in (0..2).filter(|&side| at.free[side]) {
            for candidate in self.candidates(at.tally, best, side) {
                let mut bounds = best;
                bounds[side] = candidate;
                if log_likelihood(at.tally, bounds) > log_likelihood(at.tally, best) {
                    best = bounds;
                }
            }
        }
        out.copy_from_slice(&best);
    }

    fn is_smooth(&self) -> bool {
        false
    }

    /// No gradient leads to an edge, so only the M step moves the bounds.
    fn axes(&self, _: At, _: &[f64], _: &[f64]) -> Vec<Axis> {
        Vec::new()
    }

    fn natural_steps(&self, at: At, out: &mut [f64]) {
        out.fill(at.values[1] - at.values[0]);
    }

    fn troubles(&self, at: At, _: &[f64]) -> Vec<Trouble> {
        let one_value = at.tally.extent.is_some_and(|(low, high)| low == high) && at.tally.spans.is_empty();
        Vec::from_iter(one_value.then_some(Trouble::Collapsed))
    }
}
