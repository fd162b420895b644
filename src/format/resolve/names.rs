//! The names by which a distribution mentions its parents: `level`, `state.speed`, `level@-1`.

use rustc_hash::FxHashMap;

use super::{Resolver, Step};
use crate::format::limits;
use crate::format::spec::NodeSpec;
use crate::model::{Kind, Parent, Slot};

/// A node, or one component of it, some slices back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Named {
    pub node: usize,
    pub component: Option<usize>,
    pub lag: usize,
}

/// A declared name wins over the same text read as a component.
pub fn index(nodes: &[NodeSpec]) -> FxHashMap<String, Named> {
    let mut names = FxHashMap::default();
    for (node, spec) in nodes.iter().enumerate() {
        names.entry(spec.name.clone()).or_insert(Named { node, component: None, lag: 0 });
    }
    for (node, spec) in nodes.iter().enumerate() {
        let Kind::Vector { components } = &spec.kind else { continue };
        for (index, component) in components.iter().enumerate() {
            let named = Named { node, component: Some(index), lag: 0 };
            names.entry(format!("{}.{component}", spec.name)).or_insert(named);
        }
    }
    names
}

impl<'a> Resolver<'a> {
    pub(super) fn look_up(&self, name: &str) -> Option<Named> {
        self.names.get(name).copied().or_else(|| {
            let (stem, lag) = name.rsplit_once("@-")?;
            let lag = lag.parse().ok().filter(|lag| (1..=limits::SLICES).contains(lag))?;
            Some(Named { lag, ..*self.names.get(stem)? })
        })
    }

    pub(super) fn find(&mut self, at: &[Step], name: &str) -> Option<Named> {
        let found = self.look_up(name);
        if found.is_none() {
            let (stem, lag) = name.split_at(name.rfind('@').unwrap_or(name.len()));
            let hint = if self.names.contains_key(stem) {
                format!("; a parent one slice back is written `{stem}@-1`")
            } else {
                let valid = self.spec.nodes.iter().enumerate().flat_map(|(node, spec)| {
                    let whole = Named { node, component: None, lag: 0 };
                    let parts = self.scalars(whole).filter(|_| matches!(spec.kind, Kind::Vector { .. }));
                    parts.map(|part| self.parent_name(part)).chain([spec.name.clone()])
                });
                self.suggest(name, valid.map(|valid| valid + lag))
            };
            self.error(at, format!("there is no node `{name}`{hint}"));
        }
        found
    }

    /// As [`Self::find`], for a parent of the node being read.
    pub(super) fn parent(&mut self, at: &[Step], name: &str) -> Option<Named> {
        let named = self.find(at, name)?;
        self.check_timing(at, name, named);
        Some(named)
    }

    pub(super) fn check_timing(&mut self, at: &[Step], name: &str, parent: Named) {
        let constant = |node: usize| self.spec.nodes[node].constant;
        let temporal = self.spec.slices.is_some();
        let fault = if parent.lag > 0 && !temporal {
            "lies in an earlier slice, but the network has no `slices`"
        } else if parent.lag > 0 && constant(parent.node) {
            "has a lag, but that node is constant and exists only once"
        } else if temporal && self.node.is_some_and(constant) && !constant(parent.node) {
            "changes in time, so it cannot be a parent of a constant node"
        } else if parent.lag > 0 && self.path.get(2) == Some(&Step::Field("start")) {
            "does not exist in the first slice, so `start` cannot use it"
        } else {
            return;
        };
        self.error(at, format!("`{name}` {fault}"));
    }

    /// The slot of a parent that must be one continuous variable.
    pub(super) fn continuous_slot(&mut self, at: &[Step], name: &str) -> Option<Slot> {
        let named = self.continuous_parent(at, name)?;
        let first = self.scalars(named).next()?;
        if self.scalars(named).len() > 1 {
            let example = self.parent_name(first);
            self.error(at, format!("`{name}` is a vector; name one component, such as `{example}`"));
            return None;
        }
        Some(self.slot(first))
    }

    pub(super) fn continuous_parent(&mut self, at: &[Step], name: &str) -> Option<Named> {
        let named = self.parent(at, name)?;
        if self.states_of(named.node).is_some() {
            self.error(at, format!("`{name}` is discrete; branch on it with `Table(on: [\"{name}\"], ...)`"));
            return None;
        }
        Some(named)
    }

    pub(super) fn states_of(&self, node: usize) -> Option<&'a [String]> {
        self.spec.nodes[node].kind.states()
    }

    /// The scalar variables that a name stands for.
    pub(super) fn scalars(&self, named: Named) -> impl ExactSizeIterator<Item = Parent> + use<> {
        let Named { node, component, lag } = named;
        let components = component.map_or(0..self.spec.nodes[node].kind.width(), |one| one..one + 1);
        components.map(move |component| Parent { node, component, lag })
    }

    pub(super) fn slot(&mut self, parent: Parent) -> Slot {
        let next = self.slots.len();
        *self.slots.entry(parent).or_insert(next)
    }

    pub(super) fn parent_name(&self, parent: Parent) -> String {
        let node = &self.spec.nodes[parent.node];
        let lag = if parent.lag > 0 { format!("@-{}", parent.lag) } else { String::new() };
        match &node.kind {
            Kind::Vector { components } => format!("{}.{}{lag}", node.name, components[parent.component]),
            _ => format!("{}{lag}", node.name),
        }
    }
}
