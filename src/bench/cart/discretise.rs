//! A CART network as tables: each continuous node gets a state per interval between its thresholds.

use crate::infer::Cell;
use crate::model::{Dist, Kind, Leaf, Network, Table, Tree, Value};
use crate::potential::rp::cell_interval;

/// For a network without time, vectors, ties or weights.
pub fn finest(network: &Network) -> Network {
    let cuts = thresholds(network);
    let states = |node: usize| network.nodes[node].kind.states().map(<[_]>::len);
    let size = |node: usize| states(node).unwrap_or(cuts[node].len() + 1);
    let interval = |node: usize, cell: usize| cell_interval(&cuts[node], cell..cell + 1);
    let mut tables = network.clone();
    for (index, node) in tables.nodes.iter_mut().enumerate() {
        let (dist, parents) = (&network.dists[node.dist.dist], &node.dist.parents);
        let probabilities = |leaf: &Leaf| {
            let mass = |cell| {
                leaf.densities(&|_| 0.0)
                    .iter()
                    .map(|(w, d)| w * d.ln_mass(&interval(index, cell)).exp())
                    .sum()
            };
            if states(index).is_some() {
                leaf.clone()
            } else {
                Leaf::Probs((0..size(index)).map(mass).collect())
            }
        };
        let sizes: Vec<usize> = parents.iter().map(|parent| size(parent.node)).collect();
        let row = |row| {
            let cells = Cell::states_at(row, &sizes);
            Tree::Leaf(dist.leaf_at(|slot| match states(parents[slot].node) {
                Some(_) => Value::State(cells[slot]),
                None => Value::Real(interval(parents[slot].node, cells[slot]).low),
            }))
        };
        let rows = (0..sizes.iter().product()).map(row).collect();
        let tree = Tree::Table(Box::new(Table::dense((0..sizes.len()).collect(), sizes, rows)));
        let leaves = dist.leaves.iter().map(probabilities).collect();
        tables.dists[node.dist.dist] = Dist { tree, leaves, owner: index, unknown: false };
        if states(index).is_none() {
            node.kind = Kind::Discrete { states: (0..size(index)).map(|cell| cell.to_string()).collect() };
        }
    }
    tables
}

fn thresholds(network: &Network) -> Vec<Vec<f64>> {
    let mut cuts = vec![Vec::new(); network.nodes.len()];
    for local in network.nodes.iter().map(|node| &node.dist) {
        let note = |tree: &Tree| {
            if let Tree::Split { on, at, .. } = tree {
                cuts[local.parents[*on].node].extend_from_slice(at);
            }
        };
        network.dists[local.dist].visit_open(|_| None, note);
    }
    for cuts in &mut cuts {
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
    }
    cuts
}
