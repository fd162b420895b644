//! A graph with its places and routes, indexed so that the visible part is quick to find.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::layered::{Layered, Wire};
use super::order::Orderer;
use super::route::{Net, Route, route};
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

    fn add_layers(&mut self, graph: &Layered) {
        let mut vertices: Vec<usize> = (0..graph.vertices.len()).collect();
        vertices.sort_by_key(|&vertex| (graph.vertices[vertex].layer, graph.vertices[vertex].x));
        let mut y = 0;
        for row in vertices.chunk_by(|&a, &b| graph.vertices[a].layer == graph.vertices[b].layer) {
            let nodes: Vec<usize> = row.iter().copied().filter(|&vertex| graph.is_node(vertex)).collect();
            for &node in &nodes {
                let (vertex, placed) = (&graph.vertices[node], &mut self.nodes[node]);
                placed.layer = self.layers.len();
                placed.columns = vertex.x..vertex.x + vertex.width;
                let ending = vertex.flat.iter().filter(|&&link| graph.links[link].to == node);
                placed.inlets = vertex.up.iter().chain(ending).copied().collect();
            }
            let mut layer = Layer { y, nodes, ..Layer::default() };
            self.add_channel(graph, row, &mut layer);
            y += layer.tracks.len() as i32 + 2;
            self.layers.push(layer);
        }
    }

    fn add_channel(&mut self, graph: &Layered, row: &[usize], layer: &mut Layer) {
        let leaving = |&vertex: &usize| {
            graph.outlets(vertex).into_iter().filter(move |links| graph.links[links[0]].from == vertex)
        };
        let groups: Vec<_> = row.iter().flat_map(leaving).collect();
        if groups.is_empty() {
            return;
        }
        let nets: Vec<Net> = groups.iter().map(|links| net(graph, links)).collect();
        let (routes, tracks) = route(&nets);
        layer.tracks = vec![Vec::new(); tracks as usize];
        for ((links, net), route) in groups.iter().zip(&nets).zip(routes) {
            self.add_net(graph, links, net, route, layer);
        }
        layer.verticals.sort_by_key(|vertical| vertical.x);
        layer.tracks.iter_mut().for_each(|track| track.sort_by_key(|stretch| stretch.1));
        self.width = layer.verticals.last().map_or(self.width, |last| self.width.max(last.x + 1));
    }

    fn add_net(&mut self, graph: &Layered, links: &[usize], net: &Net, route: Route, layer: &mut Layer) {
        let wire = graph.links[links[0]].wire;
        let (y, next) = (layer.y, layer.y + layer.tracks.len() as i32 + 2);
        let bar = y + 1 + route.track;
        let mut stem: SmallVec<[(i32, i32); 4]> = smallvec![(net.tops[0], y)];
        if let Some((track, x)) = route.detour {
            stem.extend([(net.tops[0], y + 1 + track), (x, y + 1 + track)]);
            layer.tracks[track as usize].push((wire, x.min(net.tops[0]), x.max(net.tops[0])));
        }
        let foot = stem[stem.len() - 1].0;
        stem.push((foot, bar));
        let upright = |ends: &[(i32, i32)]| Vertical {
            wire,
            x: ends[0].0,
            top: ends[0].1,
            bottom: ends[1].1,
            head: None,
        };
        layer.verticals.extend(stem.chunks(2).map(upright));
        let (mut left, mut right) = (foot, foot);
        for &index in links {
            let link = &graph.links[index];
            let (x, end) = (link.to_x, if net.bottoms.is_empty() { y } else { next });
            let head = Some(link.to).filter(|&to| graph.is_node(to) && end == next);
            layer.verticals.push(Vertical { wire, x, top: bar.min(end), bottom: bar.max(end), head });
            (left, right) = (left.min(x), right.max(x));
            self.paths[index] = Path {
                wire,
                corners: stem.iter().copied().chain([(x, bar), (x, end)]).collect(),
                previous: (!graph.is_node(link.from)).then(|| graph.vertices[link.from].up[0]),
            };
        }
        layer.tracks[route.track as usize].extend((left < right).then_some((wire, left, right)));
    }
}

fn net(graph: &Layered, links: &[usize]) -> Net {
    let first = &graph.links[links[0]];
    if graph.vertices[first.from].layer == graph.vertices[first.to].layer {
        return Net { tops: smallvec![first.from_x, first.to_x], bottoms: SmallVec::new() };
    }
    Net { tops: smallvec![first.from_x], bottoms: links.iter().map(|&link| graph.links[link].to_x).collect() }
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
