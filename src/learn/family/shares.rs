//! Probabilities that sum to one: a `Probs` leaf, or the weights of a `Mixture`.

use super::{At, Axis, Family, Sight, Tally};

/// The tally is a count per state.
pub struct Shares {
    pub states: usize,
}

/// The sum over the free states.
fn free_sum(free: &[bool], term: impl Fn(usize) -> f64) -> f64 {
    (0..free.len()).filter(|&s| free[s]).map(term).sum()
}

/// Gives the free states the mass that they have in `anchor`, in proportion to `out`.
fn rescale(out: &mut [f64], anchor: &[f64], free: &[bool]) {
    let mass = if free.contains(&false) { free_sum(free, |s| anchor[s]) } else { 1.0 };
    let total = free_sum(free, |s| out[s]);
    for (s, p) in out.iter_mut().enumerate() {
        *p = if free[s] && total > 0.0 { *p / total * mass } else { anchor[s] };
    }
}

impl Family for Shares {
    fn tally(&self) -> Tally {
        Tally { counts: vec![0.0; self.states], ..Tally::default() }
    }

    fn add(&self, _: &[f64], tally: &mut Tally, sight: Sight) {
        if let Sight::States { counts, .. } = sight {
            tally.counts.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        }
    }

    fn rows(&self, tally: &Tally) -> f64 {
        tally.counts.iter().sum()
    }

    /// Equation 11. The counts say nothing about a probability of zero: its entry is zero.
    fn gradient(&self, at: At, out: &mut [f64]) {
        let rows = self.rows(at.tally);
        for ((out, &p), count) in out.iter_mut().zip(at.values).zip(&at.tally.counts) {
            *out = if p > 0.0 { count / p - rows } else { 0.0 };
        }
    }

    fn maximise(&self, at: At, _: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&at.tally.counts);
        rescale(out, at.values, at.free);
    }

    fn expected_log_likelihood(&self, at: At) -> f64 {
        let counts = &at.tally.counts;
        free_sum(at.free, |s| if counts[s] > 0.0 { counts[s] * at.values[s].ln() } else { 0.0 })
    }

    fn unconstrain(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|p| *p = p.ln());
    }

    fn constrain(&self, values: &mut [f64], anchor: &[f64], free: &[bool]) {
        let top = (0..self.states).filter(|&s| free[s]).map(|s| values[s]).fold(f64::MIN, f64::max);
        // EM never leaves zero, so a long step must not underflow to it.
        values.iter_mut().zip(anchor).for_each(|(u, p)| *u = (*u - top).exp().max(p.min(1e-16)));
        rescale(values, anchor, free);
    }

    fn pull_back(&self, at: At, gradient: &mut [f64]) {
        let mass = free_sum(at.free, |s| at.values[s]).max(f64::MIN_POSITIVE);
        let mean = free_sum(at.free, |s| at.values[s] * gradient[s]) / mass;
        gradient.iter_mut().zip(at.values).for_each(|(g, p)| *g = p * (*g - mean));
    }

    fn axes(&self, at: At, _: &[f64], _: &[f64]) -> Vec<Axis> {
        let movable = (0..self.states).filter(|&s| at.free[s] && at.values[s] > 0.0);
        movable.map(|s| vec![(s, (at.tally.counts[s] + 0.1).sqrt().recip())]).collect()
    }

    fn natural_steps(&self, at: At, out: &mut [f64]) {
        out.copy_from_slice(at.values);
    }
}
