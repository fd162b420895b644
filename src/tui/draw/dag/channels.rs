//! Turns placed vertices and routed wires into the rows and lines of a layout.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use super::layered::{Indices, Layered};
use super::layout::{Layer, Layout, Path, Vertical};
use super::route::{Net, Route, route};

impl Layout {
    pub(super) fn add_layers(&mut self, graph: &Layered) {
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
        let groups: Vec<_> =
            row.iter().flat_map(leaving).flat_map(|links| without_crosses(graph, links)).collect();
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

/// A wire that goes straight on and branches both ways would draw `┼`, so its left branches get a bar of their own.
fn without_crosses(graph: &Layered, links: Indices) -> impl Iterator<Item = Indices> + use<> {
    let turn = |&link: &usize| graph.links[link].to_x.cmp(&graph.links[link].from_x);
    let turns = [Ordering::Less, Ordering::Equal, Ordering::Greater];
    let crosses = turns.iter().all(|way| links.iter().any(|link| turn(link) == *way));
    let parts: (Indices, Indices) = links.into_iter().partition(|link| crosses && turn(link).is_lt());
    [parts.0, parts.1].into_iter().filter(|part| !part.is_empty())
}

fn net(graph: &Layered, links: &[usize]) -> Net {
    let first = &graph.links[links[0]];
    if graph.vertices[first.from].layer == graph.vertices[first.to].layer {
        return Net { tops: smallvec![first.from_x, first.to_x], bottoms: SmallVec::new() };
    }
    Net { tops: smallvec![first.from_x], bottoms: links.iter().map(|&link| graph.links[link].to_x).collect() }
}
