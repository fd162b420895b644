//! Marginals in an order that keeps their digits.
//!
//! A variable that is all but constant, or all but a function of those before it, takes huge weights
//! from those regressed on it, and their terms then cancel. So such variables go last. Exchanging
//! neighbours would pass through the bad orders on the way, so the chain is factored afresh from
//! its loadings, by Gram-Schmidt with pivoting.

use smallvec::SmallVec;

use super::{Chain, INTERCEPT, LEVEL, Loading, SCALE, VARIANCE, Variance, WEIGHTS};
use crate::model::{Var, Vars, cancel_weight};

/// A variable may lead while its looseness is at least this share of the greatest.
const LOOSE_ENOUGH: f64 = 1e-3;

/// What is left of a head variable in one configuration, once those that lead are taken out.
struct Residual {
    left: Loading,
    /// Its weights on those that lead.
    on_leaders: SmallVec<[f64; 8]>,
    /// The greater of the whole variable's mean and standard deviation.
    size: f64,
}

impl Chain {
    /// The chain with the `chosen` unobserved variables in the lead, in their order where that is safe;
    /// how many they are; and whether it is safe to regress the rest of the head on them.
    pub fn led_by_loosest(&self, chosen: impl Fn(Var) -> bool) -> (Chain, usize, bool) {
        let (mut order, rest): (Vars, Vars) = self.head().iter().copied().partition(|&var| chosen(var));
        let count = order.len();
        order.extend(rest);
        let (led, is_safe) = self.factored(&order, count);
        (led, count, is_safe)
    }

    /// The marginal of some head variables, of which the first `count` lead the others.
    fn factored(&self, vars: &[Var], count: usize) -> (Chain, bool) {
        let (heads, configurations) = (vars.len(), 0..self.configurations);
        let whole = |k: usize| {
            let left = self.loading(k / heads, vars[k % heads])?;
            let size = left.mean.abs().max(self.covariance(k / heads, &left, &left).sqrt());
            Some(Residual { left, on_leaders: SmallVec::new(), size })
        };
        let mut residuals: Vec<Residual> = (0..self.configurations * heads).filter_map(whole).collect();
        let (mut open, mut is_safe): (Vars, _) = ((0..heads).collect(), true);
        let mut led =
            Chain::zeroed(self.tail().iter().chain(vars).copied().collect(), self.tail, self.configurations);
        let width = led.width();
        for place in 0..heads {
            let looseness = |at: usize| {
                let each =
                    configurations.clone().map(|i| self.looseness(i, &residuals[i * heads + open[at]]));
                each.fold(1.0, f64::min)
            };
            let (next, own) = loosest(if place < count { count - place } else { open.len() }, looseness);
            is_safe &= own >= LOOSE_ENOUGH || place >= count;
            let pivot = open.remove(next);
            led.vars[self.tail + place] = vars[pivot];
            for (i, residuals) in residuals.chunks_exact_mut(heads).enumerate() {
                let variance = self.variance_of(i, &residuals[pivot].left);
                residuals[pivot].write(
                    variance,
                    self.tail,
                    &mut led.numbers[(i * heads + place) * width..][..width],
                );
                for &other in &open {
                    if let Ok([pivot, other]) = residuals.get_disjoint_mut([pivot, other]) {
                        let shared = self.product(i, &pivot.left, &other.left, variance.level);
                        other.take_out(pivot, if variance.size > 0.0 { shared / variance.size } else { 0.0 });
                    }
                }
            }
        }
        (led, is_safe)
    }

    /// As [`Chain::marginal`], in such an order.
    pub fn stable_marginal(self, chosen: impl Fn(Var) -> bool) -> Chain {
        let vars: Vars = self.head().iter().copied().filter(|&var| chosen(var)).collect();
        match vars.len() {
            count if count < 2 || count == self.head().len() => self.marginal(chosen),
            count => self.factored(&vars, count).0.leading(count),
        }
    }

    /// The covariance that comes from the noises of one level.
    fn product(&self, configuration: usize, a: &Loading, b: &Loading, level: f64) -> f64 {
        let pairs = a.weights[self.tail..].iter().zip(&b.weights[self.tail..]).enumerate();
        let term = |(index, (a, b)): (usize, (&f64, &f64))| {
            let row = self.row(configuration, index);
            if row[LEVEL] == level && *a != 0.0 && *b != 0.0 { a * row[VARIANCE] * b } else { 0.0 }
        };
        pairs.map(term).fold(0.0, cancel_weight)
    }

    /// That of the highest level at which there is any.
    fn variance_of(&self, configuration: usize, loading: &Loading) -> Variance {
        let mut level = 0.0;
        loop {
            let size = self.product(configuration, loading, loading, level);
            if size >= f64::MIN_POSITIVE || size.is_nan() {
                return Variance { size, level };
            }
            let levels = (0..self.head().len()).map(|index| self.row(configuration, index)[LEVEL]);
            match levels.filter(|&lower| lower < level).reduce(f64::max) {
                Some(lower) => level = lower,
                None => return Variance { size: 0.0, level: 0.0 },
            }
        }
    }

    /// The standard deviation that is left, over the variable's size. Nothing is regressed on a
    /// variable that has none left, so that counts as one.
    fn looseness(&self, configuration: usize, residual: &Residual) -> f64 {
        let left = self.product(configuration, &residual.left, &residual.left, 0.0);
        if left >= f64::MIN_POSITIVE { left.sqrt() / residual.size } else { 1.0 }
    }
}

/// Which of the first `count` candidates leads, and its looseness.
fn loosest(count: usize, looseness: impl Fn(usize) -> f64) -> (usize, f64) {
    let first = (0, looseness(0));
    if first.1 >= LOOSE_ENOUGH {
        return first;
    }
    let best = (1..count)
        .map(|at| (at, looseness(at)))
        .fold(first, |best, next| if next.1 > best.1 { next } else { best });
    if first.1 < LOOSE_ENOUGH * best.1 { best } else { first }
}

impl Residual {
    /// Subtracts a multiple of the residual of the variable that leads next.
    fn take_out(&mut self, pivot: &Residual, gain: f64) {
        if gain != 0.0 {
            let own = self.left.weights.iter_mut().chain(&mut self.on_leaders);
            own.zip(pivot.left.weights.iter().chain(&pivot.on_leaders))
                .for_each(|(own, x)| *own = cancel_weight(*own, -gain * x));
            self.left.mean -= gain * pivot.left.mean;
            self.left.scale = self.left.scale.max(gain.abs() * pivot.left.scale);
        }
        self.on_leaders.push(gain);
    }

    fn write(&self, variance: Variance, tail: usize, row: &mut [f64]) {
        (row[INTERCEPT], row[SCALE]) = (self.left.mean, self.left.scale);
        variance.write(row);
        let weights = self.left.weights[..tail].iter().chain(&self.on_leaders);
        row[WEIGHTS..].iter_mut().zip(weights).for_each(|(to, weight)| *to = *weight);
    }
}
