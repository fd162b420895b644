//! Files: reading and writing models and data, and locating what is wrong in them.

pub mod dot;

use std::path::Path;
use std::sync::Arc;

use crate::model::Network;

/// A model with the text that it came from.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub network: Arc<Network>,
    /// Rendered, each with its location.
    pub warnings: Vec<String>,
    /// The line, from 1, on which each node is declared.
    pub node_lines: Vec<usize>,
}

/// Displays as every located problem, with its source line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct LoadError(String);

/// Opens a model in any format, gzipped or not.
pub fn load(_path: &Path) -> Result<Loaded, LoadError> {
    todo!()
}

/// As [`load`], from bytes. `name` picks the format and appears in messages.
pub fn parse(_name: &str, _bytes: &[u8]) -> Result<Loaded, LoadError> {
    todo!()
}
