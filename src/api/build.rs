//! Networks written in code. They are checked as files are.

use super::{Dist, Error, Network, Result, strings};
use crate::format;
use crate::format::spec::{NetworkSpec, NodeSpec, Pairs, VERSION};
use crate::model::Kind;

/// A node for a [`NetworkBuilder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Node {
    spec: NodeSpec,
    depth: usize,
}

impl Node {
    /// A node that takes one of these states.
    pub fn discrete(
        name: impl Into<String>,
        states: impl IntoIterator<Item = impl Into<String>>,
        dist: Dist,
    ) -> Node {
        Node::new(name.into(), Kind::Discrete { states: strings(states) }, dist)
    }

    /// A real number.
    pub fn continuous(name: impl Into<String>, dist: Dist) -> Node {
        Node::new(name.into(), Kind::Continuous, dist)
    }

    /// Jointly Gaussian numbers, each named `name.component`.
    pub fn vector(
        name: impl Into<String>,
        components: impl IntoIterator<Item = impl Into<String>>,
        dist: Dist,
    ) -> Node {
        Node::new(name.into(), Kind::Vector { components: strings(components) }, dist)
    }

    fn new(name: String, kind: Kind, Dist { spec: dist, depth }: Dist) -> Node {
        let spec =
            NodeSpec { name, label: None, kind, dist, start: None, constant: false, fixed: Vec::new() };
        Node { spec, depth }
    }

    /// Text to display beside the name.
    pub fn label(mut self, label: impl Into<String>) -> Node {
        self.spec.label = Some(label.into());
        self
    }

    /// In a temporal network, the distribution in the first slices, where a lagged parent does not
    /// exist yet.
    pub fn start(mut self, dist: Dist) -> Node {
        self.depth = self.depth.max(dist.depth);
        self.spec.start = Some(dist.spec);
        self
    }

    /// In a temporal network, makes the node exist once and not in every slice.
    pub fn constant(mut self) -> Node {
        self.spec.constant = true;
        self
    }

    /// Keeps parameters out of learning: names such as `"variance"`, `"weight:PARENT"` and
    /// `"p:STATE"`, or `"weights"`, `"start"` or `"all"`.
    pub fn fixed(mut self, parameters: impl IntoIterator<Item = impl Into<String>>) -> Node {
        self.spec.fixed.extend(strings(parameters));
        self
    }
}

/// Collects the parts of a [`Network`]. [`Network::builder`] makes one.
#[derive(Clone, Debug)]
#[must_use]
pub struct NetworkBuilder {
    spec: NetworkSpec,
    depth: usize,
}

impl NetworkBuilder {
    pub(super) fn new() -> Self {
        let (nodes, scenarios) = (Vec::new(), Pairs::default());
        NetworkBuilder {
            spec: NetworkSpec { version: VERSION, name: None, slices: None, nodes, scenarios },
            depth: 0,
        }
    }

    /// Gives the network a title.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.spec.name = Some(name.into());
        self
    }

    /// Makes the network temporal, with this many slices by default.
    pub fn slices(mut self, slices: usize) -> Self {
        self.spec.slices = Some(slices);
        self
    }

    /// Adds a node. It may come before its parents.
    pub fn node(mut self, node: Node) -> Self {
        self.depth = self.depth.max(node.depth);
        self.spec.nodes.push(node.spec);
        self
    }

    /// Adds a named set of findings, each written as for [`Findings::text`](crate::Findings::text).
    pub fn scenario(
        mut self,
        name: impl Into<String>,
        findings: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.spec.scenarios.0.push((name.into(), strings(findings)));
        self
    }

    /// Checks the network as a file is checked. The error has a line for each fault.
    pub fn build(self) -> Result<Network> {
        format::build(&self.spec, self.depth).map(Network::new).map_err(Error::input)
    }
}
