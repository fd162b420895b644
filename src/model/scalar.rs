//! A vector leaf as a chain of scalar regressions (Murphy, Figure 1b).

use nalgebra::DMatrix;

use super::{Affine, Dist, Leaf, Slot, cancel_weight};

/// Component `k` of a zero-mean vector regressed on those before it: `k` weights and a variance.
/// `None` if the covariance is not positive semidefinite.
pub fn regressions(covariance: &DMatrix<f64>) -> Option<Vec<(Vec<f64>, f64)>> {
    let n = covariance.nrows();
    let mut schur = covariance.clone();
    // Row k gives the residual of component k, so far, as a combination of the components.
    let mut residuals = DMatrix::<f64>::identity(n, n);
    for k in 0..n {
        let pivot = schur[(k, k)];
        if pivot < 0.0 || (pivot == 0.0 && (k + 1..n).any(|i| !negligible(&schur, covariance, i, k))) {
            return None;
        }
        for i in (k + 1..n).filter(|_| pivot > 0.0) {
            let gain = schur[(i, k)] / pivot;
            for j in k + 1..=i {
                schur[(i, j)] -= gain * schur[(j, k)];
                if negligible(&schur, covariance, i, j) {
                    schur[(i, j)] = 0.0;
                }
            }
            for j in 0..=k {
                residuals[(i, j)] = cancel_weight(residuals[(i, j)], -gain * residuals[(k, j)]);
            }
        }
    }
    Some((0..n).map(|k| ((0..k).map(|j| 0.0 - residuals[(k, j)]).collect(), schur[(k, k)])).collect())
}

/// Whether an entry is rounding error beside the terms that it started from.
fn negligible(schur: &DMatrix<f64>, covariance: &DMatrix<f64>, i: usize, j: usize) -> bool {
    let explained = |k: usize| (covariance[(k, k)] - schur[(k, k)]).abs().sqrt();
    let scale = covariance[(i, j)].abs().max(explained(i) * explained(j));
    schur[(i, j)] == 0.0 || cancel_weight(scale, schur[(i, j)].abs() - scale) == 0.0
}

/// A scalar distribution per component. Component `j` is slot `slots + j` of the later ones.
pub fn expand(dist: &Dist, width: usize, slots: usize) -> Vec<Dist> {
    let empty =
        Dist { owner: dist.owner, tree: dist.tree.clone(), leaves: Vec::new(), unknown: dist.unknown };
    let mut scalars = vec![empty; width];
    for leaf in &dist.leaves {
        let Leaf::Multi { means, covariance } = leaf else { continue };
        let independent = || (0..width).map(|k| (vec![0.0; k], covariance[(k, k)].max(0.0))).collect();
        let chain = regressions(covariance).unwrap_or_else(independent);
        for (k, (gains, variance)) in chain.into_iter().enumerate() {
            let mean = conditional_mean(means, k, &gains, slots);
            scalars[k].leaves.push(Leaf::Linear { mean, variance });
        }
    }
    scalars
}

/// `mean_k + Σ gain_j (y_j - mean_j)`.
fn conditional_mean(means: &[Affine], k: usize, gains: &[f64], first_component: Slot) -> Affine {
    let mut mean = means[k].clone();
    for (j, &gain) in gains.iter().enumerate() {
        mean.intercept = super::cancel(mean.intercept, -gain * means[j].intercept);
        for (own, other) in mean.weights.iter_mut().zip(&means[j].weights) {
            own.1 = cancel_weight(own.1, -gain * other.1);
        }
        mean.weights.push((first_component + j, gain));
    }
    mean
}

/// The vector distribution with one component set from outside: the others keep their own law.
pub fn pin_component(dist: &Dist, component: usize, value: f64) -> Dist {
    let mut pinned = dist.clone();
    for leaf in &mut pinned.leaves {
        if let Leaf::Multi { means, covariance } = leaf {
            means[component].intercept = value;
            means[component].weights.iter_mut().for_each(|weight| weight.1 = 0.0);
            covariance.row_mut(component).fill(0.0);
            covariance.column_mut(component).fill(0.0);
        }
    }
    pinned
}
