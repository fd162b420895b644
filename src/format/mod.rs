//! Files: reading and writing models and data, and locating what is wrong in them.

mod atomic;
pub mod csv;
pub mod dot;
pub mod examples;
mod export;
mod identifiers;
mod import;
mod kind;
mod limits;
mod problem;
mod resolve;
mod ron;
mod rules;
mod save;
pub mod spec;
#[cfg(test)]
mod tests;
mod text;

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use annotate_snippets::Level;

pub use self::atomic::write_atomically;
pub use self::export::{Written, write};
pub use self::kind::Format;
use self::problem::Problem;
pub use self::problem::{LoadError, suggest};
pub use self::ron::{parameter_line, rewrite};
pub use self::save::save;
use crate::model::Network;
use crate::text::clean;

/// A model with the text that it came from.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub network: Arc<Network>,
    /// Rendered, each with its location.
    pub warnings: Vec<String>,
    /// The line, from 1, on which each node is declared. Empty without a text.
    pub node_lines: Vec<usize>,
    /// The decoded text, if the file is RON.
    pub source: Option<Arc<str>>,
}

/// What the reader of any format yields.
struct Parsed {
    network: Arc<Network>,
    warnings: Vec<Problem>,
    /// Where each node is declared.
    node_offsets: Vec<usize>,
}

/// Opens a model in any format, gzipped or not.
pub fn load(path: &Path) -> Result<Loaded, LoadError> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| {
        let is_missing = error.kind() == std::io::ErrorKind::NotFound;
        let hint = match examples::find(&name) {
            Some(example) if is_missing => {
                format!("; `sepset examples {0}` writes the built-in {0}", example.name)
            }
            None if is_missing && name.ends_with(".ron") => {
                format!("; `sepset examples asia -o {name}` writes a model to start from")
            }
            _ => String::new(),
        };
        LoadError::unreadable(&name, format!("{error}{hint}"))
    })?;
    let size = file.metadata().map_or(0, |metadata| metadata.len() as usize);
    read(&name, Box::new(file), size)
}

/// As [`load`], from bytes. `name` picks the format and appears in messages.
pub fn parse(name: &str, bytes: &[u8]) -> Result<Loaded, LoadError> {
    read(name, Box::new(bytes), bytes.len())
}

/// Checks a model that was written in code, whose branches nest `depth` deep.
pub fn build(spec: &spec::NetworkSpec, depth: usize) -> Result<Loaded, LoadError> {
    if depth > limits::BRANCHES {
        return Err(LoadError::unlocated([format!("branches nest over {} deep", limits::BRANCHES)]));
    }
    let resolved = limits::with_stack_for(3 * depth, || resolve::resolve(spec));
    let messages = |faults: Vec<resolve::Fault>| faults.into_iter().map(|f| clean(&f.message).into_owned());
    let (network, warnings) = resolved
        .map_err(|why| LoadError::unlocated([why]))?
        .map_err(|faults| LoadError::unlocated(messages(faults)))?;
    Ok(Loaded { network, warnings: messages(warnings).collect(), node_lines: Vec::new(), source: None })
}

fn read(name: &str, stream: text::Stream, size: usize) -> Result<Loaded, LoadError> {
    let text::Text { text, assumed_at } =
        text::read(stream, size).map_err(|error| LoadError::unreadable(name, error))?;
    let format = Format::of_text(name, &text);
    let parsed = match format {
        Format::Ron => ron::read(&text),
        Format::Bif => import::bif::read(&text),
        Format::Net => import::net::read(&text),
        Format::Xdsl | Format::XmlBif => import::xml::read(&text),
    };
    let Parsed { network, mut warnings, node_offsets } =
        parsed.map_err(|problems| LoadError::located(name, &text, problems))?;
    let assumed = |at| Problem::new(at..at + 1, "the file is not UTF-8 and was read as Windows-1252");
    warnings.extend(assumed_at.map(assumed));
    Ok(Loaded {
        network,
        warnings: problem::render(Level::WARNING, name, &text, warnings),
        node_lines: problem::line_numbers(&text, node_offsets),
        source: (format == Format::Ron).then(|| text.into()),
    })
}
