//! The Gaussian part `[A, B, C](H | T)` of a CG potential, as a chain of scalar regressions.
//!
//! Each head variable is regressed on the tail and on the head variables before it. Combination
//! then only joins lists, and a marginal or a complement is a cut after some neighbours have been
//! exchanged by Bayes' rule. No variance is ever subtracted, so zeros stay exactly zero and
//! covariances stay positive semidefinite.

mod findings;
mod likelihood;
mod moments;
mod pivoting;
mod single;
mod variance;
mod weak;

use smallvec::SmallVec;

use super::Projection;
use crate::model::{self, Slot, Var, Vars, cancel_weight};
pub use likelihood::Likelihood;
pub use moments::Loading;
use variance::Variance;

/// The layout of one regression: these four numbers, then a weight for each variable.
const INTERCEPT: usize = 0;
const VARIANCE: usize = 1;
const LEVEL: usize = 2;
/// The largest term that has gone into the intercept, by which its rounding is judged.
const SCALE: usize = 3;
const WEIGHTS: usize = 4;

/// One chain for each discrete configuration, all over the same variables in the same order.
///
/// An observed variable is measured from its finding, so its value is zero and nothing needs a
/// weight on it. Its own regression stays until [`Chain::observe`] turns it into a likelihood.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chain {
    /// The tail, then the head.
    vars: Vars,
    tail: usize,
    configurations: usize,
    numbers: Vec<f64>,
}

/// One regression being written. It starts as a point mass at zero.
pub struct Regression<'a>(&'a mut [f64]);

impl Regression<'_> {
    /// Writes a leaf. `parent` gives the column of a slot, or else its observed value.
    pub fn set(
        &mut self,
        (intercept, weights, variance): model::Regression,
        parent: impl Fn(Slot) -> Result<usize, f64>,
    ) {
        self.add_to_intercept(intercept);
        for &(slot, weight) in weights {
            match parent(slot) {
                Ok(column) => self.add_weight(column, weight),
                Err(value) => self.add_to_intercept(weight * value),
            }
        }
        self.set_variance(variance);
    }

    pub fn add_to_intercept(&mut self, term: f64) {
        self.0[INTERCEPT] += term;
        self.0[SCALE] = self.0[SCALE].max(term.abs());
    }

    /// `column` is the position of an earlier variable.
    pub fn add_weight(&mut self, column: usize, weight: f64) {
        self.0[WEIGHTS + column] += weight;
    }

    pub fn set_variance(&mut self, variance: f64) {
        self.0[VARIANCE] = variance;
    }

    /// Measures the variable, which has this topological rank, from its finding. Set the variance first.
    pub fn observe_at(&mut self, value: f64, rank: usize) {
        self.add_to_intercept(-value);
        if self.0[VARIANCE] == 0.0 {
            Variance::epsilon(rank).write(self.0);
        }
    }

    /// Makes it a finding that says nothing: its likelihood is one.
    pub fn make_void(&mut self) {
        self.0.fill(0.0);
        Variance::VOID.write(self.0);
    }
}

impl Chain {
    /// No head and no tail: the unit of combination.
    pub fn unit(configurations: usize) -> Self {
        Chain { configurations, ..Chain::default() }
    }

    /// `(head | tail)`, with each configuration's regression written by `write`.
    pub fn regression(
        head: Var,
        tail: &[Var],
        configurations: usize,
        mut write: impl FnMut(usize, Regression),
    ) -> Self {
        let mut vars = Vars::from_slice(tail);
        vars.push(head);
        Chain::regressions(&vars, tail.len(), configurations, |configuration, _, row| {
            write(configuration, row)
        })
    }

    /// Over `vars`, of which the first `tail` are the tail. `write` gets a configuration and a place in the head.
    pub fn regressions(
        vars: &[Var],
        tail: usize,
        configurations: usize,
        mut write: impl FnMut(usize, usize, Regression),
    ) -> Self {
        let mut chain = Chain::zeroed(Vars::from_slice(vars), tail, configurations);
        let (width, heads) = (chain.width(), vars.len() - tail);
        let rows = chain.numbers.chunks_exact_mut(width).enumerate();
        rows.for_each(|(i, row)| write(i / heads, i % heads, Regression(row)));
        chain
    }

    #[inline]
    fn zeroed(vars: Vars, tail: usize, configurations: usize) -> Self {
        let numbers = vec![0.0; configurations * (vars.len() - tail) * (WEIGHTS + vars.len())];
        Chain { vars, tail, configurations, numbers }
    }

    /// The bytes that a chain of this shape takes.
    pub fn bytes(head: usize, tail: usize, configurations: f64) -> f64 {
        configurations * (head * (WEIGHTS + head + tail) * size_of::<f64>()) as f64
    }

    #[inline]
    pub fn head(&self) -> &[Var] {
        &self.vars[self.tail..]
    }

    #[inline]
    pub fn tail(&self) -> &[Var] {
        &self.vars[..self.tail]
    }

    #[inline]
    pub fn configurations(&self) -> usize {
        self.configurations
    }

    #[inline]
    fn width(&self) -> usize {
        WEIGHTS + self.vars.len()
    }

    /// The regression of the head variable at `index`.
    #[inline]
    fn row(&self, configuration: usize, index: usize) -> &[f64] {
        let width = self.width();
        &self.numbers[(configuration * self.head().len() + index) * width..][..width]
    }

    /// Direct combination (section 4.4): `later` may depend on this head, but not the other way.
    /// The projections map each configuration of the result to one of each operand.
    pub fn then(&self, own: &Projection, later: &Chain, theirs: &Projection) -> Chain {
        self.join(own, later, theirs, |_, _| true)
    }

    /// Recursive combination (section 4.6) of chains whose heads ascend in `rank`, a topological
    /// order. Each is cut wherever the other must come in between, and every cut is a marginal
    /// and its complement, so no tail is spurious and no arithmetic is needed.
    pub fn interleave(&self, other: &Chain, theirs: &Projection, rank: impl Fn(Var) -> usize) -> Chain {
        self.join(&Projection::same(self.configurations), other, theirs, |a, b| rank(a) < rank(b))
    }

    fn join(
        &self,
        own: &Projection,
        other: &Chain,
        theirs: &Projection,
        first: impl Fn(Var, Var) -> bool,
    ) -> Chain {
        let (a, b) = (self.head(), other.head());
        let mut vars: Vars = self.tail().iter().copied().filter(|var| !b.contains(var)).collect();
        vars.extend(other.tail().iter().copied().filter(|var| !self.vars.contains(var)));
        let (tail, mut i, mut j) = (vars.len(), 0, 0);
        while i + j < a.len() + b.len() {
            let from_own = j == b.len() || (i < a.len() && first(a[i], b[j]));
            vars.push(if from_own { a[i] } else { b[j] });
            *(if from_own { &mut i } else { &mut j }) += 1;
        }
        let mut joined = Chain::zeroed(vars, tail, own.len());
        joined.copy_rows(self, own, 0..a.len());
        joined.copy_rows(other, theirs, 0..b.len());
        joined
    }

    /// Copies some regressions of `source` to their places here. Weights without a place are zero.
    #[inline]
    fn copy_rows(&mut self, source: &Chain, projection: &Projection, rows: std::ops::Range<usize>) {
        if rows.is_empty() {
            return;
        }
        let place = |var: &Var| self.vars.iter().position(|v| v == var).unwrap_or(usize::MAX);
        let places: SmallVec<[usize; 16]> = source.vars[..source.tail + rows.end].iter().map(place).collect();
        let (places, width, heads) = (&places[..], self.width(), self.head().len());
        for configuration in 0..self.configurations {
            for index in rows.clone() {
                let (from, column) = (source.row(projection.at(configuration), index), source.tail + index);
                let to = &mut self.numbers[(configuration * heads + places[column] - self.tail) * width..]
                    [..width];
                to[..WEIGHTS].copy_from_slice(&from[..WEIGHTS]);
                for (&place, &weight) in places[..column].iter().zip(&from[WEIGHTS..]) {
                    if weight != 0.0 {
                        to[WEIGHTS + place] = weight;
                    }
                }
            }
        }
    }

    /// Reorders the head so that the `chosen` variables lead, and returns how many they are.
    /// What is left behind an `observed` one is conditioned on its value.
    pub fn lead_with(&mut self, chosen: impl Fn(Var) -> bool, observed: impl Fn(Var) -> bool) -> usize {
        let mut leading = 0;
        for index in 0..self.head().len() {
            let var = self.head()[index];
            if chosen(var) {
                let observed = observed(var);
                (leading..index).rev().for_each(|earlier| self.exchange(earlier, observed));
                leading += 1;
            }
        }
        leading
    }

    /// Bayes' rule on the neighbours `z` at `index` and `y` after it: `p(z) p(y | z) = p(y) p(z | y)`.
    fn exchange(&mut self, index: usize, y_is_observed: bool) {
        let (width, heads, column) = (self.width(), self.head().len(), WEIGHTS + self.tail + index);
        for rows in self.numbers.chunks_exact_mut(heads * width) {
            let (z, rest) = rows[index * width..].split_at_mut(width);
            let (y, later) = rest.split_at_mut(width);
            later.chunks_exact_mut(width).for_each(|row| row.swap(column, column + 1));
            let b = std::mem::take(&mut y[column]);
            if b == 0.0 {
                z[..column].swap_with_slice(&mut y[..column]);
                continue;
            }
            let update = Variance::of(z).update(b, Variance::of(y));
            let (keep, gain) = (update.keep, update.gain);
            update.total.write(z);
            update.remaining.write(y);
            (z[INTERCEPT], y[INTERCEPT]) =
                (y[INTERCEPT] + b * z[INTERCEPT], keep * z[INTERCEPT] - gain * y[INTERCEPT]);
            (z[SCALE], y[SCALE]) =
                (y[SCALE].max(b.abs() * z[SCALE]), (keep * z[SCALE]).max(gain.abs() * y[SCALE]));
            for (z, y) in z[WEIGHTS..column].iter_mut().zip(&mut y[WEIGHTS..column]) {
                (*z, *y) = (cancel_weight(*y, b * *z), cancel_weight(keep * *z, -gain * *y));
            }
            y[column] = if y_is_observed { 0.0 } else { gain };
        }
        self.vars.swap(self.tail + index, self.tail + index + 1);
    }

    /// The strong marginal (section 4.3) of the first `count` head variables, with a minimal tail.
    pub fn leading(&self, count: usize) -> Chain {
        self.part(0..count)
    }

    /// The complement (section 4.5) of the first `count` head variables, with a minimal tail.
    pub fn complement(&self, count: usize) -> Chain {
        self.part(count..self.head().len())
    }

    /// The strong marginal of some unobserved head variables.
    pub fn marginal(mut self, chosen: impl Fn(Var) -> bool) -> Chain {
        let count = self.lead_with(chosen, |_| false);
        self.leading(count)
    }

    fn part(&self, rows: std::ops::Range<usize>) -> Chain {
        if rows.is_empty() {
            return Chain::unit(self.configurations);
        }
        // Reduction (section 4.2): a variable stays in the tail only if some weight on it is not zero.
        let used = |&column: &usize| {
            (0..self.configurations)
                .any(|i| rows.clone().any(|row| self.row(i, row)[WEIGHTS + column] != 0.0))
        };
        let mut vars: Vars =
            (0..self.tail + rows.start).filter(used).map(|column| self.vars[column]).collect();
        let tail = vars.len();
        vars.extend_from_slice(&self.head()[rows.clone()]);
        let mut part = Chain::zeroed(vars, tail, self.configurations);
        part.copy_rows(self, &Projection::same(self.configurations), rows);
        part
    }
}
