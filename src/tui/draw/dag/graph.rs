//! What is to be drawn.

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// The directed ones are acyclic.
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// Any text: it is cleaned, and cut if it is long.
    pub label: String,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// `[B]`
    Discrete,
    /// `(E)`
    Continuous,
    /// `<state>`
    Vector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EdgeKind {
    Arc,
    /// An arc from an earlier slice: dashed, with a hollow head.
    Lagged,
    /// Undirected, between two parents of one child: a double line.
    Marriage,
    /// Undirected, added by triangulation: dotted.
    FillIn,
}

impl EdgeKind {
    pub fn is_directed(self) -> bool {
        matches!(self, EdgeKind::Arc | EdgeKind::Lagged)
    }
}

impl Graph {
    /// The edges that join two different nodes.
    pub(super) fn drawn_edges(&self) -> Vec<Edge> {
        let joins = |edge: &&Edge| edge.from != edge.to && edge.from.max(edge.to) < self.nodes.len();
        self.edges.iter().filter(joins).copied().collect()
    }
}
