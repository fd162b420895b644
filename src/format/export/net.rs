//! HUGIN's NET language.

use super::flat::{Dialect, Flat, arranged, probabilities};
use super::unquotable;
use crate::format::identifiers::{PROPERTY, is_plain};
use crate::format::rules::states_in;
use crate::model::Network;
use crate::text::shortest;

const KEYWORDS: &str = "net class node potential discrete continuous decision utility function instance temporal data experience normal";

pub const DIALECT: Dialect = Dialect {
    continuous: true,
    name: |name| is_plain(name) && !KEYWORDS.split(' ').any(|keyword| keyword == name),
    state: |state| unquotable(state) == state,
};

pub fn write(network: &Network, nodes: &[Flat]) -> String {
    let attribute = |key: &str, value: Option<&String>| {
        value.map_or_else(String::new, |value| format!("    {key} = \"{}\";\n", unquotable(value)))
    };
    let mut text =
        format!("net\n{{\n    node_size = (120 40);\n{}}}\n", attribute("name", network.name.as_ref()));
    let mut places = arranged(nodes);
    places.sort_unstable();
    let bottom = places.iter().map(|(_, (_, y))| *y).max().unwrap_or(0);
    for (flat, (_, (x, y))) in nodes.iter().zip(places) {
        let kind = if flat.states.is_empty() { "continuous node" } else { "node" };
        text += &format!("\n{kind} {}\n{{\n", flat.name);
        text += &attribute("label", flat.node.label.as_ref());
        // HUGIN's y axis points up.
        text += &format!("    position = ({x} {});\n", bottom - y);
        if !flat.states.is_empty() {
            text += &format!("    states = (\"{}\");\n", flat.states.join("\" \""));
        }
        text += &attribute(PROPERTY, flat.original_names.as_ref());
        text += "}\n";
    }
    for flat in nodes {
        let parents = flat.parents(nodes).join(" ");
        let bar = if parents.is_empty() { "" } else { " | " };
        text += &format!(
            "\npotential ({}{bar}{parents})\n{{\n    data = {};\n}}\n",
            flat.name,
            data(flat, nodes)
        );
    }
    text
}

/// A line for each configuration, in a pair of parentheses for each discrete parent.
fn data(flat: &Flat, nodes: &[Flat]) -> String {
    let line = |(configuration, leaf)| {
        let states = states_in(configuration, &flat.sizes);
        let opens = states.iter().rev().take_while(|&&state| state == 0).count();
        let closes =
            states.iter().zip(&flat.sizes).rev().take_while(|&(state, size)| state + 1 == *size).count();
        let entry = match flat.regression(leaf, nodes) {
            Some((intercept, terms, variance)) => {
                format!("normal ( {intercept}{terms}, {} )", shortest(variance))
            }
            None => format!("( {} )", probabilities(leaf, " ")),
        };
        format!("{:>depth$}{entry}{}", "(".repeat(opens), ")".repeat(closes), depth = states.len())
    };
    flat.leaves.iter().copied().enumerate().map(line).collect::<Vec<_>>().join("\n           ")
}
