//! Which models need care in the order of their Gaussian operations.

use crate::model::{Leaf, Model, Var};

/// Whether some regression has next to no noise beside its terms. Reversing its arcs divides by
/// its weights, and a chain of those amplifies rounding without bound.
pub fn has_sharp_leaf(model: &Model) -> bool {
    const SHARP: f64 = 1e-6;
    let size = |var: Var| {
        let leaves = model.family(var).dist.leaves.iter().filter_map(Leaf::regression);
        leaves.map(|(intercept, _, variance)| intercept.abs().max(variance.sqrt())).fold(0.0, f64::max)
    };
    let sizes: Vec<f64> =
        model.vars().map(|var| if model.is_discrete(var) { 0.0 } else { size(var) }).collect();
    model.vars().filter(|&var| !model.is_discrete(var)).any(|var| {
        let family = model.family(var);
        family.dist.leaves.iter().filter_map(Leaf::regression).any(|(intercept, weights, variance)| {
            let terms = weights.iter().map(|&(slot, weight)| weight.abs() * sizes[family.parents[slot]]);
            !weights.is_empty() && variance.sqrt() <= SHARP * terms.fold(intercept.abs(), f64::max)
        })
    })
}
