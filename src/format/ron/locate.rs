//! Where a parameter is written.

use super::outline::Outline;
use crate::format::{Loaded, limits};
use crate::model::{Leaf, Node, Tree};

/// The line, from 1, of a parameter in a leaf of a node's `dist` or `start`. Where the number is not
/// spelt out it is the line of the leaf, and in other formats than RON that of the node.
pub fn parameter_line(loaded: &Loaded, node: usize, start: bool, leaf: usize, parameter: &str) -> usize {
    let in_text = |text: &str| {
        let (outline, _) = Outline::scan(text, limits::NESTING).ok()?;
        let own = loaded.network.nodes.get(node)?;
        let (field, local) = if start { ("start", own.start.as_ref()?) } else { ("dist", &own.dist) };
        let dist = &loaded.network.dists[local.dist];
        let written = outline.field(text, "nodes")?.parts.get(node)?.field(text, field)?;
        let found = find_leaf(text, written, &dist.tree, leaf)?;
        let found = find_number(text, found, own, dist.leaves.get(leaf)?, parameter).unwrap_or(found);
        Some(1 + text.get(..found.span.start)?.matches('\n').count())
    };
    loaded.source.as_deref().and_then(in_text).or(loaded.node_lines.get(node).copied()).unwrap_or(1)
}

fn find_leaf<'a>(text: &str, written: &'a Outline, tree: &Tree, leaf: usize) -> Option<&'a Outline> {
    let (field, branches) = match tree {
        Tree::Leaf(own) => return (*own == leaf).then_some(written),
        Tree::Table(table) => ("rows", table.rows()),
        Tree::Split { then, .. } => ("then", &then[..]),
    };
    written
        .field(text, field)?
        .parts
        .iter()
        .zip(branches)
        .find_map(|(part, tree)| find_leaf(text, part, tree, leaf))
}

/// Names are as in `p:STATE`, `weight:PARENT`, `intercept:STATE` or, in a mixture, `mean:PART`.
fn find_number<'a>(
    text: &str,
    written: &'a Outline,
    node: &Node,
    leaf: &Leaf,
    name: &str,
) -> Option<&'a Outline> {
    let (base, rest) = name.split_once(':').unwrap_or((name, ""));
    let (qualifier, further) = rest.split_once(':').unwrap_or((rest, ""));
    let entry = |map: &'a Outline, key: &str| {
        map.parts
            .iter()
            .find(|part| part.key.as_ref().is_some_and(|own| own.text(text).trim_matches('"') == key))
    };
    let field = |written: &'a Outline| match base {
        "weight" => {
            written.field(text, "weights").map(|weights| entry(weights, qualifier).unwrap_or(weights))
        }
        "variance" => written.field(text, base).or_else(|| written.field(text, "sd")),
        _ => written.field(text, base),
    };
    match leaf {
        Leaf::Probs(_) => {
            written.parts.first()?.parts.get(node.kind.states()?.iter().position(|s| s == rest)?)
        }
        Leaf::Mixture(parts) => {
            let index = qualifier.parse::<usize>().ok()?.checked_sub(1)?;
            let part = written.parts.first()?.parts.get(index)?;
            let inner = format!("{base}:{further}");
            find_number(text, part.parts.get(1)?, node, &parts.get(index)?.1, &inner).or(Some(part))
        }
        Leaf::Softmax(_) => {
            let score = entry(written.parts.first()?, name.rsplit(':').next()?)?;
            field(score).or(Some(score))
        }
        _ => field(written),
    }
}

#[cfg(test)]
mod tests {
    use super::parameter_line;

    const TEXT: &str = r#"Network(version: 1, nodes: [
        Discrete(name: "a", states: ["x", "y"], dist: Probs([0.5,
            0.5])),
        Continuous(name: "b", dist: Table(on: ["a"], rows: {
            ["y"]: Normal(mean: 0, variance: 1),
            ["x"]: Mixture([(0.5, Exponential(rate: 1)),
                (0.5, Normal(mean: 2,
                    sd: 1))]),
        })),
        Continuous(name: "c", dist: Linear(weights: {
            "b": 2}, variance: 1)),
    ])"#;

    #[test]
    fn each_parameter_is_found_on_its_own_line() {
        let loaded = crate::format::parse("model.ron", TEXT.as_bytes()).unwrap();
        let asked = [
            (0, 0, "p:y"),
            (1, 0, "mean"),
            (1, 1, "p:2"),
            (1, 1, "variance:2"),
            (2, 0, "weight:b"),
            (2, 0, "intercept"),
        ];
        let lines = asked.map(|(node, leaf, name)| parameter_line(&loaded, node, false, leaf, name));
        assert_eq!(lines, [3, 5, 7, 8, 11, 10]);
    }
}
