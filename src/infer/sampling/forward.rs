//! Whole cases drawn from a model without findings.

use rand::Rng;

use crate::model::{Leaf, Model, Slot, Value, Var};

pub struct Forward<'a> {
    model: &'a Model,
    order: Vec<Var>,
}

impl<'a> Forward<'a> {
    pub fn new(model: &'a Model) -> Self {
        Forward { model, order: model.topological_order() }
    }

    /// Fills `case` with a value for each variable.
    pub fn draw(&self, rng: &mut impl Rng, case: &mut Vec<Value>) {
        case.resize(self.model.len(), Value::State(0));
        for &var in &self.order {
            let family = self.model.family(var);
            let parent = |slot: Slot| case[family.parents[slot]];
            let leaf = &family.dist.leaves[family.dist.leaf_at(parent)];
            case[var] = draw_leaf(leaf, &|slot| parent(slot).real(), rng);
        }
    }
}

pub(super) fn draw_leaf(leaf: &Leaf, parent: &impl Fn(Slot) -> f64, rng: &mut impl Rng) -> Value {
    match leaf {
        Leaf::Probs(p) => Value::State(pick(p.iter().copied(), 1.0, rng)),
        Leaf::Softmax(_) => {
            Value::State(pick(leaf.ln_probabilities(parent).iter().map(|p| p.exp()), 1.0, rng))
        }
        Leaf::Density(density) => Value::Real(density.sample(rng)),
        Leaf::Linear { mean, variance } => {
            Value::Real(mean.at(parent) + variance.sqrt() * rng.sample::<f64, _>(rand_distr::StandardNormal))
        }
        Leaf::Mixture(parts) => {
            draw_leaf(&parts[pick(parts.iter().map(|part| part.0), 1.0, rng)].1, parent, rng)
        }
        Leaf::Multi { .. } => unreachable!("a family has no vector leaves"),
    }
}

/// An index drawn in proportion to weights that sum to `total`. Rounding never picks a zero weight.
pub(super) fn pick(weights: impl Iterator<Item = f64>, total: f64, rng: &mut impl Rng) -> usize {
    let (mut left, mut picked) = (total * rng.random::<f64>(), 0);
    for (index, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
        (left, picked) = (left - weight, index);
        if left < 0.0 {
            break;
        }
    }
    picked
}
