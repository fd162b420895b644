//! A network as its file declares it: nodes, not yet unrolled in time or split into components.

use super::Dist;

/// An index into [`Network::dists`]. Nodes that share one have tied parameters.
pub type DistId = usize;

/// A valid network: names are unique, arcs are acyclic and every leaf suits its node.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Network {
    pub name: Option<String>,
    /// The default number of slices of a temporal model.
    pub slices: Option<usize>,
    /// In file order.
    pub nodes: Vec<Node>,
    pub dists: Vec<Dist>,
    pub scenarios: Vec<Scenario>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub name: String,
    pub label: Option<String>,
    pub kind: Kind,
    pub dist: Local,
    /// Replaces `dist` in the slices where one of its lagged parents does not exist yet.
    pub start: Option<Local>,
    /// Exists once in a temporal model. Its parents are constant too.
    pub constant: bool,
    /// Parameter names, `weights`, `start` or `all`: what learning leaves alone.
    pub fixed: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Discrete { states: Vec<String> },
    Continuous,
    Vector { components: Vec<String> },
}

/// A distribution with its slots bound to parents.
#[derive(Clone, Debug, PartialEq)]
pub struct Local {
    pub dist: DistId,
    /// One distinct parent per slot. A vector parent takes a slot for each component.
    pub parents: Vec<Parent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Parent {
    pub node: usize,
    /// Zero unless the node is a vector.
    pub component: usize,
    /// How many slices back it lies.
    pub lag: usize,
}

/// A named set of findings, as typed.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub name: String,
    pub findings: Vec<String>,
}

impl Kind {
    /// The number of scalar variables in one node.
    pub fn width(&self) -> usize {
        match self {
            Kind::Vector { components } => components.len(),
            _ => 1,
        }
    }

    pub fn states(&self) -> Option<&[String]> {
        match self {
            Kind::Discrete { states } => Some(states),
            _ => None,
        }
    }
}

impl Local {
    pub fn max_lag(&self) -> usize {
        self.parents.iter().map(|p| p.lag).max().unwrap_or(0)
    }
}

impl Node {
    /// `name`, or `name.component` for a vector.
    pub fn scalar_name(&self, component: usize) -> String {
        match &self.kind {
            Kind::Vector { components } => format!("{}.{}", self.name, components[component]),
            _ => self.name.clone(),
        }
    }
}

impl Network {
    /// The names of the nodes written as `Unknown`.
    pub fn unknown_nodes(&self) -> Vec<&str> {
        let mut owners: Vec<_> =
            self.dists.iter().filter(|dist| dist.unknown).map(|dist| dist.owner).collect();
        owners.dedup();
        owners.into_iter().map(|node| self.nodes[node].name.as_str()).collect()
    }

    /// A parent as a file names it: `state.speed@-1`.
    pub fn parent_name(&self, parent: Parent) -> String {
        let name = self.nodes[parent.node].scalar_name(parent.component);
        match parent.lag {
            0 => name,
            lag => format!("{name}@-{lag}"),
        }
    }
}
