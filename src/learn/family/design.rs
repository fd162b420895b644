//! The free coefficients of several affine outputs, centred and whitened.

use nalgebra::{DMatrix, DVector};

use super::Axis;
use crate::learn::scatter::Scatter;

/// A coefficient with less than this share of its information left by those before it is held.
const COLLINEAR: f64 = 1e-11;
/// A parent whose spread is this small beside its mean is constant.
const CONSTANT: f64 = 1e-14;
/// Where the intercept is fixed, a parent whose spread is this small beside its mean stands in for it.
const FAR: f64 = 1e-3;

/// One coefficient.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    /// Among the leaf's parameters.
    pub index: usize,
    pub output: usize,
    /// A dimension of the leaf's scatters. `None` for an intercept.
    pub parent: Option<usize>,
}

/// A free coefficient as a basis function: 1, or a parent less the multiple of another function that centres it.
#[derive(Clone, Copy, Debug)]
pub struct Basis {
    pub term: Term,
    /// The free coefficient that makes up for centring, if there is one, and the multiple.
    centring: Option<(Term, f64)>,
}

impl Basis {
    /// Its value of something linear, from that for each parent and for the constant 1.
    fn apply(&self, of_parent: impl Fn(usize) -> f64, of_one: f64) -> f64 {
        let of = |term: Term| term.parent.map_or(of_one, &of_parent);
        of(self.term) - self.centring.map_or(0.0, |(other, multiple)| multiple * of(other))
    }

    pub fn mean(&self, scatter: &Scatter) -> f64 {
        self.apply(|j| scatter.mean[j], 1.0)
    }

    /// `Σ w φ x_k`.
    pub fn times_dimension(&self, k: usize, scatter: &Scatter) -> f64 {
        self.apply(|j| scatter.square(j, k), 0.0) + scatter.weight * self.mean(scatter) * scatter.mean[k]
    }

    /// `Σ w φ ψ`.
    pub fn times(&self, other: &Basis, scatter: &Scatter) -> f64 {
        let centred = self.apply(|j| other.apply(|k| scatter.square(j, k), 0.0), 0.0);
        centred + scatter.weight * self.mean(scatter) * other.mean(scatter)
    }
}

pub struct Design {
    pub basis: Vec<Basis>,
    /// Combinations of the basis that are orthonormal in the information.
    directions: Vec<DVector<f64>>,
    /// The parameters that the data cannot tell from those before them.
    pub held: Vec<usize>,
}

impl Design {
    /// An output's intercept comes before its weights in `terms`.
    pub fn new(
        terms: &[Term],
        free: &[bool],
        parents: &Scatter,
        information: impl Fn(&Basis, &Basis) -> f64,
    ) -> Design {
        let mut design = Design { basis: Vec::new(), directions: Vec::new(), held: Vec::new() };
        let mean = |term: Term| term.parent.map_or(1.0, |j| parents.mean[j]);
        let sd = |term: Term| term.parent.map_or(0.0, |j| parents.covariance(j, j).sqrt());
        let mut level: Option<Term> = None;
        for &term in terms.iter().filter(|term| free[term.index]) {
            level.take_if(|level| level.output != term.output);
            let basis = Basis { term, centring: level.map(|level| (level, mean(term) / mean(level))) };
            let left = (basis.times(&basis, parents) / parents.weight.max(f64::MIN_POSITIVE)).max(0.0).sqrt();
            if level.is_some()
                && (left <= COLLINEAR.sqrt() * sd(term) || sd(term).max(left) <= CONSTANT * mean(term).abs())
            {
                design.held.push(term.index);
                continue;
            }
            design.basis.push(basis);
            level = level.or((sd(term) < FAR * mean(term).abs()).then_some(term));
        }
        let n = design.basis.len();
        design.whiten(&DMatrix::from_fn(n, n, |s, t| information(&design.basis[s], &design.basis[t])));
        design
    }

    /// Gram-Schmidt, in the inner product of the information.
    fn whiten(&mut self, information: &DMatrix<f64>) {
        for (k, column) in information.column_iter().enumerate() {
            let (mut direction, mut pivot) = (DVector::zeros(column.len()), column[k]);
            direction[k] = 1.0;
            for earlier in &self.directions {
                let overlap = earlier.dot(&column);
                direction.axpy(-overlap, earlier, 1.0);
                pivot -= overlap * overlap;
            }
            if pivot > COLLINEAR * column[k] {
                self.directions.push(direction / pivot.sqrt());
            } else {
                self.held.push(self.basis[k].term.index);
            }
        }
    }

    /// The Newton step for a gradient, both in the basis.
    pub fn newton(&self, gradient: impl Fn(&Basis) -> f64) -> DVector<f64> {
        let gradient = DVector::from_iterator(self.basis.len(), self.basis.iter().map(gradient));
        let along = |direction: &DVector<f64>| direction * direction.dot(&gradient);
        self.directions.iter().map(along).fold(DVector::zeros(gradient.len()), |sum, step| sum + step)
    }

    /// A step in the basis as changes to the parameters.
    pub fn changes(&self, step: &DVector<f64>) -> Axis {
        let mut changes = Vec::new();
        for (basis, &size) in self.basis.iter().zip(step).filter(|(_, size)| **size != 0.0) {
            changes.push((basis.term.index, size));
            changes.extend(basis.centring.map(|(other, multiple)| (other.index, -size * multiple)));
        }
        changes
    }

    pub fn axes(&self) -> Vec<Axis> {
        self.directions.iter().map(|direction| self.changes(direction)).collect()
    }
}

/// The root mean square of what a coefficient multiplies, or 1 where that is zero.
pub fn size_of(term: &Term, scatter: &Scatter) -> f64 {
    let size = term.parent.map_or(1.0, |j| (scatter.product(j, j) / scatter.weight).sqrt());
    if size > 0.0 { size } else { 1.0 }
}
