//! Potentials as the papers write them, for people to read.

use nalgebra::DMatrix;

use crate::model::Var;

/// Cheap to clone.
#[derive(Clone, Debug)]
pub enum PotentialView {
    /// Nothing is stored yet; the text says why.
    Empty(&'static str),
    Cg(CgView),
}

/// `[p, A, B, C](head | tail)`. Rows are computed when asked for, so there can be millions.
#[derive(Clone, Debug)]
pub struct CgView {
    pub discrete: Vec<Var>,
    pub head: Vec<Var>,
    pub tail: Vec<Var>,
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
    /// The number of configurations that the findings leave.
    pub fn rows(&self) -> usize {
        todo!()
    }

    pub fn row(&self, _index: usize) -> CgRow {
        todo!()
    }

    /// The row that agrees with these states, which may name more variables than the view has.
    pub fn find(&self, _state: impl Fn(Var) -> Option<usize>) -> Option<usize> {
        todo!()
    }
}

impl CgRow {
    /// `None` when `C` is singular: a zero variance has no canonical form.
    pub fn canonical(&self) -> Option<Canonical> {
        todo!()
    }
}
