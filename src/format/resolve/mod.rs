//! From a model as written to a valid [`Network`], or everything that is wrong with it.
//!
//! A fault is placed by its path through the written value, so a model needs no source text.

mod checks;
mod coverage;
mod leaf;
mod names;
#[cfg(test)]
mod tests;
mod ties;
mod tree;
mod vector;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::names::Named;
use super::spec::{DistSpec, NetworkSpec, NodeSpec};
use super::{limits, problem};
use crate::model::{Dist, Local, Network, Node, Parent, Scenario, Slot};
use crate::text::clean;

/// One step from a written value to a part of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Field(&'static str),
    /// An item of a list or tuple, or the value of a map's entry.
    Item(usize),
    /// The key of a map's entry.
    Key(usize),
}

use Step::{Field, Item};

#[derive(Clone, Debug)]
pub struct Fault {
    pub path: Vec<Step>,
    /// Names the node.
    pub message: String,
}

/// A valid network and its warnings, or the errors.
pub fn resolve(spec: &NetworkSpec) -> Result<(Arc<Network>, Vec<Fault>), Vec<Fault>> {
    let mut resolver = Resolver::new(spec);
    resolver.check_declarations();
    let mut laws: Vec<Laws> = (0..spec.nodes.len()).map(|node| resolver.written_laws(node)).collect();
    resolver.tie(&mut laws);
    resolver.check_nodes(&laws);
    let sound = resolver.errors.is_empty();
    let nodes = spec.nodes.iter().zip(laws).map(|(node, laws)| resolved_node(node, laws));
    let scenario = |(name, findings): &(String, Vec<String>)| Scenario {
        name: clean(name).into_owned(),
        findings: findings.clone(),
    };
    let mut network = Network {
        name: spec.name.as_deref().map(|text| clean(text).into_owned()),
        slices: spec.slices,
        nodes: nodes.collect(),
        dists: std::mem::take(&mut resolver.dists),
        scenarios: spec.scenarios.0.iter().map(scenario).collect(),
    };
    if !sound {
        checks::keep_only_names(&mut network);
    }
    let network = Arc::new(network);
    resolver.check_scenarios(&network);
    if resolver.errors.is_empty() { Ok((network, resolver.warnings)) } else { Err(resolver.errors) }
}

/// A node's `dist` and `start`, where they are known.
#[derive(Clone, Default)]
struct Laws {
    dist: Option<Local>,
    start: Option<Local>,
}

fn resolved_node(node: &NodeSpec, laws: Laws) -> Node {
    Node {
        name: node.name.clone(),
        label: node.label.as_deref().map(|text| clean(text).into_owned()),
        kind: node.kind.clone(),
        dist: laws.dist.unwrap_or(Local { dist: 0, parents: Vec::new() }),
        start: laws.start,
        constant: node.constant,
        fixed: node.fixed.clone(),
    }
}

/// Each method reports what is wrong and carries on, so that all errors come together.
struct Resolver<'a> {
    spec: &'a NetworkSpec,
    names: FxHashMap<String, Named>,
    /// The index of each state of each node.
    states: FxHashMap<(usize, &'a str), usize>,
    dists: Vec<Dist>,
    /// How many more numbers `Unknown` may stand for.
    room: limits::Room,
    /// The node being read, where in the model the reading is, and the slots given out so far.
    node: Option<usize>,
    path: Vec<Step>,
    slots: FxHashMap<Parent, Slot>,
    errors: Vec<Fault>,
    warnings: Vec<Fault>,
}

impl<'a> Resolver<'a> {
    fn new(spec: &'a NetworkSpec) -> Self {
        let states = spec.nodes.iter().enumerate().flat_map(|(index, node)| {
            let states = node.kind.states().unwrap_or_default().iter().enumerate();
            states.map(move |(state, name)| ((index, name.as_str()), state))
        });
        Resolver {
            spec,
            names: names::index(&spec.nodes),
            states: states.collect(),
            dists: Vec::new(),
            room: limits::Room::default(),
            node: None,
            path: Vec::new(),
            slots: FxHashMap::default(),
            errors: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn enter(&mut self, node: usize) -> &'a NodeSpec {
        self.node = Some(node);
        self.path = vec![Field("nodes"), Item(node)];
        &self.spec.nodes[node]
    }

    fn leave(&mut self) {
        self.node = None;
        self.path.clear();
    }

    fn within<T>(&mut self, steps: &[Step], read: impl FnOnce(&mut Self) -> T) -> T {
        self.path.extend(steps);
        let result = read(self);
        self.path.truncate(self.path.len() - steps.len());
        result
    }

    fn fault(&self, steps: &[Step], message: String) -> Fault {
        let message = match self.node {
            Some(node) => format!("node `{}`: {message}", problem::crop(&self.spec.nodes[node].name, 200)),
            None => message,
        };
        Fault { path: [&self.path, steps].concat(), message }
    }

    fn error(&mut self, steps: &[Step], message: impl Into<String>) {
        self.errors.push(self.fault(steps, message.into()));
    }

    fn warn(&mut self, steps: &[Step], message: impl Into<String>) {
        self.warnings.push(self.fault(steps, message.into()));
    }

    /// As [`problem::suggest`], while errors are few enough to be shown.
    fn suggest<S: AsRef<str>>(&self, typed: &str, valid: impl IntoIterator<Item = S>) -> String {
        if self.errors.len() < problem::SHOWN { problem::suggest(typed, valid) } else { String::new() }
    }

    /// The distributions that a node spells out. Those given by `SameAs` come later.
    fn written_laws(&mut self, index: usize) -> Laws {
        let node = self.enter(index);
        let mut read = |field, dist: Option<&DistSpec>| {
            let dist = dist.filter(|dist| !matches!(dist, DistSpec::SameAs { .. }))?;
            Some(self.within(&[Field(field)], |this| this.local(index, dist)))
        };
        Laws { dist: read("dist", Some(&node.dist)), start: read("start", node.start.as_ref()) }
    }
}
