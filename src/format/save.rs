//! Writing a network to the file that a name asks for.

use std::path::Path;

use super::{Format, Loaded, Written, rewrite, write, write_atomically};
use crate::model::Network;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct SaveError(String);

/// Replaces a file, and returns the warnings of its format. RON keeps the comments and layout of
/// the text that the network was `loaded` from, before any fitting.
pub fn save(path: &Path, network: &Network, loaded: Option<&Loaded>) -> Result<Vec<String>, SaveError> {
    let Written { text, warnings } = match (Format::to_save(path), loaded) {
        (Format::Ron, Some(loaded)) => Written { text: rewrite(loaded, network), warnings: Vec::new() },
        (format, _) => write(network, format).map_err(|error| SaveError(error.to_string()))?,
    };
    write_atomically(path, text)
        .map_err(|why| SaveError(format!("cannot write {}: {why}", path.display())))?;
    Ok(warnings)
}
