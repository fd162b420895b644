//! A network as other formats see it: identifiers, and a leaf for each configuration of the discrete parents.

use crate::format::identifiers::{identifiers, preserve};
use crate::format::limits::Room;
use crate::format::rules::states_in;
use crate::model::{Kind, Leaf, Network, Node, Tree, Value};
use crate::text::shortest;

const REASONS_SHOWN: usize = 20;

/// What a format allows.
pub struct Dialect {
    pub continuous: bool,
    pub name: fn(&str) -> bool,
    pub state: fn(&str) -> bool,
}

pub struct Flat<'a> {
    pub node: &'a Node,
    pub name: String,
    /// Empty for a continuous node.
    pub states: Vec<String>,
    /// What restores the name and states, if any had to change.
    pub original_names: Option<String>,
    pub discrete: Vec<usize>,
    pub continuous: Vec<usize>,
    pub sizes: Vec<usize>,
    /// The last parent varies fastest.
    pub leaves: Vec<&'a Leaf>,
}

/// Every node, or the reasons why some cannot be written.
pub fn flatten<'a>(network: &'a Network, dialect: &Dialect) -> Result<Vec<Flat<'a>>, Vec<String>> {
    if network.slices.is_some() {
        return Err(vec!["it is temporal".to_owned()]);
    }
    let names: Vec<&str> = network.nodes.iter().map(|node| node.name.as_str()).collect();
    let (mut nodes, mut reasons, mut room) = (Vec::new(), Vec::new(), Room::default());
    for (node, name) in network.nodes.iter().zip(identifiers(&names, dialect.name)) {
        match obstacle(network, node, dialect)
            .map_or_else(|| flat(network, node, name, dialect, &mut room), |why| Err(why.into()))
        {
            Ok(flat) => nodes.push(flat),
            Err(why) => reasons.push(format!("node `{}`: {why}", node.name)),
        }
    }
    if let Some(more @ 1..) = reasons.len().checked_sub(REASONS_SHOWN) {
        reasons.splice(REASONS_SHOWN.., [format!("and {more} more")]);
    }
    if reasons.is_empty() { Ok(nodes) } else { Err(reasons) }
}

fn obstacle(network: &Network, node: &Node, dialect: &Dialect) -> Option<&'static str> {
    fn splits(tree: &Tree) -> bool {
        match tree {
            Tree::Leaf(_) => false,
            Tree::Table(table) => table.rows().iter().any(splits),
            Tree::Split { .. } => true,
        }
    }
    let dist = &network.dists[node.dist.dist];
    let is_plain = |leaf: &Leaf| matches!(leaf, Leaf::Probs(_)) || leaf.regression().is_some();
    match node.kind {
        Kind::Vector { .. } => Some("it is a vector"),
        Kind::Continuous if !dialect.continuous => Some("it is continuous"),
        _ if dist.unknown => Some("its parameters are `Unknown`; learn them first"),
        _ if splits(&dist.tree) => Some("it splits on a continuous parent"),
        _ if !dist.leaves.iter().all(is_plain) => {
            Some("it has a leaf other than `Probs`, `Normal` and `Linear`")
        }
        _ => None,
    }
}

fn flat<'a>(
    network: &'a Network,
    node: &'a Node,
    name: String,
    dialect: &Dialect,
    room: &mut Room,
) -> Result<Flat<'a>, String> {
    let states_of = |node: usize| network.nodes[node].kind.states();
    let parents = || node.dist.parents.iter().map(|parent| parent.node);
    let (discrete, continuous): (Vec<_>, Vec<_>) = parents().partition(|&parent| states_of(parent).is_some());
    let sizes: Vec<usize> = discrete.iter().filter_map(|&parent| Some(states_of(parent)?.len())).collect();
    let original = node.kind.states().unwrap_or_default();
    let configurations = room.take(&sizes, original.len() + continuous.len())?;
    let columns: Vec<_> =
        parents().map(|parent| discrete.iter().position(|&other| other == parent)).collect();
    let dist = &network.dists[node.dist.dist];
    let leaf = |configuration| {
        let states = states_in(configuration, &sizes);
        &dist.leaves[dist.leaf_at(|slot| Value::State(columns[slot].map_or(0, |column| states[column])))]
    };
    let leaves = (0..configurations).map(leaf).collect();
    let states = identifiers(original, dialect.state);
    let original_names = (name != node.name || states != original).then(|| preserve(&node.name, original));
    Ok(Flat { node, name, states, original_names, discrete, continuous, sizes, leaves })
}

impl Flat<'_> {
    /// The discrete parents' names, then the continuous ones'.
    pub fn parents<'n>(&self, all: &'n [Flat]) -> Vec<&'n str> {
        self.discrete.iter().chain(&self.continuous).map(|&parent| all[parent].name.as_str()).collect()
    }

    /// The discrete parents' states in a configuration.
    pub fn states_at<'n>(&self, configuration: usize, all: &'n [Flat]) -> Vec<&'n str> {
        let states = self.discrete.iter().zip(states_in(configuration, &self.sizes));
        states.map(|(&parent, state)| all[parent].states[state].as_str()).collect()
    }

    /// A Gaussian leaf's intercept, its terms such as ` - 2 * x`, and its variance.
    pub fn regression(&self, leaf: &Leaf, all: &[Flat]) -> Option<(String, String, f64)> {
        let (intercept, weights, variance) = leaf.regression()?;
        let term = |&(slot, weight): &(usize, f64)| {
            let (sign, parent) = (if weight < 0.0 { '-' } else { '+' }, self.node.dist.parents[slot].node);
            format!(" {sign} {} * {}", shortest(weight.abs()), all[parent].name)
        };
        Some((shortest(intercept), weights.iter().map(term).collect(), variance))
    }

    /// The whole table, with `between` after each row but the last.
    pub fn rows(&self, between: &str) -> String {
        self.leaves.iter().map(|leaf| probabilities(leaf, " ")).collect::<Vec<_>>().join(between)
    }
}

pub fn probabilities(leaf: &Leaf, separator: &str) -> String {
    let Leaf::Probs(p) = leaf else { return String::new() };
    p.iter().map(|&p| shortest(p)).collect::<Vec<_>>().join(separator)
}

/// Each node's index and a place to draw it, parents first and above their children.
pub fn arranged(nodes: &[Flat]) -> Vec<(usize, (usize, usize))> {
    const COLUMN: usize = 160;
    const ROW: usize = 100;
    let (mut depths, mut widths) = (vec![None; nodes.len()], vec![0; nodes.len()]);
    let (mut order, mut stack): (_, Vec<usize>) = (Vec::new(), (0..nodes.len()).rev().collect());
    while let Some(node) = stack.pop() {
        let parents = || nodes[node].discrete.iter().chain(&nodes[node].continuous);
        if let Some(&waiting) = parents().find(|&&parent| depths[parent].is_none()) {
            stack.extend([node, waiting]);
        } else if depths[node].is_none() {
            let depth =
                parents().filter_map(|&parent| depths[parent]).max().map_or(0, |deepest: usize| deepest + 1);
            depths[node] = Some(depth);
            order.push((node, (20 + COLUMN * widths[depth], 20 + ROW * depth)));
            widths[depth] += 1;
        }
    }
    order
}
