//! Weighted moments, kept centred so that a large offset costs no digits.

use smallvec::SmallVec;

/// A vector that is usually short.
pub type Reals = SmallVec<[f64; 8]>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scatter {
    pub weight: f64,
    pub mean: Vec<f64>,
    /// `Σ w (x - mean)(x - mean)'`, row-major.
    squares: Vec<f64>,
}

impl Scatter {
    pub fn new(dimension: usize) -> Self {
        Scatter { weight: 0.0, mean: vec![0.0; dimension], squares: vec![0.0; dimension * dimension] }
    }

    #[inline]
    pub fn square(&self, i: usize, j: usize) -> f64 {
        self.squares[i * self.mean.len() + j]
    }

    pub fn covariance(&self, i: usize, j: usize) -> f64 {
        if self.weight > 0.0 { self.square(i, j) / self.weight } else { 0.0 }
    }

    /// `Σ w x_i x_j`.
    pub fn product(&self, i: usize, j: usize) -> f64 {
        self.square(i, j) + self.weight * self.mean[i] * self.mean[j]
    }

    pub fn add_point(&mut self, weight: f64, point: &[f64]) {
        self.add(weight, point, |_, _| 0.0);
    }

    /// Adds a cloud with this mean, whose squares about it are `squares(i, j)`.
    #[inline]
    pub fn add(&mut self, weight: f64, mean: &[f64], squares: impl Fn(usize, usize) -> f64) {
        if weight <= 0.0 {
            return;
        }
        let (n, share) = (mean.len(), weight / (self.weight + weight));
        let between = self.weight * share;
        for i in 0..n {
            for j in 0..n {
                let apart = (mean[i] - self.mean[i]) * (mean[j] - self.mean[j]);
                self.squares[i * n + j] += squares(i, j) + between * apart;
            }
        }
        for (own, &other) in self.mean.iter_mut().zip(mean) {
            // Stepping from the heavier side keeps a light outlier from rounding it.
            *own = if share < 0.5 {
                *own + share * (other - *own)
            } else {
                other + (1.0 - share) * (*own - other)
            };
        }
        self.weight += weight;
    }

    pub fn merge(&mut self, other: &Scatter) {
        self.add(other.weight, &other.mean, |i, j| other.square(i, j));
    }

    /// Replaces `x_i` by `x_i - factor · x_j`.
    pub fn subtract(&mut self, i: usize, factor: f64, j: usize) {
        self.mean[i] -= factor * self.mean[j];
        subtract_in(&mut self.squares, self.mean.len(), i, factor, j);
    }
}

/// Updates a row-major covariance of `n` variables when `x_i` becomes `x_i - factor · x_j`.
pub fn subtract_in(covariance: &mut [f64], n: usize, i: usize, factor: f64, j: usize) {
    for k in 0..n {
        covariance[i * n + k] -= factor * covariance[j * n + k];
    }
    for k in 0..n {
        covariance[k * n + i] -= factor * covariance[k * n + j];
    }
}
