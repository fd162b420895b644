//! The free coefficients of several affine outputs, centred and whitened.

use nalgebra::{DMatrix, DVector};

use super::Axis;
use crate::learn::scatter::Scatter;

/// A coefficient with less than this share of its information left by those before it is held.
const COLLINEAR: f64 = 1e-11;
/// A parent whose spread is this small beside its mean is constant.
const CONSTANT: f64 = 1e-14;

/// One coefficient.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    /// Among the leaf's parameters.
    pub index: usize,
    pub output: usize,
    /// A dimension of the leaf's scatters. `None` for an intercept.
    pub parent: Option<usize>,
}

/// A free coefficient as a basis function: 1, or a parent less a centre.
#[derive(Clone, Copy, Debug)]
pub struct Basis {
    pub term: Term,
    /// The free intercept that makes up for centring, if there is one, and the centre.
    centring: Option<(usize, f64)>,
}

impl Basis {
    pub fn mean(&self, scatter: &Scatter) -> f64 {
        self.term.parent.map_or(1.0, |j| scatter.mean[j] - self.centring.map_or(0.0, |(_, centre)| centre))
    }

    /// `Σ w φ x_k`.
    pub fn times_dimension(&self, k: usize, scatter: &Scatter) -> f64 {
        let centred = self.term.parent.map_or(0.0, |j| scatter.square(j, k));
        centred + scatter.weight * self.mean(scatter) * scatter.mean[k]
    }

    /// `Σ w φ ψ`.
    pub fn times(&self, other: &Basis, scatter: &Scatter) -> f64 {
        let centred = self.term.parent.zip(other.term.parent).map_or(0.0, |(j, k)| scatter.square(j, k));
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
        let mut intercept = None;
        for &term in terms {
            if term.parent.is_none() {
                intercept = free[term.index].then_some(term.index);
            }
            let centred = intercept.zip(term.parent);
            let is_constant = |(_, j)| parents.covariance(j, j).sqrt() <= CONSTANT * parents.mean[j].abs();
            if free[term.index] && centred.is_some_and(is_constant) {
                design.held.push(term.index);
            } else if free[term.index] {
                design.basis.push(Basis { term, centring: centred.map(|(i, j)| (i, parents.mean[j])) });
            }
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
            changes.extend(basis.centring.map(|(intercept, centre)| (intercept, -size * centre)));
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
