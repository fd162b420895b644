//! BIF with labelled rows, the dialect that bnlearn and aGrUM share.

use super::flat::{Dialect, Flat, probabilities};
use super::unquotable;
use crate::format::identifiers::{PROPERTY, is_plain};
use crate::model::Network;

const KEYWORDS: [&str; 8] =
    ["network", "variable", "probability", "property", "type", "discrete", "default", "table"];

pub const DIALECT: Dialect = Dialect { continuous: false, name: is_name, state: is_state };

/// What aGrUM takes for an identifier, which must not look like a number.
fn is_name(name: &str) -> bool {
    let rest = name.trim_start_matches(|c: char| c.is_ascii_digit());
    rest.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && (rest == name || !rest.starts_with(['e', 'E']))
        && rest.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
        && !KEYWORDS.contains(&name)
}

fn is_state(name: &str) -> bool {
    is_name(name) || name.parse::<i32>().is_ok_and(|number| number.to_string() == name)
}

pub fn write(network: &Network, nodes: &[Flat]) -> String {
    let property = |key: &str, value: Option<&String>| {
        value.map_or_else(String::new, |value| format!("  property {key} = \"{}\";\n", unquotable(value)))
    };
    let plain = network.name.as_deref().filter(|name| is_plain(name) && is_name(name));
    let title = property("label", network.name.as_ref().filter(|_| plain.is_none()));
    let mut text = format!("network {} {{\n{title}}}\n", plain.unwrap_or("unknown"));
    for Flat { node, name, states, original_names, .. } in nodes {
        text += &format!(
            "variable {name} {{\n  type discrete [ {} ] {{ {} }};\n",
            states.len(),
            states.join(", ")
        );
        text.extend([
            property("label", node.label.as_ref()),
            property(PROPERTY, original_names.as_ref()),
            "}\n".into(),
        ]);
    }
    for flat in nodes {
        let parents = flat.parents(nodes).join(", ");
        text += &format!(
            "probability ( {}{}{parents} ) {{\n",
            flat.name,
            if parents.is_empty() { "" } else { " | " }
        );
        for (configuration, leaf) in flat.leaves.iter().enumerate() {
            let states = flat.states_at(configuration, nodes).join(", ");
            let key = if parents.is_empty() { "table".to_owned() } else { format!("({states})") };
            text += &format!("  {key} {};\n", probabilities(leaf, ", "));
        }
        text += "}\n";
    }
    text
}
