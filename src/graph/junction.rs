//! Junction forests with strong roots.

use smallvec::SmallVec;

use super::elimination::Bag;
use super::triangulate::strong_elimination;

/// Gaussian cliques over the same discrete vertices become one if that has no more vertices than this.
const SMALL_CLIQUE: usize = 4;
/// Below a clique with more entries, a message looks for a smaller clique to go to.
const LARGE_TABLE: f64 = 256.0;

pub type Vertices = SmallVec<[usize; 4]>;

/// What a junction tree is built from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Structure {
    /// The parents of each vertex.
    pub parents: Vec<Vertices>,
    /// The length of each vertex's axis in a table. Zero marks a Gaussian vertex: these are
    /// eliminated first, which makes the roots strong.
    pub sizes: Vec<usize>,
    /// Whether it is worth larger cliques to eliminate each Gaussian vertex before its parents.
    pub children_first: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clique {
    /// Ascending.
    pub vars: Vertices,
    /// What it shares with its parent, ascending.
    pub separator: Vertices,
    pub parent: Option<usize>,
    pub children: Vertices,
    /// The vertices whose distributions are assigned here.
    pub assigned: Vertices,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct JunctionTree {
    /// In depth-first order, so a parent comes before its children.
    pub cliques: Vec<Clique>,
    /// For each vertex, the clique nearest the root that holds it.
    pub home: Vec<usize>,
    /// For each vertex, the clique to which its distribution is assigned.
    pub host: Vec<usize>,
}

impl Structure {
    /// The number of configurations of the discrete vertices among these.
    pub fn entries(&self, vertices: &[usize]) -> f64 {
        vertices.iter().map(|&v| self.sizes[v].max(1) as f64).product()
    }

    fn is_discrete(&self, vertices: &[usize]) -> bool {
        vertices.iter().all(|&v| self.sizes[v] > 0)
    }
}

fn holds(whole: &[usize], part: &[usize]) -> bool {
    part.iter().all(|v| whole.binary_search(v).is_ok())
}

impl JunctionTree {
    /// A forest with strong roots (Lauritzen and Jensen, equation 5). Moreover, a clique whose
    /// separator is discrete hangs from another such clique, and these host the discrete vertices.
    pub fn new(structure: &Structure) -> Self {
        let bags = strong_elimination(structure).bags(structure.sizes.len());
        let clique = |bag: Bag| Clique {
            vars: bag.vertices.iter().map(|&v| v as usize).collect(),
            parent: bag.parent,
            ..Clique::default()
        };
        let mut cliques: Vec<Clique> = bags.into_iter().map(clique).collect();
        merge_small(&mut cliques, structure);
        shorten_messages(&mut cliques, structure);
        JunctionTree::from_cliques(cliques, structure)
    }

    /// Completes a forest given by each clique's `vars` and `parent`. Empty cliques are dropped.
    fn from_cliques(mut cliques: Vec<Clique>, structure: &Structure) -> Self {
        link_children(&mut cliques);
        let count = structure.sizes.len();
        let mut tree = JunctionTree {
            cliques: Vec::with_capacity(cliques.len()),
            home: vec![0; count],
            host: vec![0; count],
        };
        let roots =
            (0..cliques.len()).rev().filter(|&i| cliques[i].parent.is_none() && !cliques[i].vars.is_empty());
        let mut stack: Vec<(usize, Option<usize>)> = roots.map(|root| (root, None)).collect();
        while let Some((old, parent)) = stack.pop() {
            let (new, Clique { vars, children, .. }) =
                (tree.cliques.len(), std::mem::take(&mut cliques[old]));
            stack.extend(children.iter().rev().map(|&child| (child, Some(new))));
            let mut separator = Vertices::new();
            for &v in &vars {
                match parent {
                    Some(parent) if holds(&tree.cliques[parent].vars, &[v]) => separator.push(v),
                    _ => tree.home[v] = new,
                }
            }
            tree.cliques.push(Clique { vars, separator, parent, ..Clique::default() });
        }
        link_children(&mut tree.cliques);
        tree.assign(structure);
        tree
    }

    /// A family goes to the first clique that holds it; a Gaussian one to the smallest table that does.
    fn assign(&mut self, structure: &Structure) {
        for (v, parents) in structure.parents.iter().enumerate() {
            self.host[v] = parents.iter().map(|&parent| self.home[parent]).fold(self.home[v], usize::max);
        }
        let entries: Vec<f64> = self.cliques.iter().map(|clique| structure.entries(&clique.vars)).collect();
        for (i, clique) in self.cliques.iter().enumerate() {
            for &v in clique.separator.iter().filter(|&&v| structure.sizes[v] == 0) {
                if holds(&clique.vars, &structure.parents[v]) && entries[i] < entries[self.host[v]] {
                    self.host[v] = i;
                }
            }
        }
        for (v, &host) in self.host.iter().enumerate() {
            self.cliques[host].assigned.push(v);
        }
    }
}

fn link_children(cliques: &mut [Clique]) {
    cliques.iter_mut().for_each(|clique| clique.children.clear());
    for child in 0..cliques.len() {
        if let Some(parent) = cliques[child].parent {
            cliques[parent].children.push(child);
        }
    }
}

fn shared(a: &Clique, b: &Clique) -> Vertices {
    a.vars.iter().copied().filter(|&v| holds(&b.vars, &[v])).collect()
}

/// Two tables over the same discrete vertices cost more than one with slightly longer regressions.
/// Parents must come first.
fn merge_small(cliques: &mut [Clique], structure: &Structure) {
    let mut merged_into: Vec<usize> = (0..cliques.len()).collect();
    for child in 0..cliques.len() {
        let Some(parent) = cliques[child].parent.map(|parent| merged_into[parent]) else { continue };
        cliques[child].parent = Some(parent);
        let separator = shared(&cliques[child], &cliques[parent]);
        let entries = structure.entries(&separator);
        if entries > 1.0
            && !structure.is_discrete(&separator)
            && cliques[parent].vars.len() + cliques[child].vars.len() - separator.len() <= SMALL_CLIQUE
            && entries == structure.entries(&cliques[parent].vars)
        {
            let gone = std::mem::take(&mut cliques[child]);
            cliques[parent].vars.extend(gone.vars.into_iter().filter(|v| !separator.contains(v)));
            cliques[parent].vars.sort_unstable();
            merged_into[child] = parent;
        }
    }
}

/// Rehangs each clique from the smallest one outside its own branch that holds its separator, so
/// that a large table meets few messages.
fn shorten_messages(cliques: &mut [Clique], structure: &Structure) {
    const MOST_CANDIDATES: usize = 200;
    if cliques.iter().all(|clique| structure.entries(&clique.vars) <= LARGE_TABLE) {
        return;
    }
    link_children(cliques);
    let entries: Vec<f64> = cliques.iter().map(|clique| structure.entries(&clique.vars)).collect();
    let separator_of = |c: &Clique| c.parent.map_or(Vertices::new(), |parent| shared(c, &cliques[parent]));
    let separators: Vec<Vertices> = cliques.iter().map(separator_of).collect();
    for child in 0..cliques.len() {
        let large =
            |&parent: &usize| entries[parent] > LARGE_TABLE && structure.is_discrete(&separators[child]);
        let Some(parent) = cliques[child].parent.filter(large) else { continue };
        let suits = |&other: &usize| {
            other != child
                && holds(&separators[other], &separators[child])
                && structure.is_discrete(&separators[other])
        };
        let (mut candidates, mut next) = (vec![parent], 0);
        while next < candidates.len() && candidates.len() < MOST_CANDIDATES {
            candidates.extend(
                cliques[candidates[next]].children.iter().copied().take(MOST_CANDIDATES).filter(suits),
            );
            next += 1;
        }
        let smaller = |best: usize, other: usize| if entries[other] < entries[best] { other } else { best };
        let best = candidates.into_iter().fold(parent, smaller);
        if best != parent {
            cliques[parent].children.retain(|other| *other != child);
            cliques[best].children.push(child);
            cliques[child].parent = Some(best);
        }
    }
}
