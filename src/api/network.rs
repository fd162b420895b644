//! Loading, inspecting and saving a network.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{Error, NetworkBuilder, Result};
use crate::format::{self, Loaded};
use crate::model;

/// A valid Bayesian network. It never changes, and a clone is cheap.
#[derive(Clone)]
pub struct Network {
    pub(super) inner: Arc<model::Network>,
    /// What it was read as, before any learning.
    pub(super) origin: Arc<Loaded>,
}

impl Network {
    pub(super) fn new(loaded: Loaded) -> Self {
        Network { inner: loaded.network.clone(), origin: Arc::new(loaded) }
    }

    /// Opens a RON, BIF, NET, XDSL or XMLBIF file, gzipped or not.
    pub fn load(path: impl AsRef<Path>) -> Result<Network> {
        format::load(path.as_ref()).map(Network::new).map_err(Error::input)
    }

    /// Reads text in any of the formats of [`Network::load`].
    pub fn parse(text: &str) -> Result<Network> {
        format::parse("<text>", text.as_bytes()).map(Network::new).map_err(Error::input)
    }

    /// Starts a network written in code.
    pub fn builder() -> NetworkBuilder {
        NetworkBuilder::new()
    }

    /// Replaces a file atomically, in the format of its extension or else in RON, and gzipped if
    /// the name ends in `.gz`. It returns a sentence for each extra that the format had no place for,
    /// and fails if the format cannot hold the distributions.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        format::save(path.as_ref(), &self.inner, Some(&self.origin)).map_err(Error::input)
    }

    /// The network as RON. One that was read from RON keeps its comments and layout, also after learning.
    pub fn to_ron(&self) -> String {
        format::rewrite(&self.origin, &self.inner)
    }

    /// What was suspect, though legal, when the network was read or built.
    pub fn warnings(&self) -> &[String] {
        &self.origin.warnings
    }

    /// Its title.
    pub fn name(&self) -> Option<&str> {
        self.inner.name.as_deref()
    }

    /// The default number of slices, if the network is temporal.
    pub fn slices(&self) -> Option<usize> {
        self.inner.slices
    }

    /// The names of the nodes, in the order of their declaration.
    pub fn nodes(&self) -> impl Iterator<Item = &str> {
        self.inner.nodes.iter().map(|node| node.name.as_str())
    }

    /// The states of a node. `None` unless there is a discrete node of this name.
    pub fn states(&self, node: &str) -> Option<&[String]> {
        self.inner.nodes.iter().find(|declared| declared.name == node)?.kind.states()
    }

    /// Refuses placeholders, which would give numbers that mean nothing.
    pub(super) fn known(&self) -> Result<&Arc<model::Network>> {
        match &self.inner.unknown_nodes()[..] {
            [] => Ok(&self.inner),
            names => Err(Error::input(format!(
                "there are no numbers yet for the Unknown nodes {}; learn them first",
                names.join(", ")
            ))),
        }
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let nodes: Vec<_> = self.nodes().collect();
        formatter.debug_struct("Network").field("name", &self.name()).field("nodes", &nodes).finish()
    }
}
