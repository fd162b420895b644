//! A graph with its places and routes, indexed so that the visible part is quick to find.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::layered::{Layered, Wire};
use super::order::Orderer;
use super::{Edge, Graph, Shape, place, ports, rank};
use crate::text;

const LONGEST_LABEL: usize = 24;

/// Made off the drawing thread. Nodes are always named by their index in the whole graph.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub(super) nodes: Vec<Placed>,
    /// The position in `nodes` of each node of the whole graph that is shown.
    pub(super) index: FxHashMap<usize, usize>,
    pub(super) wires: Vec<Wire>,
    pub(super) paths: Vec<Path>,
    pub(super) layers: Vec<Layer>,
    pub(super) width: i32,
}

#[derive(Clone, Debug)]
pub(super) struct Placed {
    pub id: usize,
    pub label: String,
    pub shape: Shape,
    /// `+3` when three of its edges are left out.
    pub hidden: String,
    pub layer: usize,
    pub columns: Range<i32>,
    /// The paths that end here.
    pub inlets: Vec<usize>,
}

/// One link of a wire.
#[derive(Clone, Debug, Default)]
pub(super) struct Path {
    pub wire: usize,
    pub corners: SmallVec<[(i32, i32); 4]>,
    /// The path that it continues.
    pub previous: Option<usize>,
}

/// A row of nodes and the channel below it. Everything is sorted by column.
#[derive(Clone, Debug, Default)]
pub(super) struct Layer {
    pub y: i32,
    pub nodes: Vec<usize>,
    pub verticals: Vec<Vertical>,
    /// For each row after `y`, stretches that do not overlap, as their wire and their ends.
    pub tracks: Vec<Vec<(usize, i32, i32)>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Vertical {
    pub wire: usize,
    pub x: i32,
    pub top: i32,
    pub bottom: i32,
    /// The node on which it ends.
    pub head: Option<usize>,
}

/// The part of a graph to lay out.
pub(super) struct Part {
    /// Each node's index in the graph, and how many of its edges are left out.
    pub nodes: Vec<(usize, usize)>,
    /// Between positions in `nodes`.
    pub edges: Vec<Edge>,
}

impl Layout {
    /// The whole graph. It keeps within `width` columns where it can.
    pub fn new(graph: &Graph, width: u16) -> Self {
        let part =
            Part { nodes: (0..graph.nodes.len()).map(|id| (id, 0)).collect(), edges: graph.drawn_edges() };
        // Wrapping lengthens arcs, so a large graph may be a few times as wide as it is high.
        let labels: usize =
            graph.nodes.iter().map(|node| text::width(&node.label).min(LONGEST_LABEL) + 4).sum();
        let natural = if graph.nodes.len() > 24 { (64 * labels).isqrt() as i32 } else { 0 };
        Layout::of_part(graph, &part, width.into(), natural.max(width.into()))
    }

    /// Layers wrap at `wrap` columns.
    pub(super) fn of_part(graph: &Graph, part: &Part, room: i32, wrap: i32) -> Self {
        let unplaced = |&(id, hidden): &(usize, usize)| Placed {
            id,
            label: text::truncate(&graph.nodes[id].label, LONGEST_LABEL).into_owned(),
            shape: graph.nodes[id].shape,
            hidden: if hidden > 0 { format!("+{hidden}") } else { String::new() },
            layer: 0,
            columns: 0..0,
            inlets: Vec::new(),
        };
        let nodes: Vec<Placed> = part.nodes.iter().map(unplaced).collect();
        let (layered, width) = arrange(&nodes, &part.edges, room, wrap);
        let mut layout = Layout {
            index: nodes.iter().enumerate().map(|(position, node)| (node.id, position)).collect(),
            nodes,
            wires: layered.wires.clone(),
            paths: vec![Path::default(); layered.links.len()],
            layers: Vec::new(),
            width,
        };
        layout.add_layers(&layered);
        layout
    }

    /// Columns and rows.
    pub fn size(&self) -> (usize, usize) {
        let height = self.layers.last().map_or(0, |layer| layer.y as usize + 1 + layer.tracks.len());
        (self.width as usize, height)
    }

    pub fn contains(&self, node: usize) -> bool {
        self.index.contains_key(&node)
    }
}

/// Lays out each component and stands them side by side on shelves. Also returns the width.
fn arrange(nodes: &[Placed], edges: &[Edge], room: i32, wrap: i32) -> (Layered, i32) {
    let widths: Vec<i32> = nodes.iter().map(|node| text::width(&node.label) as i32 + 2).collect();
    // One column is kept for the mark of an observed node.
    let margins: Vec<i32> = nodes.iter().map(|node| 1 + node.hidden.len() as i32).collect();
    let footprints: Vec<i32> =
        widths.iter().zip(&margins).map(|(width, margin)| width + margin - 1).collect();
    let components = rank::components(nodes.len(), edges);
    // Three columns are left for a wire to pass the nodes on its way to those that wrapped.
    let mut graph = Layered::new(&widths, &rank::layers(&footprints, edges, &components, wrap - 4), edges);
    graph.vertices.iter_mut().zip(margins).for_each(|(vertex, margin)| vertex.margin = margin);
    let (mut orderer, mut seen) = (Orderer::new(&graph), vec![false; graph.vertices.len()]);
    let ordered: Vec<_> =
        components.iter().map(|nodes| orderer.improve(graph.rows(nodes, &mut seen))).collect();
    let (mut x, mut shelf, mut next_shelf, mut total) = (0, 0, 0, 0);
    for rows in ordered {
        let width = place::place(&mut graph, &rows, room);
        if x > 0 && x + width > room.max(total).max(wrap / 3) {
            (x, shelf) = (0, next_shelf);
        }
        for &vertex in rows.iter().flatten() {
            graph.vertices[vertex].x += x;
            graph.vertices[vertex].layer += shelf;
        }
        (total, next_shelf) = (total.max(x + width), next_shelf.max(shelf + rows.len()));
        x += width + 2;
    }
    ports::attach(&mut graph);
    (graph, total)
}
