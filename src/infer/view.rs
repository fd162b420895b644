//! Potentials as the papers write them, for people to read.

use std::f64::consts::TAU;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use crate::model::{Var, regressions};
use crate::potential::{Chain, Domain, LogWeight};

/// Cheap to clone.
#[derive(Clone, Debug)]
pub enum PotentialView {
    /// Nothing is stored yet; the text says why.
    Empty(&'static str),
    Cg(CgView),
    Regions(super::cart::RegionsView),
}

/// `[p, A, B, C](head | tail)`. Rows are computed when asked for, so there can be millions.
#[derive(Clone, Debug)]
pub struct CgView {
    pub discrete: Vec<Var>,
    pub head: Vec<Var>,
    pub tail: Vec<Var>,
    /// The states that the findings leave to each variable of `discrete`.
    states: Vec<Vec<usize>>,
    /// `p` is their product.
    factors: Vec<Arc<ViewFactor>>,
    chain: Arc<Chain>,
    /// The value from which each head variable is measured: its finding, if it has one.
    origins: Vec<f64>,
}

#[derive(Debug)]
struct ViewFactor {
    /// Its axes, as positions in `discrete`.
    columns: Vec<usize>,
    values: Vec<LogWeight>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CgRow {
    /// A state for each variable of `discrete`.
    pub states: Vec<usize>,
    /// `ln p`, since `p` itself can be far below the smallest float.
    pub ln_p: f64,
    pub a: Vec<f64>,
    /// A row per head variable and a column per tail variable.
    pub b: DMatrix<f64>,
    pub c: DMatrix<f64>,
}

/// `exp(g + h'x - x'Kx/2)` over the head and then the tail (Murphy, section 5.1.1).
#[derive(Clone, Debug, PartialEq)]
pub struct Canonical {
    pub g: f64,
    pub h: Vec<f64>,
    pub k: DMatrix<f64>,
}

impl CgView {
    /// A table of ones.
    pub(super) fn new(discrete: Vec<Var>, domain: &Domain) -> Self {
        let states =
            discrete.iter().map(|&var| domain.states(var).iter().map(|&s| s as usize).collect()).collect();
        let (head, tail, factors, origins) = Default::default();
        CgView { discrete, head, tail, states, factors, chain: Arc::default(), origins }
    }

    pub(super) fn times(mut self, axes: &[Var], values: Vec<LogWeight>) -> Self {
        let columns = axes.iter().filter_map(|var| self.discrete.iter().position(|own| own == var)).collect();
        self.factors.push(Arc::new(ViewFactor { columns, values }));
        self
    }

    /// `chain` has a configuration for each row.
    pub(super) fn with_chain(self, chain: Chain, finding: impl Fn(Var) -> Option<f64>) -> Self {
        let (head, tail) = (chain.variables().collect::<Vec<_>>(), chain.tail().to_vec());
        let origins = head.iter().map(|&var| finding(var).unwrap_or(0.0)).collect();
        CgView { head, tail, chain: Arc::new(chain), origins, ..self }
    }

    /// The number of configurations that the findings leave.
    pub fn rows(&self) -> usize {
        self.states.iter().map(Vec::len).product()
    }

    pub fn row(&self, index: usize) -> CgRow {
        let (mut positions, mut rest) = (vec![0; self.states.len()], index);
        for (position, states) in positions.iter_mut().zip(&self.states).rev() {
            (*position, rest) = (rest % states.len(), rest / states.len());
        }
        let entry = |f: &ViewFactor| {
            f.columns.iter().fold(0, |entry, &c| entry * self.states[c].len() + positions[c])
        };
        let p = self.factors.iter().fold(LogWeight::ONE, |p, factor| p * factor.values[entry(factor)]);
        let loadings: Vec<_> = self.head.iter().filter_map(|&var| self.chain.loading(index, var)).collect();
        let (heads, tails) = (self.head.len(), self.tail.len());
        CgRow {
            states: positions.iter().zip(&self.states).map(|(&position, states)| states[position]).collect(),
            ln_p: if p.atoms < 0 { f64::NEG_INFINITY } else { p.ln },
            a: loadings.iter().zip(&self.origins).map(|(loading, origin)| loading.mean + origin).collect(),
            b: DMatrix::from_fn(heads, tails, |i, j| loadings[i].weights[j]),
            c: DMatrix::from_fn(heads, heads, |i, j| {
                self.chain.covariance(index, &loadings[i], &loadings[j])
            }),
        }
    }

    /// The row that agrees with these states, which may name more variables than the view has.
    pub fn find(&self, state: impl Fn(Var) -> Option<usize>) -> Option<usize> {
        self.discrete.iter().zip(&self.states).try_fold(0, |row, (&var, states)| {
            let position = match state(var) {
                Some(state) => states.binary_search(&state).ok()?,
                None => (states.len() == 1).then_some(0)?,
            };
            Some(row * states.len() + position)
        })
    }
}

impl CgRow {
    /// `None` when `C` is singular: a zero variance has no canonical form.
    pub fn canonical(&self) -> Option<Canonical> {
        let (heads, size) = (self.a.len(), self.a.len() + self.b.ncols());
        let (mut g, mut h, mut k) = (self.ln_p, DVector::zeros(size), DMatrix::zeros(size, size));
        // Head variable i misses its mean by `miss(i)' x - a[i]`.
        let miss = |i: usize| {
            DVector::from_fn(size, |j, _| if j < heads { f64::from(i == j) } else { -self.b[(i, j - heads)] })
        };
        for (i, (gains, variance)) in regressions(&self.c)?.into_iter().enumerate() {
            if !(variance > 0.0 && variance.is_finite()) {
                return None;
            }
            let direction =
                gains.iter().enumerate().fold(miss(i), |direction, (j, &gain)| direction - miss(j) * gain);
            let centre = self.a[i] - gains.iter().zip(&self.a).map(|(gain, a)| gain * a).sum::<f64>();
            g -= 0.5 * (centre * centre / variance + (TAU * variance).ln());
            h += &direction * (centre / variance);
            k += &direction * direction.transpose() / variance;
        }
        Some(Canonical { g, h: h.iter().copied().collect(), k })
    }
}
