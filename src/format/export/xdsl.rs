//! GeNIe's XDSL: tables, and equations for continuous nodes.

use rustc_hash::FxHashSet;

use super::escaped;
use super::flat::{Dialect, Flat, arranged};
use crate::format::identifiers::{PROPERTY, identifiers, is_plain};
use crate::model::{Leaf, Network};
use crate::text::shortest;

pub const DIALECT: Dialect = Dialect { continuous: true, name: is_plain, state: is_plain };

pub fn write(network: &Network, nodes: &[Flat]) -> String {
    let title = network.name.as_deref().unwrap_or("Network");
    let id = identifiers(&[title], is_plain).concat();
    let mut text = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<smile version=\"1.0\" id=\"{id}\">\n  <nodes>\n"
    );
    // GeNIe needs parents before their children.
    let arranged = arranged(nodes);
    text.extend(arranged.iter().map(|&(index, _)| node(&nodes[index], nodes)));
    text += &format!(
        "  </nodes>\n  <extensions>\n    <genie version=\"1.0\" app=\"sepset\" name=\"{}\">\n",
        escaped(title)
    );
    // aGrUM names each variable by its caption, so captions must differ.
    let mut taken: FxHashSet<&str> =
        nodes.iter().flat_map(|flat| [flat.name.as_str(), &flat.node.name]).collect();
    for (index, (x, y)) in arranged {
        let Flat { name, node, .. } = &nodes[index];
        let caption = match &node.label {
            Some(label) if taken.insert(label) => label.clone(),
            Some(label) if *label != node.name => format!("{label} ({})", node.name),
            _ => node.name.clone(),
        };
        text += &format!(
            "      <node id=\"{name}\">\n        <name>{}</name>\n        <interior color=\"e5f6f7\" />\n        \
             <outline color=\"000080\" />\n        <font color=\"000000\" name=\"Arial\" size=\"8\" />\n        \
             <position>{x} {y} {} {}</position>\n      </node>\n",
            escaped(&caption),
            x + 120,
            y + 50,
        );
    }
    text + "    </genie>\n  </extensions>\n</smile>\n"
}

fn node(flat: &Flat, nodes: &[Flat]) -> String {
    let mut lines: Vec<String> =
        flat.states.iter().map(|state| format!("<state id=\"{state}\" />")).collect();
    let parents = flat.parents(nodes).join(" ");
    lines.extend((!parents.is_empty()).then(|| format!("<parents>{parents}</parents>")));
    let (kind, definition) = if flat.states.is_empty() {
        (
            "equation",
            format!("<definition>{}={}</definition>", flat.name, equation(flat, 0, &flat.leaves, nodes)),
        )
    } else {
        ("cpt", format!("<probabilities>{}</probabilities>", flat.rows("\n        ")))
    };
    lines.push(definition);
    lines.extend(
        flat.original_names.iter().map(|names| format!("<property id=\"{PROPERTY}\">{names}</property>")),
    );
    format!("    <{kind} id=\"{}\">\n      {}\n    </{kind}>\n", flat.name, lines.join("\n      "))
}

/// Chooses among `leaves` by the discrete parents from `column` on.
fn equation(flat: &Flat, column: usize, leaves: &[&Leaf], nodes: &[Flat]) -> String {
    if let [leaf] = leaves {
        return match flat.regression(leaf, nodes).unwrap_or_default() {
            (intercept, terms, 0.0) => intercept + &terms,
            (intercept, terms, variance) => {
                format!("Normal({intercept}, {}){terms}", shortest(variance.sqrt()))
            }
        };
    }
    let options =
        leaves.chunks(leaves.len() / flat.sizes[column]).map(|some| equation(flat, column + 1, some, nodes));
    format!("Choose({}, {})", nodes[flat.discrete[column]].name, options.collect::<Vec<_>>().join(", "))
}
