//! The network as its file declares it: a vector is one node, and a lagged parent is a node of its own.

use std::ops::Range;

use crate::model::{Kind, Model, Network, Var};
use crate::tui::draw::dag::{Edge, EdgeKind, Graph, Node, Shape};

/// What each drawn node stands for: a declared node, so many slices back. The declared ones come first.
pub struct Template(Vec<(usize, usize)>);

impl Template {
    pub fn new(network: &Network) -> (Template, Graph) {
        let mut drawn: Vec<(usize, usize)> = (0..network.nodes.len()).map(|node| (node, 0)).collect();
        let mut edges = Vec::new();
        for (to, node) in network.nodes.iter().enumerate() {
            let own = edges.len();
            for parent in node.dist.parents.iter().chain(node.start.iter().flat_map(|start| &start.parents)) {
                let (key, declared) = ((parent.node, parent.lag), network.nodes.len());
                let (from, kind) = match parent.lag {
                    0 => (parent.node, EdgeKind::Arc),
                    _ => {
                        drawn.extend((!drawn[declared..].contains(&key)).then_some(key));
                        (drawn.iter().rposition(|own| *own == key).unwrap_or(0), EdgeKind::Lagged)
                    }
                };
                let edge = Edge { from, to, kind };
                edges.extend((!edges[own..].contains(&edge)).then_some(edge));
            }
        }
        let node = |&(node, lag): &(usize, usize)| {
            let own = &network.nodes[node];
            let shape = match own.kind {
                Kind::Discrete { .. } => Shape::Discrete,
                Kind::Continuous => Shape::Continuous,
                Kind::Vector { .. } => Shape::Vector,
            };
            Node { label: if lag == 0 { own.name.clone() } else { format!("{}@-{lag}", own.name) }, shape }
        };
        let nodes = drawn.iter().map(node).collect();
        (Template(drawn), Graph { nodes, edges })
    }

    /// The variables of a drawn node, seen from a slice. There are none before the first slice.
    pub fn vars(&self, model: &Model, drawn: usize, slice: usize) -> Range<Var> {
        let (node, lag) = self.0[drawn];
        let Some(own) = model.network().nodes.get(node).filter(|_| lag < slice) else { return 0..0 };
        let first = model.var_at(node, 0, slice - lag);
        first..first + own.kind.width()
    }

    pub fn is_lagged(&self, drawn: usize) -> bool {
        self.0[drawn].1 > 0
    }
}
