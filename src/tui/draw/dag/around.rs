//! The neighbourhood of one node.

use ratatui::layout::Size;
use rustc_hash::FxHashMap;

use super::layout::Part;
use super::{Edge, Graph, Layout};

/// With more neighbours than this, the edges among them are left out.
const HUB: usize = 16;
const MOST_NODES: usize = 80;

impl Layout {
    /// A node with all its parents and children, and as much beyond them as suits a panel of this size.
    /// A node is followed by the number of its edges that are left out.
    pub fn around(graph: &Graph, centre: usize, panel: Size) -> Self {
        if centre >= graph.nodes.len() {
            return Layout::default();
        }
        let edges = graph.drawn_edges();
        let width = i32::from(panel.width);
        let lay_out = |nodes: &[usize], hub| Layout::of_part(graph, &part(&edges, nodes, hub), width, width);
        let mut nodes = grown(&edges, &[centre], |_| true);
        if nodes.len() > HUB {
            return lay_out(&nodes, Some(centre));
        }
        let mut best = lay_out(&nodes, None);
        // The other parents of its children come first: they complete the Markov blanket.
        let children: Vec<usize> = edges.iter().filter(|e| e.from == centre).map(|e| e.to).collect();
        for ring in 0.. {
            let wider = grown(&edges, &nodes, |edge| ring > 0 || children.contains(&edge.to));
            if wider.len() > MOST_NODES || (ring > 0 && wider == nodes) {
                break;
            }
            let layout = lay_out(&wider, None);
            if layout.size().0 > panel.width.into() || layout.size().1 > panel.height.into() {
                break;
            }
            (nodes, best) = (wider, layout);
        }
        best
    }
}

/// Sorted nodes, with their neighbours along some edges.
fn grown(edges: &[Edge], nodes: &[usize], follow: impl Fn(&Edge) -> bool) -> Vec<usize> {
    let touches = |edge: &&Edge| [edge.from, edge.to].iter().any(|end| nodes.binary_search(end).is_ok());
    let ends = edges.iter().filter(touches).filter(|edge| follow(edge)).flat_map(|edge| [edge.from, edge.to]);
    let mut grown: Vec<usize> = ends.chain(nodes.iter().copied()).collect();
    grown.sort_unstable();
    grown.dedup();
    grown
}

/// The edges among some nodes, or only those of a hub.
fn part(edges: &[Edge], nodes: &[usize], hub: Option<usize>) -> Part {
    let position: FxHashMap<usize, usize> = nodes.iter().enumerate().map(|(i, &node)| (node, i)).collect();
    let mut part = Part { nodes: nodes.iter().map(|&node| (node, 0)).collect(), edges: Vec::new() };
    for edge in edges {
        match [edge.from, edge.to].map(|end| position.get(&end).copied()) {
            [Some(from), Some(to)] if hub.is_none_or(|hub| hub == edge.from || hub == edge.to) => {
                part.edges.push(Edge { from, to, kind: edge.kind });
            }
            ends => ends.into_iter().flatten().for_each(|end| part.nodes[end].1 += 1),
        }
    }
    part
}
