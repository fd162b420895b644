//! What depends only on the arcs: the strong junction tree and its regions.

use std::sync::Arc;

use crate::graph::{JunctionTree, Structure};
use crate::model::{Evidence, Leaf, Model, Var};

#[derive(Debug)]
pub struct Compiled {
    pub structure: Structure,
    pub tree: Arc<JunctionTree>,
    /// For each clique, the top of its region.
    pub top: Vec<usize>,
    /// For each top, how far down its region reaches.
    pub depth: Vec<usize>,
    /// Whether each clique has a discrete variable.
    pub has_discrete: Vec<bool>,
}

/// The arcs along which this engine propagates. A threshold, or a continuous parent of a discrete
/// variable, is read from the findings and needs none.
///
/// With `given`, no arcs leave observed variables, and those that do not matter stand alone.
pub fn structure(
    model: &Model,
    children_first: bool,
    given: Option<(&Evidence, &dyn Fn(Var) -> bool)>,
) -> Structure {
    let is_known =
        |var| given.is_some_and(|(evidence, matters)| evidence.value(var).is_some() || !matters(var));
    let weighted: Vec<Option<Vec<usize>>> = model
        .network()
        .dists
        .iter()
        .map(|dist| {
            let has_split = !dist.is_threshold_free();
            has_split.then(|| dist.leaves.iter().flat_map(Leaf::weighted_slots).collect())
        })
        .collect();
    let parents = |var: Var| {
        let family = model.family(var);
        let only = family.source.and_then(|source| weighted[source].as_ref());
        let sibling = |parent: Var| (var - model.place(var).component..var).contains(&parent);
        let propagates = |&(slot, parent): &(usize, Var)| {
            model.is_discrete(parent)
                || (!model.is_discrete(var)
                    && only.is_none_or(|slots| slots.contains(&slot) || sibling(parent)))
        };
        let matters = given.is_none_or(|(_, matters)| matters(var));
        let arcs = family.parents.iter().copied().enumerate().filter(propagates).map(|(_, parent)| parent);
        arcs.filter(|&parent| matters && !is_known(parent)).collect()
    };
    let size = |var| if is_known(var) { model.state_count(var).min(1) } else { model.state_count(var) };
    Structure {
        parents: model.vars().map(parents).collect(),
        sizes: model.vars().map(size).collect(),
        children_first,
    }
}

impl Compiled {
    pub fn new(structure: Structure) -> Self {
        let tree = JunctionTree::new(&structure);
        let (mut top, mut depth): (Vec<usize>, _) =
            ((0..tree.cliques.len()).collect(), vec![0; tree.cliques.len()]);
        for (i, clique) in tree.cliques.iter().enumerate() {
            if let Some(parent) =
                clique.parent.filter(|_| clique.separator.iter().any(|&v| structure.sizes[v] == 0))
            {
                top[i] = top[parent];
                depth[i] = if parent == top[i] { 1 } else { depth[parent] + 1 };
                depth[top[i]] = depth[top[i]].max(depth[i]);
            }
        }
        let has_discrete =
            tree.cliques.iter().map(|c| c.vars.iter().any(|&v| structure.sizes[v] > 0)).collect();
        Compiled { structure, tree: Arc::new(tree), top, depth, has_discrete }
    }
}
