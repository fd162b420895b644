//! Whole cases drawn from a model without findings.

use rand::Rng;

use super::block::{Draw, free};
use crate::model::{Model, Slot, Value, Var};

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
            let draw = free(leaf, &|slot| Draw::exact(parent(slot).real()), rng);
            case[var] = draw.value(self.model.is_discrete(var));
        }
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
