//! Graphviz text for a network and for a junction tree.

use crate::graph::JunctionTree;
use crate::model::{Kind, Network, Parent};
use crate::text::clean;

/// Discrete nodes are boxes and the others ellipses. An arc from an earlier slice is dashed and
/// labelled with its lag. `observed` says which nodes to shade.
pub fn network(network: &Network, observed: impl Fn(usize) -> bool) -> String {
    let mut lines = Vec::from_iter(network.name.iter().map(|name| format!("label={}", quoted(name))));
    for (index, node) in network.nodes.iter().enumerate() {
        let shape = match node.kind {
            Kind::Discrete { .. } => "box",
            Kind::Continuous => "ellipse",
            Kind::Vector { .. } => "ellipse, peripheries=2",
        };
        let tooltip = node.label.as_ref().map_or(String::new(), |text| format!(", tooltip={}", quoted(text)));
        let shade = if observed(index) { ", style=filled" } else { "" };
        lines.push(format!("n{index} [label={}, shape={shape}{tooltip}{shade}]", quoted(&node.name)));
    }
    for (child, node) in network.nodes.iter().enumerate() {
        let parents = node.start.iter().chain([&node.dist]).flat_map(|local| &local.parents);
        let mut arcs: Vec<_> = parents.map(|&Parent { node, lag, .. }| (node, lag)).collect();
        arcs.sort_unstable();
        arcs.dedup();
        lines.extend(arcs.into_iter().map(|(parent, lag)| match lag {
            0 => format!("n{parent} -> n{child}"),
            _ => format!("n{parent} -> n{child} [label=\"-{lag}\", style=dashed, constraint=false]"),
        }));
    }
    block("digraph network", &lines)
}

/// Roots have a double border, and each edge is labelled with its separator.
pub fn junction_tree(tree: &JunctionTree, name: impl Fn(usize) -> String) -> String {
    let names = |vars: &[usize]| quoted(&vars.iter().map(|&var| name(var)).collect::<Vec<_>>().join(", "));
    let mut lines = vec!["node [shape=box, style=rounded]".to_owned()];
    for (index, clique) in tree.cliques.iter().enumerate() {
        let border = if clique.parent.is_none() { ", peripheries=2" } else { "" };
        lines.push(format!("c{index} [label={}{border}]", names(&clique.vars)));
        if let Some(parent) = clique.parent {
            lines.push(format!("c{parent} -- c{index} [label={}]", names(&clique.separator)));
        }
    }
    block("graph junction_tree", &lines)
}

fn block(header: &str, lines: &[String]) -> String {
    lines.iter().fold(format!("{header} {{\n"), |text, line| text + "  " + line + ";\n") + "}\n"
}

/// Graphviz reads backslash escapes and HTML entities inside quotes.
fn quoted(text: &str) -> String {
    format!("\"{}\"", clean(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Clique;
    use crate::model::{Local, Node};

    #[test]
    fn names_stay_text_and_lags_are_dashed() {
        let node = |name: &str, parents: &[(usize, usize)]| Node {
            name: name.to_owned(),
            label: None,
            kind: Kind::Continuous,
            dist: Local {
                dist: 0,
                parents: parents.iter().map(|&(node, lag)| Parent { node, component: 0, lag }).collect(),
            },
            start: None,
            constant: false,
            fixed: Vec::new(),
        };
        let nodes = vec![node("a\"];\n\\N&lt;", &[(0, 1)]), node("b", &[(0, 0)])];
        let expected = r#"digraph network {
  n0 [label="a\"]; \\N&amp;lt;", shape=ellipse];
  n1 [label="b", shape=ellipse, style=filled];
  n0 -> n0 [label="-1", style=dashed, constraint=false];
  n0 -> n1;
}
"#;
        assert_eq!(network(&Network { nodes, ..Network::default() }, |node| node == 1), expected);
    }

    #[test]
    fn separators_label_the_edges() {
        let clique = |vars: &[usize], separator: &[usize], parent| Clique {
            vars: vars.into(),
            separator: separator.into(),
            parent,
            ..Clique::default()
        };
        let cliques = vec![clique(&[0, 1], &[], None), clique(&[1, 2], &[1], Some(0))];
        let text = junction_tree(&JunctionTree { cliques, ..JunctionTree::default() }, |v| format!("v{v}"));
        assert!(text.contains("c0 [label=\"v0, v1\", peripheries=2];"), "{text}");
        assert!(text.contains("c0 -- c1 [label=\"v1\"];"), "{text}");
    }
}
