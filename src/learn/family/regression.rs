//! Gaussian leaves, scalar and vector (Murphy, section 6.1.2; Thiesson and Meek, section 4.3).

use nalgebra::{DMatrix, DVector};
use smallvec::SmallVec;

use super::design::{Basis, Design, Term, size_of};
use super::{At, Axis, Doubt, Family, Sight, Tally, Trouble};
use crate::learn::scatter::{Reals, Scatter, subtract_in};
use crate::model::Slot;

/// A step shrinks a variance by at most this, since what is left beyond it is rounding error.
const RESOLVED: f64 = 1e-13;
/// The least share of a component's variance that the components before it leave unexplained.
const LEAST_PIVOT: f64 = 1e-10;

/// The parameters are each component's intercept and weights, then the covariance's lower triangle.
///
/// The tally is the scatter of the parents and then the residuals. Residuals, unlike the values
/// themselves, keep their digits when the parents explain almost everything.
pub struct Regression {
    slots: Vec<Slot>,
    width: usize,
}

/// `covariance = L diag(d) L'`, with ones on the diagonal of `L`.
struct Factors {
    l: DMatrix<f64>,
    d: DVector<f64>,
}

impl Factors {
    /// Raises pivot `k` to `floor(k)`.
    fn new(covariance: &DMatrix<f64>, floor: impl Fn(usize) -> f64) -> Factors {
        let n = covariance.nrows();
        let (mut l, mut d) = (DMatrix::identity(n, n), DVector::zeros(n));
        for (i, j) in triangle(n) {
            let left = covariance[(i, j)] - (0..j).map(|k| l[(i, k)] * l[(j, k)] * d[k]).sum::<f64>();
            if i == j {
                d[i] = left.max(floor(i));
            } else if d[j] > 0.0 {
                l[(i, j)] = left / d[j];
            }
        }
        Factors { l, d }
    }

    fn covariance(&self) -> DMatrix<f64> {
        &self.l * DMatrix::from_diagonal(&self.d) * self.l.transpose()
    }

    fn precision(&self) -> DMatrix<f64> {
        let mut inverse = DMatrix::identity(self.d.len(), self.d.len());
        self.l.solve_lower_triangular_with_diag_mut(&mut inverse, 1.0);
        inverse.transpose() * DMatrix::from_diagonal(&self.d.map(f64::recip)) * inverse
    }
}

fn triangle(n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..n).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

impl Regression {
    pub fn new(slots: Vec<Slot>, width: usize) -> Self {
        Regression { slots, width }
    }

    /// The number of intercepts and weights.
    fn coefficients(&self) -> usize {
        self.width * (self.slots.len() + 1)
    }

    fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        let stride = self.slots.len() + 1;
        let term =
            move |index| Term { index, output: index / stride, parent: (index % stride).checked_sub(1) };
        (0..self.coefficients()).map(term)
    }

    /// The index of each entry of the covariance, with its row and column.
    fn entries(&self) -> impl Iterator<Item = (usize, (usize, usize))> + use<> {
        (self.coefficients()..).zip(triangle(self.width))
    }

    fn covariance(&self, values: &[f64]) -> DMatrix<f64> {
        let entry = |i: usize, j: usize| values[self.coefficients() + i * (i + 1) / 2 + j];
        DMatrix::from_fn(self.width, self.width, |i, j| entry(i.max(j), i.min(j)))
    }

    fn factors(&self, values: &[f64]) -> Factors {
        Factors::new(&self.covariance(values), |_| 0.0)
    }

    fn set_covariance(&self, values: &mut [f64], covariance: &DMatrix<f64>) {
        self.entries().for_each(|(index, at)| values[index] = covariance[at]);
    }

    /// `Σ w r r'` over the residuals.
    fn errors(&self, scatter: &Scatter) -> DMatrix<f64> {
        let first = self.slots.len();
        DMatrix::from_fn(self.width, self.width, |i, j| scatter.product(first + i, first + j))
    }

    fn design(&self, at: At, precision: &DMatrix<f64>) -> Design {
        let scatter = &at.tally.scatters[0];
        let information =
            |s: &Basis, t: &Basis| precision[(s.term.output, t.term.output)] * s.times(t, scatter);
        Design::new(&self.terms().collect::<Vec<_>>(), at.free, scatter, information)
    }

    /// Whether a pivot of the covariance is within `margin` times its floor.
    fn is_near_floor(&self, values: &[f64], floors: &[f64], margin: f64) -> bool {
        let (covariance, Factors { d, .. }) = (self.covariance(values), self.factors(values));
        (0..self.width).any(|k| d[k] <= margin * floors[k].max(LEAST_PIVOT * covariance[(k, k)]))
    }

    fn move_residuals(&self, scatter: &mut Scatter, old: &[f64], new: &[f64]) {
        for Term { index, output, parent } in self.terms() {
            let (residual, change) = (self.slots.len() + output, new[index] - old[index]);
            match parent {
                Some(parent) => scatter.subtract(residual, change, parent),
                None => scatter.mean[residual] -= change,
            }
        }
    }
}

impl Family for Regression {
    fn tally(&self) -> Tally {
        Tally::of_scatter(self.slots.len() + self.width)
    }

    fn add(&self, values: &[f64], tally: &mut Tally, sight: Sight) {
        let Sight::Moments { weight, mean, doubt } = sight else { return };
        let (first, size) = (self.slots.len(), mean.len());
        let from: SmallVec<[usize; 8]> = self.slots.iter().copied().chain(size - self.width..size).collect();
        let mut point: Reals = from.iter().map(|&i| mean[i]).collect();
        for (output, own) in values[..self.coefficients()].chunks_exact(first + 1).enumerate() {
            let fitted = own[1..].iter().zip(&point).fold(own[0], |sum, (w, x)| sum + w * x);
            point[first + output] -= fitted;
        }
        let weights =
            self.terms().filter_map(|term| Some((first + term.output, values[term.index], term.parent?)));
        let mut own: SmallVec<[f64; 64]> = SmallVec::new();
        match doubt {
            Doubt::None => tally.scatters[0].add_point(weight, &point),
            Doubt::Covariance(covariance) => {
                from.iter().for_each(|i| own.extend(from.iter().map(|j| covariance[i * size + j])));
                weights
                    .for_each(|(residual, w, parent)| subtract_in(&mut own, from.len(), residual, w, parent));
                tally.scatters[0].add(weight, &point, |i, j| weight * own[i * from.len() + j]);
            }
            Doubt::Root(root) => {
                let n = root.len() / size;
                from.iter().for_each(|i| own.extend_from_slice(&root[i * n..][..n]));
                for (residual, w, parent) in weights {
                    (0..n).for_each(|k| own[residual * n + k] -= w * own[parent * n + k]);
                }
                let covariance =
                    |i: usize, j: usize| (0..n).map(|k| own[i * n + k] * own[j * n + k]).sum::<f64>();
                tally.scatters[0].add(weight, &point, |i, j| weight * covariance(i, j));
            }
        }
    }

    fn rows(&self, tally: &Tally) -> f64 {
        tally.scatters[0].weight
    }

    /// Equation 14. An entry off the diagonal moves together with its mirror image.
    fn gradient(&self, at: At, out: &mut [f64]) {
        let (scatter, first) = (&at.tally.scatters[0], self.slots.len());
        let precision = self.factors(at.values).precision();
        for Term { index, output, parent } in self.terms() {
            let moment = |k| parent.map_or(scatter.weight * scatter.mean[k], |j| scatter.product(j, k));
            out[index] = (0..self.width).map(|k| precision[(output, k)] * moment(first + k)).sum();
        }
        let excess = self.errors(scatter) - self.covariance(at.values) * scatter.weight;
        let slope = &precision * excess * &precision;
        self.entries()
            .for_each(|(index, (i, j))| out[index] = slope[(i, j)] * if i == j { 0.5 } else { 1.0 });
    }

    /// A hidden residual differs from its prior by the ratio of its variance to its parents', and
    /// the gradient is that difference.
    fn resolves_gradient(&self, at: At) -> bool {
        let (scatter, first) = (&at.tally.scatters[0], self.slots.len());
        let covariance = self.covariance(at.values);
        self.terms().all(|Term { index, output, parent }| {
            let (noise, residual) = (scatter.weight * covariance[(output, output)], first + output);
            let terms = parent.map_or(0.0, |j| {
                at.values[index].powi(2) * (scatter.square(j, j) * scatter.product(j, j)).sqrt()
            });
            noise >= RESOLVED * terms || (scatter.product(residual, residual) - noise).abs() > 1e-3 * noise
        })
    }

    /// Generalised least squares on the residuals, which leaves fixed coefficients where they are.
    fn maximise(&self, at: At, floors: &[f64], out: &mut [f64]) {
        let (scatter, first) = (&at.tally.scatters[0], self.slots.len());
        let old = self.factors(at.values);
        let precision = old.precision();
        let design = self.design(at, &precision);
        let step = design.newton(|basis| {
            let term = |k| precision[(basis.term.output, k)] * basis.times_dimension(first + k, scatter);
            (0..self.width).map(term).sum()
        });
        design.changes(&step).into_iter().for_each(|(index, change)| out[index] += change);
        if at.free[self.coefficients()] {
            let mut moved = scatter.clone();
            self.move_residuals(&mut moved, at.values, out);
            let covariance = self.errors(&moved) / scatter.weight;
            let floor = |k: usize| {
                let rounding = RESOLVED * scatter.covariance(first + k, first + k);
                floors[k].min(old.d[k]).max(rounding).max(LEAST_PIVOT * covariance[(k, k)])
            };
            self.set_covariance(out, &Factors::new(&covariance, floor).covariance());
        }
    }

    fn expected_log_likelihood(&self, at: At) -> f64 {
        let (scatter, factors) = (&at.tally.scatters[0], self.factors(at.values));
        -0.5 * (scatter.weight * factors.d.map(f64::ln).sum()
            + factors.precision().dot(&self.errors(scatter)))
    }

    fn rebase(&self, tally: &mut Tally, old: &[f64], new: &[f64]) -> bool {
        self.move_residuals(&mut tally.scatters[0], old, new);
        true
    }

    /// The covariance becomes `L` below the diagonal and `ln d` on it.
    fn unconstrain(&self, values: &mut [f64]) {
        let Factors { l, d } = self.factors(values);
        self.entries().for_each(|(index, (i, j))| values[index] = if i == j { d[i].ln() } else { l[(i, j)] });
    }

    fn constrain(&self, values: &mut [f64], _: &[f64], _: &[bool]) {
        let mut l = self.covariance(values).lower_triangle();
        let d = l.diagonal().map(f64::exp);
        l.fill_diagonal(1.0);
        self.set_covariance(values, &Factors { l, d }.covariance());
    }

    fn pull_back(&self, at: At, gradient: &mut [f64]) {
        let Factors { l, d } = self.factors(at.values);
        let mut twice = self.covariance(gradient);
        twice.set_diagonal(&(twice.diagonal() * 2.0));
        let along_l = twice * &l;
        let along_d = l.transpose() * &along_l;
        for (index, (i, j)) in self.entries() {
            gradient[index] = d[j] * if i == j { 0.5 * along_d[(j, j)] } else { along_l[(i, j)] };
        }
    }

    fn axes(&self, at: At, floors: &[f64], noise: &[f64]) -> Vec<Axis> {
        let mut blurred = self.covariance(at.values);
        for Term { index, output, parent } in self.terms() {
            blurred[(output, output)] +=
                parent.map_or(0.0, |j| at.values[index].powi(2) * noise[self.slots[j]]);
        }
        let mut axes = self.design(at, &Factors::new(&blurred, |_| 0.0).precision()).axes();
        if at.free[self.coefficients()] && !self.is_near_floor(at.values, floors, 2.0) {
            let (d, rows) = (self.factors(at.values).d, self.rows(at.tally) + 1.0);
            let error = |i: usize, j: usize| (if i == j { 2.0 } else { d[i] / d[j] } / rows).sqrt();
            axes.extend(self.entries().map(|(index, (i, j))| vec![(index, error(i, j))]));
        }
        axes
    }

    fn natural_steps(&self, at: At, out: &mut [f64]) {
        let sd = self.covariance(at.values).diagonal().map(f64::sqrt);
        self.terms()
            .for_each(|term| out[term.index] = sd[term.output] / size_of(&term, &at.tally.scatters[0]));
        self.entries().for_each(|(index, (i, j))| out[index] = sd[i] * sd[j]);
    }

    fn is_valid(&self, values: &[f64], floors: &[f64]) -> bool {
        values.iter().all(|value| value.is_finite()) && !self.is_near_floor(values, floors, 0.5)
    }

    fn troubles(&self, at: At, floors: &[f64]) -> Vec<Trouble> {
        if at.free[self.coefficients()] && self.is_near_floor(at.values, floors, 100.0) {
            return vec![Trouble::Collapsed];
        }
        let design = self.design(at, &self.factors(at.values).precision());
        design.held.into_iter().map(Trouble::Collinear).collect()
    }
}
