//! An estimate of the terms that propagation makes, from the sizes of the trees alone.

use super::Space;
use crate::graph::JunctionTree;
use crate::model::{Var, Vars};
use crate::potential::rp::term_bytes;

/// Below this many terms, a rough count is good enough.
const FEW_TERMS: f64 = 1e3;
/// In a clique of more variables than this, a closer count would itself be slow.
const MOST_VARS: usize = 256;
/// A factor whose table has this many entries for each term is counted by its terms.
pub const SPARSE: f64 = 8.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cost {
    /// Terms summed over the cliques. For each, at most the entries of a table on its cells.
    pub terms: f64,
    pub by_clique: Vec<f64>,
    pub bytes: f64,
    /// The dearest clique.
    pub largest: usize,
}

/// A local model or a message: the variables that it leaves open, and its terms.
type Input = (Vars, f64);

struct Estimate<'a> {
    space: &'a Space,
    tree: &'a JunctionTree,
    /// The terms of each clique's message to its parent.
    up: Vec<f64>,
}

impl Cost {
    pub fn new(space: &Space, tree: &JunctionTree) -> Cost {
        let mut estimate = Estimate { space, tree, up: vec![1.0; tree.cliques.len()] };
        let mut inputs = Vec::new();
        for (index, clique) in tree.cliques.iter().enumerate().rev() {
            estimate.gather(index, &mut inputs);
            estimate.up[index] =
                estimate.expansion(&clique.vars, &inputs).min(estimate.table(&clique.separator));
        }
        let (mut cost, mut peak) = (Cost::default(), 0.0);
        let mut terms = vec![1.0f64; tree.cliques.len()];
        for (index, clique) in tree.cliques.iter().enumerate() {
            estimate.gather(index, &mut inputs);
            let down = |parent: usize| terms[parent].min(estimate.table(&clique.separator));
            inputs.extend(clique.parent.map(|parent| (estimate.open(&clique.separator), down(parent))));
            cost.bytes += inputs.iter().map(held_bytes).sum::<f64>();
            terms[index] = estimate.expansion(&clique.vars, &inputs);
            let bytes = terms[index] * term_bytes(estimate.open(&clique.vars).len());
            if bytes > peak {
                (peak, cost.largest) = (bytes, index);
            }
        }
        Cost { terms: terms.iter().sum(), by_clique: terms, bytes: cost.bytes + peak, ..cost }
    }
}

fn held_bytes((vars, terms): &Input) -> f64 {
    // A message on one variable is cut down to the cells that its receiver tells apart.
    term_bytes(vars.len()) * if vars.len() > 1 { terms / 2.0 } else { terms.min(64.0) }
}

impl Estimate<'_> {
    fn open(&self, vars: &[Var]) -> Vars {
        vars.iter().copied().filter(|&var| self.space.size(var) > 1).collect()
    }

    fn table(&self, vars: &[Var]) -> f64 {
        vars.iter().map(|&var| self.space.size(var) as f64).product()
    }

    /// A clique's local models and its children's messages.
    fn gather(&self, clique: usize, inputs: &mut Vec<Input>) {
        let local = |&var: &Var| {
            let family = self.space.family(var)?;
            let mut vars = self.open(&family.parents);
            vars.extend(self.open(&[var]));
            Some((vars, family.leaves as f64))
        };
        let message = |&child: &usize| (self.open(&self.tree.cliques[child].separator), self.up[child]);
        inputs.clear();
        inputs.extend(self.tree.cliques[clique].assigned.iter().filter_map(local));
        inputs.extend(self.tree.cliques[clique].children.iter().map(message));
    }

    /// The largest product that integrating a clique's variables one by one expands.
    fn expansion(&self, vars: &[Var], inputs: &[Input]) -> f64 {
        // Factors on one variable are integrated as soon as they are multiplied in.
        let single =
            inputs.iter().filter(|input| input.0.len() <= 1).fold(1.0, |top, input| input.1.max(top));
        let joint: f64 = inputs.iter().filter(|input| input.0.len() > 1).map(|input| input.1).product();
        let rough = self.table(vars).min(single * joint);
        if rough < FEW_TERMS || vars.len() > MOST_VARS {
            return rough;
        }
        // Sparse factors multiply; dense ones cost what tables would among themselves.
        let (sparse, dense): (Vec<_>, Vec<_>) =
            inputs.iter().partition(|(vars, terms)| SPARSE * terms < self.table(vars));
        let sparse: f64 = sparse.iter().map(|input| input.1).product();
        if sparse >= rough {
            rough
        } else {
            rough.min(sparse * self.widest(dense.iter().map(|input| input.0.clone()).collect()))
        }
    }

    /// The largest table in eliminating the variables of these factors greedily.
    fn widest(&self, mut factors: Vec<Vars>) -> f64 {
        factors.sort_unstable();
        factors.dedup();
        let around = |factors: &[Vars], var: Option<Var>| {
            let touching = factors.iter().filter(|vars| var.is_none_or(|var| vars.contains(&var)));
            let mut vars: Vars = touching.flatten().copied().collect();
            vars.sort_unstable();
            vars.dedup();
            vars
        };
        let mut widest = 1.0f64;
        loop {
            let sizes =
                around(&factors, None).into_iter().map(|var| (self.table(&around(&factors, Some(var))), var));
            let Some((size, var)) = sizes.min_by(|a, b| a.0.total_cmp(&b.0)) else { return widest };
            let rest = around(&factors, Some(var)).into_iter().filter(|&other| other != var).collect();
            factors.retain(|vars| !vars.contains(&var));
            factors.push(rest);
            widest = widest.max(size);
        }
    }
}
