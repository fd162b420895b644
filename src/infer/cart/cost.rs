//! An estimate of the terms that propagation makes, from the sizes of the trees alone.

use super::Space;
use crate::graph::JunctionTree;
use crate::model::Var;
use crate::potential::rp::term_bytes;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    /// Terms summed over the cliques. For each, at most the entries of a table on its cells.
    pub terms: f64,
    pub bytes: f64,
    /// The dearest clique.
    pub largest: usize,
}

/// The terms of the factors that meet in a clique.
#[derive(Clone, Copy)]
struct Inputs {
    /// The product over the factors of several variables.
    joint: f64,
    /// The greatest among those of one variable. Each is integrated as soon as it is multiplied in,
    /// so these do not multiply each other.
    single: f64,
}

impl Inputs {
    fn add(&mut self, terms: f64, vars: usize) {
        if vars > 1 { self.joint *= terms } else { self.single = self.single.max(terms) }
    }

    fn terms(self, table: f64) -> f64 {
        table.min(self.joint * self.single)
    }
}

impl Cost {
    pub fn new(space: &Space, tree: &JunctionTree) -> Cost {
        let width = |vars: &[Var]| vars.iter().filter(|&&var| space.size(var) > 1).count();
        let table = |vars: &[Var]| vars.iter().map(|&var| space.size(var) as f64).product::<f64>();
        let mut inputs = vec![Inputs { joint: 1.0, single: 1.0 }; tree.cliques.len()];
        let (mut cost, mut peak) = (Cost::default(), 0.0);
        for (var, family) in space.model.vars().filter_map(|var| Some((var, space.family(var)?))) {
            let vars = family.parents.len() + usize::from(space.size(var) > 1);
            inputs[tree.host[var]].add(family.leaves as f64, vars);
            cost.bytes += family.leaves as f64 * term_bytes(vars);
        }
        let edges =
            || tree.cliques.iter().enumerate().filter_map(|(c, k)| Some((c, k.parent?, &k.separator)));
        let collect = edges().rev();
        let distribute = edges().map(|(child, parent, separator)| (parent, child, separator));
        for (from, to, separator) in collect.chain(distribute) {
            let terms = inputs[from].terms(table(separator));
            inputs[to].add(terms, width(separator));
            // A message on one variable is cut down to the cells that its receiver tells apart.
            cost.bytes += if width(separator) > 1 { terms } else { terms.min(64.0) }
                * term_bytes(width(separator))
                / 2.0;
        }
        for (index, (clique, inputs)) in tree.cliques.iter().zip(inputs).enumerate() {
            let terms = inputs.terms(table(&clique.vars));
            cost.terms += terms;
            if terms * term_bytes(width(&clique.vars)) > peak {
                (peak, cost.largest) = (terms * term_bytes(width(&clique.vars)), index);
            }
        }
        Cost { bytes: cost.bytes + peak, ..cost }
    }
}
