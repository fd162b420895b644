//! Junction forests with strong roots.

use smallvec::SmallVec;

pub type Vertices = SmallVec<[usize; 4]>;

/// What a junction tree is built from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Structure {
    /// The parents of each vertex.
    pub parents: Vec<Vertices>,
    /// The length of each vertex's axis in a table. Zero marks a Gaussian vertex: these are
    /// eliminated first, which makes the roots strong.
    pub sizes: Vec<usize>,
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

impl JunctionTree {
    pub fn new(_structure: &Structure) -> Self {
        todo!()
    }
}
