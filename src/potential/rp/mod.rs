//! Region-partitioned potentials (Meek and Thiesson, section 3): sums of terms, each a weight times
//! the indicator of a region times a product of univariate leaves. Regions may overlap.

mod axis;
mod exclusive;
mod law;
mod lazy;
mod marginal;
mod product;
mod reduction;
#[cfg(test)]
mod tests;
mod work;

use std::sync::Arc;

use smallvec::SmallVec;

use super::LogWeight;
use crate::model::{Var, Vars};
pub use axis::{Axis, Cells, cell_interval};
pub use law::{Law, Laws, likelihood};
pub use lazy::Lazy;
pub use work::{Combine, Note, Stop, Work, term_bytes};

#[derive(Clone, Debug, Default)]
pub struct Rp {
    /// The effective variables, ascending.
    columns: Columns,
    /// A part per column, term after term.
    parts: Vec<Part>,
    weights: Vec<LogWeight>,
    /// Whether it integrates to one over the variables that it defines, whatever the others are.
    conditional: bool,
}

type Columns = SmallVec<[Column; 3]>;

#[derive(Clone, Debug)]
pub struct Column {
    pub axis: Axis,
    pub role: Role,
}

#[derive(Clone, Debug)]
pub enum Role {
    /// The variable appears in regions only.
    Given,
    /// Each term has one of these leaves as a factor.
    Defined(Arc<Laws>),
    /// The leaves have been integrated over regions that no later product can cut, so each weight
    /// already holds the probability of its region.
    Lumped,
}

/// What one term says of one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub cells: Cells,
    /// An index into the column's laws; zero if it has none.
    pub law: u32,
}

impl Part {
    pub fn region(cells: Cells) -> Part {
        Part { cells, law: 0 }
    }
}

impl Column {
    pub fn laws(&self) -> Option<&Arc<Laws>> {
        if let Role::Defined(laws) = &self.role { Some(laws) } else { None }
    }

    pub fn is_given(&self) -> bool {
        matches!(self.role, Role::Given)
    }

    /// The integral of a part over this variable (equation 8).
    pub fn mass(&self, part: Part) -> LogWeight {
        self.laws().map_or(LogWeight::ONE, |laws| laws.mass(self.axis, part))
    }
}

impl Rp {
    /// A local model: a term of weight one for each row of `parts`. The columns ascend.
    pub fn local(columns: Vec<Column>, parts: Vec<Part>) -> Rp {
        let weights = vec![LogWeight::ONE; parts.len() / columns.len()];
        Rp { columns: columns.into(), parts, weights, conditional: true }.without_idle_columns()
    }

    /// The number of terms. A potential without any is zero.
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + Clone {
        self.columns.iter().map(|column| column.axis.var)
    }

    pub fn position(&self, var: Var) -> Option<usize> {
        self.columns.binary_search_by_key(&var, |column| column.axis.var).ok()
    }

    pub fn term(&self, index: usize) -> (LogWeight, &[Part]) {
        let width = self.columns.len();
        (self.weights[index], &self.parts[index * width..][..width])
    }

    pub fn terms(&self) -> impl Iterator<Item = (LogWeight, &[Part])> {
        (0..self.len()).map(|index| self.term(index))
    }

    pub fn bytes(&self) -> usize {
        size_of::<Rp>() + size_of_val(&self.parts[..]) + size_of_val(&self.weights[..])
    }

    fn part(&self, term: usize, column: usize) -> Part {
        self.parts[term * self.columns.len() + column]
    }

    fn defined(&self) -> Vars {
        self.columns.iter().filter(|column| !column.is_given()).map(|column| column.axis.var).collect()
    }

    /// Drops the variables on which nothing depends.
    fn without_idle_columns(mut self) -> Rp {
        let effective = |(k, column): (usize, &Column)| {
            let all = column.axis.all();
            column.laws().is_some() || (0..self.len()).any(|term| self.part(term, k).cells != all)
        };
        let kept: SmallVec<[bool; 16]> = self.columns.iter().enumerate().map(effective).collect();
        if kept.contains(&false) {
            let mut flags = kept.iter().copied().cycle();
            self.parts.retain(|_| flags.next() == Some(true));
            self.columns.retain(|_| flags.next() == Some(true));
        }
        self
    }
}
