//! Discrete leaves with continuous parents (Thiesson and Meek, equation 8).

use super::design::{Basis, Design, Term, size_of};
use super::{At, Axis, Family, Sight, Tally, Trouble};
use crate::learn::scatter::{Reals, Scatter};
use crate::model::{Affine, Slot};

/// A little curvature everywhere, so that scores far out on the flat still move.
const DAMPING: f64 = 1e-12;
/// A step may always change the scores by this much, as a root mean square.
const TRUSTED: f64 = 3.0;
/// Fewer rows in doubt than this mean that the parents separate the states.
const SEPARATED: f64 = 1e-3;
/// Scores that lose this many times what even odds do are no start at all.
const HOPELESS: f64 = 10.0;

/// The parameters are the intercept and weights of each state that has a score.
///
/// The tally is scatters of the parents: over all rows; per state, weighted by its count and by its
/// expected count; and per pair of states, by the product of their probabilities.
pub struct Softmax {
    states: usize,
    slots: Vec<Slot>,
    terms: Vec<Term>,
}

impl Softmax {
    pub fn new(scores: &[Option<Affine>]) -> Self {
        let (mut slots, mut terms) = (Vec::new(), Vec::new());
        for (output, score) in scores.iter().enumerate().filter_map(|(s, score)| Some((s, score.as_ref()?))) {
            terms.push(Term { index: terms.len(), output, parent: None });
            for (slot, _) in &score.weights {
                if !slots.contains(slot) {
                    slots.push(*slot);
                }
                terms.push(Term { index: terms.len(), output, parent: slots.iter().position(|s| s == slot) });
            }
        }
        Softmax { states: scores.len(), slots, terms }
    }

    fn seen(&self, state: usize) -> usize {
        1 + state
    }

    fn expected(&self, state: usize) -> usize {
        1 + self.states + state
    }

    fn pair(&self, s: usize, t: usize) -> usize {
        1 + 2 * self.states + s.max(t) * (s.max(t) - 1) / 2 + s.min(t)
    }

    /// `Σ (count - expected count) φ`, given the mean of `φ` in a scatter.
    fn surprise(&self, tally: &Tally, state: usize, mean: impl Fn(&Scatter) -> f64) -> f64 {
        let (seen, expected) = (&tally.scatters[self.seen(state)], &tally.scatters[self.expected(state)]);
        seen.weight * mean(seen) - expected.weight * mean(expected)
    }

    fn design(&self, at: At) -> Design {
        let scatters = &at.tally.scatters;
        let information = |a: &Basis, b: &Basis| {
            let (s, t) = (a.term.output, b.term.output);
            let with = |other: usize| a.times(b, &scatters[self.pair(s, other)]);
            match s == t {
                true => {
                    DAMPING * a.times(b, &scatters[0])
                        + (0..self.states).filter(|&o| o != s).map(with).sum::<f64>()
                }
                false => -with(t),
            }
        };
        Design::new(&self.terms, at.free, &scatters[0], information)
    }

    /// At most the loss in log-likelihood: how far the expected scores exceed those of the states seen.
    fn misfit(&self, at: At) -> f64 {
        let mut slopes = vec![0.0; at.values.len()];
        self.gradient(at, &mut slopes);
        -slopes.iter().zip(at.values).map(|(slope, value)| slope * value).sum::<f64>()
    }

    /// The root mean square, over the rows, of the scores that these coefficients give.
    fn score_size(&self, coefficients: &[f64], rows: &Scatter) -> f64 {
        let square = |terms: &[Term]| {
            let mean = |t: &Term| coefficients[t.index] * t.parent.map_or(1.0, |j| rows.mean[j]);
            let weights = || terms.iter().filter_map(|t| Some((t.parent?, coefficients[t.index])));
            let spread =
                weights().flat_map(|(j, a)| weights().map(move |(k, b)| a * b * rows.covariance(j, k)));
            terms.iter().map(mean).sum::<f64>().powi(2) + spread.sum::<f64>()
        };
        self.terms.chunk_by(|a, b| a.output == b.output).map(square).fold(0.0, f64::max).sqrt()
    }
}

impl Family for Softmax {
    fn tally(&self) -> Tally {
        Tally {
            scatters: vec![Scatter::new(self.slots.len()); self.pair(self.states, 0)],
            ..Tally::default()
        }
    }

    fn add(&self, values: &[f64], tally: &mut Tally, sight: Sight) {
        let Sight::States { counts, parents } = sight else { return };
        let point: Reals = self.slots.iter().map(|&slot| parents[slot]).collect();
        let mut p = Reals::from_elem(0.0, self.states);
        self.terms.iter().for_each(|t| p[t.output] += values[t.index] * t.parent.map_or(1.0, |j| point[j]));
        let top = p.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        p.iter_mut().for_each(|score| *score = (*score - top).exp());
        let (total, rows): (f64, f64) = (p.iter().sum(), counts.iter().sum());
        p.iter_mut().for_each(|p| *p /= total);
        tally.scatters[0].add_point(rows, &point);
        for s in 0..self.states {
            tally.scatters[self.seen(s)].add_point(counts[s], &point);
            tally.scatters[self.expected(s)].add_point(rows * p[s], &point);
            (0..s).for_each(|t| tally.scatters[self.pair(s, t)].add_point(rows * p[s] * p[t], &point));
        }
    }

    fn rows(&self, tally: &Tally) -> f64 {
        tally.scatters[0].weight
    }

    fn gradient(&self, at: At, out: &mut [f64]) {
        for &Term { index, output, parent } in &self.terms {
            out[index] = self.surprise(at.tally, output, |scatter| parent.map_or(1.0, |j| scatter.mean[j]));
        }
    }

    /// One Newton step, no longer than the scores themselves. Scores that do worse than none at all
    /// may be too sure for any curvature to guide, and start again from zero.
    fn maximise(&self, at: At, _: &[f64], out: &mut [f64]) {
        let can_clear = at.values.iter().zip(at.free).all(|(value, free)| *free || *value == 0.0);
        if can_clear && self.misfit(at) > HOPELESS * self.rows(at.tally) * (self.states as f64).ln() {
            return out.fill(0.0);
        }
        let (design, rows) = (self.design(at), &at.tally.scatters[0]);
        let step = design.newton(|basis| self.surprise(at.tally, basis.term.output, |s| basis.mean(s)));
        let mut changes = vec![0.0; out.len()];
        design.changes(&step).into_iter().for_each(|(index, change)| changes[index] += change);
        let trusted = TRUSTED.max(0.5 * self.score_size(at.values, rows));
        let share = (trusted / self.score_size(&changes, rows)).min(1.0);
        out.iter_mut().zip(changes).for_each(|(value, change)| *value += share * change);
    }

    fn has_closed_form(&self) -> bool {
        false
    }

    fn rebase(&self, _: &mut Tally, _: &[f64], _: &[f64]) -> bool {
        false
    }

    fn axes(&self, at: At, _: &[f64], _: &[f64]) -> Vec<Axis> {
        self.design(at).axes()
    }

    fn natural_steps(&self, at: At, out: &mut [f64]) {
        self.terms.iter().for_each(|term| out[term.index] = size_of(term, &at.tally.scatters[0]).recip());
    }

    fn troubles(&self, at: At, _: &[f64]) -> Vec<Trouble> {
        let doubt = |s: usize| -> f64 {
            (0..self.states).filter(|&t| t != s).map(|t| at.tally.scatters[self.pair(s, t)].weight).sum()
        };
        let is_certain = |s: usize| doubt(s) < SEPARATED && self.surprise(at.tally, s, |_| 1.0).abs() < 0.5;
        if self.rows(at.tally) >= 1.0 && (0..self.states).any(is_certain) {
            return vec![Trouble::Separated];
        }
        let same_output = |a: &Basis, b: &Basis| f64::from(a.term.output == b.term.output);
        let rows = &at.tally.scatters[0];
        let design = Design::new(&self.terms, at.free, rows, |a, b| same_output(a, b) * a.times(b, rows));
        design.held.into_iter().map(Trouble::Collinear).collect()
    }
}
