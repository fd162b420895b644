//! What makes a network valid, whatever format it comes from.

use std::hash::Hash;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

/// What is wrong with the name of a node, state or component.
pub fn name_fault(name: &str) -> Option<&'static str> {
    if name.trim().is_empty() {
        Some("is empty")
    } else if name.contains(char::is_control) {
        Some("holds a control character")
    } else {
        None
    }
}

/// The positions of the items that equal an earlier one.
pub fn repeats<T: Eq + Hash>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = usize> {
    let mut seen = FxHashSet::default();
    items.into_iter().enumerate().filter_map(move |(index, item)| (!seen.insert(item)).then_some(index))
}

/// Scales weights to sum to 1 and returns their sum before. A row that is right up to rounding
/// is left alone, so that writing and reading it again changes no bit.
pub fn normalise(weights: &mut [f64]) -> f64 {
    let sum: f64 = weights.iter().sum();
    if (sum - 1.0).abs() > weights.len() as f64 * f64::EPSILON {
        weights.iter_mut().for_each(|weight| *weight /= sum);
    }
    sum
}

/// A sum of probabilities this near 1 is normalised without a word.
pub const SILENT_SUM: f64 = 1.000_001e-5;

/// For each knot of arcs `(parent, child)`, one node on a cycle and a message that spells the cycle out.
pub fn cycles(names: &[&str], arcs: impl Iterator<Item = (usize, usize)>) -> Vec<(usize, String)> {
    let graph = DiGraph::<(), ()>::from_edges(arcs.map(|(from, to)| (from as u32, to as u32)));
    let describe = |knot: Vec<NodeIndex>| {
        let first = *knot.iter().min()?;
        if knot.len() == 1 && !graph.contains_edge(first, first) {
            return None;
        }
        let mut unvisited: FxHashSet<_> = knot.iter().copied().collect();
        let inside = unvisited.clone();
        let (mut walk, mut at) = (Vec::new(), first);
        while unvisited.remove(&at) {
            walk.push(at);
            at = graph.neighbors(at).find(|next| inside.contains(next))?;
        }
        let cycle = walk.iter().skip_while(|&&node| node != at).chain([&at]);
        let cycle: Vec<_> = cycle.map(|node| names[node.index()]).collect();
        Some((at.index(), format!("the arcs form a cycle: {}", cycle.join(" -> "))))
    };
    kosaraju_scc(&graph).into_iter().filter_map(describe).collect()
}

/// The state of each parent in a configuration, the last parent varying fastest.
pub fn states_in(mut configuration: usize, sizes: &[usize]) -> Vec<usize> {
    let mut states = vec![0; sizes.len()];
    for (state, size) in states.iter_mut().zip(sizes).rev() {
        (*state, configuration) = (configuration % size, configuration / size);
    }
    states
}
