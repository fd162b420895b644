//! XMLBIF 0.3.

use super::escaped;
use super::flat::{Dialect, Flat};
use crate::format::identifiers::PROPERTY;
use crate::model::Network;

pub const DIALECT: Dialect = Dialect { continuous: false, name: is_unpadded, state: is_unpadded };

fn is_unpadded(name: &str) -> bool {
    name.trim() == name
}

pub fn write(network: &Network, nodes: &[Flat]) -> String {
    let element = |tag: &str, text: &str| format!("    <{tag}>{}</{tag}>\n", escaped(text));
    let property = |key: &str, value: &String| element("PROPERTY", &format!("{key} = {value}"));
    let mut text =
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<BIF VERSION=\"0.3\">\n<NETWORK>\n".to_owned();
    text += &format!("  <NAME>{}</NAME>\n", escaped(network.name.as_deref().unwrap_or("Network")));
    for flat in nodes {
        text += "  <VARIABLE TYPE=\"nature\">\n";
        text += &element("NAME", &flat.name);
        text.extend(flat.states.iter().map(|state| element("OUTCOME", state)));
        text.extend(flat.node.label.iter().map(|label| property("description", label)));
        text.extend(flat.original_names.iter().map(|names| property(PROPERTY, names)));
        text += "  </VARIABLE>\n";
    }
    for flat in nodes {
        text += "  <DEFINITION>\n";
        text += &element("FOR", &flat.name);
        text.extend(flat.parents(nodes).into_iter().map(|parent| element("GIVEN", parent)));
        text += &element("TABLE", &flat.rows("\n      "));
        text += "  </DEFINITION>\n";
    }
    text + "</NETWORK>\n</BIF>\n"
}
