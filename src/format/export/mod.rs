//! Writers of other tools' formats, which hold a full table for each node.

mod bif;
mod flat;
mod net;
#[cfg(test)]
mod tests;
mod xdsl;
mod xmlbif;

use super::problem::listed;
use super::{Format, ron};
use crate::model::Network;

#[derive(Clone, Debug)]
pub struct Written {
    pub text: String,
    /// What the format has no place for, though no probability depends on it.
    pub warnings: Vec<String>,
}

/// Everything in a network that a format cannot hold.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{format} cannot hold this network; RON can\n  {}", reasons.join("\n  "))]
pub struct WriteError {
    format: Format,
    reasons: Vec<String>,
}

/// The network in a format, at full precision.
pub fn write(network: &Network, format: Format) -> Result<Written, WriteError> {
    let (dialect, write): (_, fn(&Network, &[flat::Flat]) -> String) = match format {
        Format::Ron => return Ok(Written { text: ron::write(network), warnings: Vec::new() }),
        Format::Bif => (bif::DIALECT, bif::write),
        Format::Net => (net::DIALECT, net::write),
        Format::Xdsl => (xdsl::DIALECT, xdsl::write),
        Format::XmlBif => (xmlbif::DIALECT, xmlbif::write),
    };
    let nodes = flat::flatten(network, &dialect).map_err(|reasons| WriteError { format, reasons })?;
    let renamed: Vec<_> =
        nodes.iter().filter(|flat| flat.original_names.is_some()).map(|flat| &flat.node.name).collect();
    let mut warnings = left_out(network, format);
    if !renamed.is_empty() {
        let names = listed(&renamed);
        warnings.push(format!("names or states of {names} were respelt to suit {format}; sepset restores them when it reads the file"));
    }
    Ok(Written { text: write(network, &nodes), warnings })
}

fn left_out(network: &Network, format: Format) -> Vec<String> {
    let extras = [
        ("scenarios", !network.scenarios.is_empty()),
        ("`fixed` lists", network.nodes.iter().any(|node| !node.fixed.is_empty())),
        ("ties between parameters", network.dists.len() < network.nodes.len()),
    ];
    let present = extras.into_iter().filter(|(_, present)| *present);
    present.map(|(what, _)| format!("{format} has no place for {what}; they were left out")).collect()
}

/// The inside of a string in BIF or NET, where readers do not agree on escapes.
fn unquotable(text: &str) -> String {
    text.replace('"', "'").replace('\\', "/")
}

/// Text inside an XML element or attribute.
fn escaped(text: &str) -> String {
    let text = text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
