//! The leaves of vector nodes.

use nalgebra::DMatrix;

use super::Resolver;
use super::Step::{Field, Item, Key};
use crate::format::spec::{DistSpec, Matrix};
use crate::model::{Affine, Leaf, regressions};
use crate::text::plural;

/// Mirrored entries may differ by this much beside their size, as computed covariances do.
const ASYMMETRY: f64 = 1e-12;

impl Resolver<'_> {
    pub(super) fn vector_leaf(&mut self, width: usize, spec: &DistSpec) -> Option<Leaf> {
        let (field, intercept, weights, covariance) = match spec {
            DistSpec::MultiNormal { mean, covariance } => ("mean", Some(mean), &[][..], covariance),
            DistSpec::MultiLinear { intercept, weights, covariance } => {
                ("intercept", intercept.as_ref(), &weights.0[..], covariance)
            }
            _ => {
                self.error(&[], "the leaves of a vector node are `MultiNormal` or `MultiLinear`");
                return None;
            }
        };
        let mut means = vec![Affine::default(); width];
        if let Some(intercept) = intercept {
            self.within(&[Field(field)], |this| {
                this.numbers(intercept, width, &format!("`{field}`"), "the node")
            });
            means.iter_mut().zip(intercept).for_each(|(mean, &x)| mean.intercept = x);
        }
        for (index, (name, matrix)) in weights.iter().enumerate() {
            self.add_weights(&mut means, index, name, matrix);
        }
        let covariance = self.within(&[Field("covariance")], |this| this.covariance(covariance, width))?;
        Some(Leaf::Multi { means, covariance })
    }

    fn add_weights(&mut self, means: &mut [Affine], index: usize, name: &str, matrix: &Matrix) -> Option<()> {
        let at = [Field("weights"), Key(index)];
        let named = self.continuous_parent(&at, name)?;
        let slots: Vec<_> = self.scalars(named).map(|parent| self.slot(parent)).collect();
        if means.first()?.weights.iter().any(|(earlier, _)| slots.contains(earlier)) {
            self.error(&at, format!("`{name}` has two weights"));
        }
        let (shape, parent) = ((means.len(), slots.len()), format!("`{name}`"));
        self.within(&[Field("weights"), Item(index)], |this| this.matrix(matrix, shape, &parent))?;
        for (mean, row) in means.iter_mut().zip(matrix) {
            mean.weights.extend(slots.iter().copied().zip(row.iter().copied()));
        }
        Some(())
    }

    fn covariance(&mut self, rows: &Matrix, width: usize) -> Option<DMatrix<f64>> {
        self.matrix(rows, (width, width), "the node")?;
        for (i, j) in (0..width).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let (below, above) = (rows[i][j], rows[j][i]);
            if (below - above).abs() > ASYMMETRY * rows[i][i].abs().sqrt() * rows[j][j].abs().sqrt() {
                let message =
                    format!("the covariance is not symmetric: {below} here, {above} across the diagonal");
                self.error(&[Item(i), Item(j)], message);
                return None;
            }
        }
        let covariance = DMatrix::from_fn(width, width, |i, j| rows[i.max(j)][i.min(j)]);
        let sound =
            |(gains, variance): &(Vec<f64>, f64)| gains.iter().chain([variance]).all(|x| x.is_finite());
        if !regressions(&covariance).is_some_and(|chain| chain.iter().all(sound)) {
            self.error(&[], "the covariance is not positive semidefinite");
            return None;
        }
        Some(covariance)
    }

    /// Checks for a row per component of the node and a column per component of `across`.
    fn matrix(&mut self, rows: &Matrix, (height, width): (usize, usize), across: &str) -> Option<()> {
        let errors = self.errors.len();
        if rows.len() != height {
            let (given, needed) = (plural(rows.len(), "row"), plural(height, "component"));
            self.error(&[], format!("the matrix has {given}, but the node has {needed}"));
        }
        for (index, row) in rows.iter().enumerate() {
            self.within(&[Item(index)], |this| this.numbers(row, width, "this row", across));
        }
        (self.errors.len() == errors).then_some(())
    }

    fn numbers(&mut self, numbers: &[f64], length: usize, what: &str, whose: &str) {
        if numbers.len() != length {
            let (given, needed) = (plural(numbers.len(), "number"), plural(length, "component"));
            self.error(&[], format!("{what} has {given}, but {whose} has {needed}"));
        }
        for (index, &x) in numbers.iter().enumerate() {
            self.finite(&[Item(index)], "each entry", x);
        }
    }
}
