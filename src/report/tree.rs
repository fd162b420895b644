//! A junction forest as an outline.

use std::io::{self, Write};

use super::{Align, Ink, Style, Table, count};
use crate::graph::JunctionTree;
use crate::model::{Model, Var};
use crate::text::{plural, truncate};

/// Deeper cliques are not indented further; their parent is named instead.
const DEEPEST: usize = 12;

/// The first `most` cliques, each with its separator and its size: the CART engine's estimate
/// of its `terms` if there is one, and otherwise its number of discrete configurations.
pub fn write_tree(
    out: &mut dyn Write,
    model: &Model,
    tree: &JunctionTree,
    terms: &[f64],
    most: usize,
    style: &Style,
) -> io::Result<()> {
    let room = style.width.saturating_sub(20).max(24);
    let names =
        |vars: &[Var]| vars.iter().take(room).map(|&var| model.name(var)).collect::<Vec<_>>().join(" ");
    let mut table =
        Table::new([(Align::Right, Ink::Faint), (Align::Left, Ink::Plain), (Align::Right, Ink::Plain)]);
    table.heading(["#", "(separator) clique", if terms.is_empty() { "entries" } else { "terms" }]);
    // What stands to the left of each clique's children, and the depth of those.
    let mut margins: Vec<(String, usize)> = Vec::new();
    for (index, clique) in tree.cliques.iter().enumerate().take(most) {
        let (lead, margin) = match clique.parent {
            None => ("◆".to_owned(), (String::new(), 0)),
            Some(parent) => {
                let ((margin, depth), separator) = (margins[parent].clone(), names(&clique.separator));
                let separator = truncate(&separator, room / 3);
                let last = tree.cliques[parent].children.iter().all(|&sibling| sibling <= index);
                let (branch, below) = if last { ("╰─", "  ") } else { ("├─", "│ ") };
                if depth < DEEPEST {
                    (format!("{margin}{branch}({separator})"), (margin + below, depth + 1))
                } else {
                    (format!("{margin}#{parent}─({separator})"), (margin, depth))
                }
            }
        };
        margins.push(margin);
        let entries = || clique.vars.iter().map(|&var| model.state_count(var).max(1) as f64).product();
        let line = format!("{lead} {}", names(&clique.vars));
        table.row([
            &index.to_string(),
            &*truncate(&line, room),
            &count(terms.get(index).copied().unwrap_or_else(entries)),
        ]);
    }
    table.write(out, style, 0)?;
    match tree.cliques.len().saturating_sub(most) {
        0 => Ok(()),
        more => writeln!(out, "… and {}; --json lists them all", plural(more, "more clique")),
    }
}
