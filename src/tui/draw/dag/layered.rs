//! The graph with a vertex wherever a wire passes a layer, so that links join only adjacent layers.

use smallvec::SmallVec;

use super::{Edge, EdgeKind};

pub type Indices = SmallVec<[usize; 2]>;

#[derive(Debug, Default)]
pub struct Layered {
    /// The nodes, under their own indices, and then the passing wires.
    pub vertices: Vec<Vertex>,
    pub nodes: usize,
    pub links: Vec<Link>,
    pub wires: Vec<Wire>,
}

#[derive(Debug, Default)]
pub struct Vertex {
    pub layer: usize,
    /// Its first column.
    pub x: i32,
    pub width: i32,
    /// Columns kept free after it.
    pub margin: i32,
    /// Links, by index.
    pub up: Indices,
    pub down: Indices,
    /// Links within its layer, which hang below it.
    pub flat: Indices,
}

/// One step of a wire.
#[derive(Debug)]
pub struct Link {
    pub wire: usize,
    pub from: usize,
    pub to: usize,
    /// Where it is expected to arrive, counted from the first column of `to`.
    pub slot: i32,
    /// The columns in which it leaves and arrives.
    pub from_x: i32,
    pub to_x: i32,
}

/// All the arcs of one kind from one parent, or one undirected edge.
#[derive(Clone, Copy, Debug)]
pub struct Wire {
    pub source: usize,
    pub kind: EdgeKind,
}

impl Vertex {
    pub fn centre(&self) -> i32 {
        self.x + (self.width - 1) / 2
    }
}

impl Layered {
    /// A node is widened until each of its wires has a column.
    pub fn new(widths: &[i32], layers: &[usize], edges: &[Edge]) -> Self {
        let node = |(&width, &layer)| Vertex { layer, width, ..Vertex::default() };
        let vertices = widths.iter().zip(layers).map(node).collect();
        let mut graph = Layered { vertices, nodes: widths.len(), ..Layered::default() };
        let downwards = |&edge: &Edge| match layers[edge.from] <= layers[edge.to] {
            true => edge,
            false => Edge { from: edge.to, to: edge.from, ..edge },
        };
        let mut edges: Vec<Edge> = edges.iter().map(downwards).collect();
        edges.sort_by_key(|edge| (edge.from, edge.kind, layers[edge.to], edge.to));
        edges.dedup();
        let share = |a: &Edge, b: &Edge| {
            (a.from, a.kind) == (b.from, b.kind) && a.kind.is_directed() && layers[a.from] < layers[a.to]
        };
        edges.chunk_by(share).for_each(|edges| graph.add_wire(edges));
        for (node, &width) in widths.iter().enumerate() {
            let ports = graph.vertices[node].up.len().max(graph.outlets(node).len()) as i32;
            graph.vertices[node].width = width.max(ports);
        }
        graph
    }

    pub fn is_node(&self, vertex: usize) -> bool {
        vertex < self.nodes
    }

    /// The links below a vertex, grouped by wire.
    pub fn outlets(&self, vertex: usize) -> Vec<Indices> {
        let Vertex { down, flat, .. } = &self.vertices[vertex];
        let same_wire = |a: &usize, b: &usize| self.links[*a].wire == self.links[*b].wire;
        down.chunk_by(same_wire).chain(flat.chunks(1)).map(Indices::from).collect()
    }

    /// The vertices linked to one from above, or from below.
    pub fn neighbours(&self, vertex: usize, above: bool) -> impl Iterator<Item = usize> {
        let links = if above { &self.vertices[vertex].up } else { &self.vertices[vertex].down };
        links.iter().map(move |&link| if above { self.links[link].from } else { self.links[link].to })
    }

    /// The vertices of a component by layer, in depth-first order, which leaves a tree without crossings.
    pub fn rows(&self, component: &[usize], seen: &mut [bool]) -> Vec<Vec<usize>> {
        let mut rows = Vec::new();
        let mut stack: Vec<usize> = component.iter().rev().copied().collect();
        while let Some(vertex) = stack.pop() {
            if !std::mem::replace(&mut seen[vertex], true) {
                let layer = self.vertices[vertex].layer;
                rows.resize(rows.len().max(layer + 1), Vec::new());
                rows[layer].push(vertex);
                let before = stack.len();
                stack.extend(self.neighbours(vertex, false).chain(self.neighbours(vertex, true)));
                stack[before..].reverse();
            }
        }
        rows
    }

    /// `edges` start at one node and are sorted by the layer in which they end.
    fn add_wire(&mut self, edges: &[Edge]) {
        self.wires.push(Wire { source: edges[0].from, kind: edges[0].kind });
        let mut tip = edges[0].from;
        for edge in edges {
            for layer in self.vertices[tip].layer + 1..self.vertices[edge.to].layer {
                self.vertices.push(Vertex { layer, width: 1, ..Vertex::default() });
                self.add_link(tip, self.vertices.len() - 1);
                tip = self.vertices.len() - 1;
            }
            self.add_link(tip, edge.to);
        }
    }

    fn add_link(&mut self, from: usize, to: usize) {
        let link = self.links.len();
        self.links.push(Link { wire: self.wires.len() - 1, from, to, slot: 0, from_x: 0, to_x: 0 });
        if self.vertices[from].layer == self.vertices[to].layer {
            self.vertices[from].flat.push(link);
            self.vertices[to].flat.push(link);
        } else {
            self.vertices[from].down.push(link);
            self.vertices[to].up.push(link);
        }
    }
}
