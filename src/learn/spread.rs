//! Where each variable lies and how widely: the scale for starts, priors and floors.

use super::data::Data;
use super::scatter::Scatter;
use crate::model::{Model, Parent, Var};

#[derive(Clone, Debug, Default)]
pub struct Spread {
    pub column: Var,
    /// Whether no row observes it. Its moments are then the model's.
    pub hidden: bool,
    pub mean: f64,
    /// Positive, even for a column of one value.
    pub variance: f64,
    /// The least variance that a leaf may learn.
    pub floor: f64,
    /// The least and the greatest value in the data.
    pub extent: (f64, f64),
    /// How often each state occurs.
    pub counts: Vec<f64>,
}

pub struct Spreads {
    /// With one slice.
    model: Model,
    by_var: Vec<Spread>,
}

impl Spreads {
    pub fn new(model: Model, data: &Data) -> Self {
        let mut by_var = vec![Spread::default(); model.len()];
        for var in model.topological_order() {
            let (mut seen, mut counts) = (Scatter::new(1), vec![0.0; model.state_count(var)]);
            let mut extent = (f64::INFINITY, f64::NEG_INFINITY);
            for x in data.column(var) {
                seen.add_point(1.0, &[x]);
                extent = (extent.0.min(x), extent.1.max(x));
                counts.get_mut(x as usize).into_iter().for_each(|count| *count += 1.0);
            }
            let hidden = seen.weight == 0.0;
            let (mean, variance) =
                if hidden { modelled(&model, var, &by_var) } else { (seen.mean[0], seen.covariance(0, 0)) };
            let variance = [variance, mean * mean].into_iter().find(|&v| v > 0.0).unwrap_or(1.0);
            // A hidden variable's spread is only a guess, and may be a diffuse prior's.
            let floor = if hidden {
                (1e-30 * variance).max((1e-14 * mean).powi(2))
            } else {
                floor(data, var, variance)
            };
            by_var[var] = Spread { column: var, hidden, mean, variance, floor, extent, counts };
        }
        Spreads { model, by_var }
    }

    /// Those of a node's components.
    pub fn of_node(&self, node: usize) -> &[Spread] {
        &self.by_var[self.model.var_at(node, 0, 1)..][..self.model.network().nodes[node].kind.width()]
    }

    pub fn of_parent(&self, parent: Parent) -> &Spread {
        &self.of_node(parent.node)[parent.component]
    }
}

/// Far below the differences between neighbouring rows, and above the rounding of the values.
/// Quantiles, unlike moments, are not moved by an outlier or by a distant cluster.
fn floor(data: &Data, column: Var, variance: f64) -> f64 {
    let lower_quartile = |mut sizes: Vec<f64>| {
        sizes.retain(|&size| size > 0.0);
        let index = sizes.len() / 4;
        (!sizes.is_empty()).then(|| *sizes.select_nth_unstable_by(index, f64::total_cmp).1)
    };
    let values: Vec<f64> = data.column(column).take(10_000).collect();
    let step = lower_quartile(values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect());
    let size = lower_quartile(values.into_iter().map(f64::abs).collect());
    (1e-9 * step.unwrap_or(variance.sqrt())).max(1e-14 * size.unwrap_or(0.0)).powi(2)
}

/// A rough mean and variance: the leaves count alike, and the parents are taken as independent.
fn modelled(model: &Model, var: Var, spreads: &[Spread]) -> (f64, f64) {
    let (family, mut all) = (model.family(var), Scatter::new(1));
    let parent = |slot: usize| &spreads[family.parents[slot]];
    for leaf in &family.dist.leaves {
        let weights = leaf.regression().map_or(&[][..], |(_, weights, _)| weights);
        let inherited: f64 = weights.iter().map(|&(slot, w)| w * w * parent(slot).variance).sum();
        for (weight, density) in leaf.densities(&|slot| parent(slot).mean) {
            let (mean, variance) = density.moments(&density.support());
            all.add(weight, &[mean], |_, _| weight * (variance + inherited));
        }
    }
    (all.mean[0], all.covariance(0, 0))
}
