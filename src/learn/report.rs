//! Parameters and their derivatives by node and leaf, as plain data.

use super::parameters::{Block, Parameters};
use super::statistics::Statistics;
use crate::model::{DistId, Local, Network, Tree};

/// A leaf, under the node that owns its distribution.
#[derive(Clone, Debug, PartialEq)]
pub struct LeafName {
    pub node: usize,
    /// Whether the leaf is in the node's `start`.
    pub start: bool,
    /// In file order.
    pub leaf: usize,
    /// The branches that lead to it, as in `B=stable, A<2`.
    pub condition: String,
}

impl LeafName {
    /// `E | B=stable`, or `level (start)`.
    pub fn text(&self, network: &Network) -> String {
        let start = if self.start { " (start)" } else { "" };
        let bar = if self.condition.is_empty() { "" } else { " | " };
        format!("{}{start}{bar}{}", network.nodes[self.node].name, self.condition)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct LeafReport {
    pub name: LeafName,
    /// The expected number of rows that reach it.
    pub rows: f64,
    /// Whether it, or a part of it, has a zero variance, and so no derivatives.
    pub degenerate: bool,
    /// The free ones.
    pub parameters: Vec<Parameter>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// As in `p:STATE` or `weight:PARENT`.
    pub name: String,
    pub value: f64,
    /// `None` where it could not be computed, or was not asked for.
    pub derivative: Option<f64>,
    /// A change that would alter the leaf by about its own size.
    pub step: f64,
}

/// Every leaf, by node in file order, a node's `dist` before its `start`.
pub fn leaves(
    parameters: &Parameters,
    values: &[f64],
    statistics: &Statistics,
    gradient: &[f64],
) -> Vec<LeafReport> {
    let network = parameters.network();
    let mut reports = Vec::new();
    for dist in 0..network.dists.len() {
        let first = reports.len();
        let empty = |name| LeafReport { name, rows: 0.0, degenerate: false, parameters: Vec::new() };
        reports.extend(leaf_names(parameters, dist).into_iter().map(empty));
        for index in parameters.blocks_of(dist) {
            let (block, tally) = (&parameters.blocks[index], &statistics.tallies[index]);
            let Block { leaf, part, range, family, degenerate, .. } = block;
            let (report, mut steps) = (&mut reports[first + leaf], vec![0.0; range.len()]);
            let at = parameters.at(block, values, tally);
            family.natural_steps(at, &mut steps);
            report.rows = if part.is_empty() { family.rows(tally) } else { report.rows };
            report.degenerate |= degenerate;
            let is_resolved = !statistics.inferred || family.resolves_gradient(at);
            let free = range.clone().zip(steps).filter(|&(i, _)| parameters.free[i]);
            report.parameters.extend(free.map(|(i, step)| Parameter {
                name: parameters.name(block, i),
                value: values[i],
                derivative:
                    gradient.get(i).map(|slope| slope + 0.0).filter(|slope| slope.is_finite() && is_resolved),
                step,
            }));
        }
    }
    reports.sort_by_key(|report| (report.name.node, report.name.start));
    reports
}

/// In file order.
pub fn leaf_names(parameters: &Parameters, id: DistId) -> Vec<LeafName> {
    let (network, (local, start)) = (parameters.network(), parameters.binding(id));
    let dist = &network.dists[id];
    let name = |leaf| LeafName { node: dist.owner, start, leaf, condition: String::new() };
    let mut names: Vec<LeafName> = (0..dist.leaves.len()).map(name).collect();
    let mut stack = vec![(&dist.tree, Vec::new())];
    while let Some((tree, path)) = stack.pop() {
        match tree {
            Tree::Leaf(leaf) => names[*leaf].condition = path.join(", "),
            branch => {
                let below = branches(branch, network, local).into_iter();
                stack.extend(below.map(|(tree, test)| (tree, [&path[..], &[test]].concat())));
            }
        }
    }
    names
}

/// Each subtree, with the test that leads to it.
fn branches<'a>(tree: &'a Tree, network: &Network, local: &Local) -> Vec<(&'a Tree, String)> {
    let name = |slot: usize| network.parent_name(local.parents[slot]);
    match tree {
        Tree::Leaf(_) => Vec::new(),
        Tree::Table(table) => {
            let test = |row: usize, (column, &slot): (usize, &usize)| {
                let states = network.nodes[local.parents[slot].node].kind.states().unwrap_or_default();
                format!("{}={}", name(slot), table.pattern(row, column).map_or("*", |state| &states[state]))
            };
            let tests =
                |row| table.on().iter().enumerate().map(|on| test(row, on)).collect::<Vec<_>>().join(", ");
            table.rows().iter().enumerate().map(|(row, tree)| (tree, tests(row))).collect()
        }
        Tree::Split { on, at, then } => {
            let test = |side: usize| match (side.checked_sub(1).map(|below| at[below]), at.get(side)) {
                (Some(low), Some(high)) => format!("{low}<={}<{high}", name(*on)),
                (Some(low), None) => format!("{}>={low}", name(*on)),
                (None, Some(high)) => format!("{}<{high}", name(*on)),
                (None, None) => format!("{}=*", name(*on)),
            };
            then.iter().enumerate().map(|(side, tree)| (tree, test(side))).collect()
        }
    }
}
