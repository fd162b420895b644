//! A junction tree as rows of text.
//!
//! A shallow tree is indented level by level. In a deep one the largest subtree of each clique
//! carries straight on below it, like the trunk of a commit graph, so no row is indented more than
//! the logarithm of the number of cliques.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::graph::JunctionTree;

/// The deepest tree that is indented level by level.
const SHALLOW: usize = 5;

pub struct Outline {
    pub tree: Arc<JunctionTree>,
    pub rows: Vec<Row>,
    /// By clique: its row, or that of the folded clique that hides it.
    pub row_of: Vec<usize>,
    /// By clique: how many cliques lie below it.
    pub descendants: Vec<usize>,
}

pub struct Row {
    pub clique: usize,
    /// The lines to the left of the clique's bullet.
    pub guide: String,
}

impl Outline {
    pub fn new(tree: Arc<JunctionTree>, folded: &FxHashSet<usize>) -> Self {
        let cliques = &tree.cliques;
        let (mut descendants, mut height) = (vec![0; cliques.len()], vec![0; cliques.len()]);
        for (index, parent) in
            (0..cliques.len()).rev().filter_map(|index| Some((index, cliques[index].parent?)))
        {
            descendants[parent] += descendants[index] + 1;
            height[parent] = usize::max(height[parent], height[index] + 1);
        }
        let has_trunks = height.iter().any(|&height| height > SHALLOW);
        let roots = (0..cliques.len()).rev().filter(|&index| cliques[index].parent.is_none());
        // Each entry is a clique, its own guide, and the guide that its children start from.
        let mut stack: Vec<_> = roots.map(|root| (root, String::new(), String::new())).collect();
        let (mut rows, mut row_of) = (Vec::new(), vec![usize::MAX; cliques.len()]);
        while let Some((clique, guide, below)) = stack.pop() {
            row_of[clique] = rows.len();
            rows.push(Row { clique, guide });
            let mut children =
                if folded.contains(&clique) { Vec::new() } else { cliques[clique].children.to_vec() };
            if has_trunks {
                children.sort_by_key(|&child| descendants[child]);
            }
            for (from_last, child) in children.into_iter().rev().enumerate() {
                let (own, inherited) = match from_last {
                    0 if has_trunks && descendants[child] > 0 => ("", ""),
                    0 => ("╰─", "  "),
                    _ => ("├─", "│ "),
                };
                stack.push((child, format!("{below}{own}"), format!("{below}{inherited}")));
            }
        }
        for (index, clique) in cliques.iter().enumerate() {
            if let (usize::MAX, Some(parent)) = (row_of[index], clique.parent) {
                row_of[index] = row_of[parent];
            }
        }
        Outline { tree, rows, row_of, descendants }
    }
}
