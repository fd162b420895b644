//! An elimination order with the cliques that it forms.

use smallvec::SmallVec;

use super::undirected::Graph;

#[derive(Clone, Debug, Default)]
pub struct Elimination {
    /// Each vertex with the neighbours that it had when it went.
    pub steps: Vec<(u32, SmallVec<[u32; 4]>)>,
    /// Vertices left as one clique because no order could make them tractable.
    pub lump: Vec<u32>,
    /// Table entries over the maximal cliques.
    pub entries: f64,
}

/// A maximal clique of an elimination.
#[derive(Clone, Debug, Default)]
pub struct Bag {
    /// Ascending.
    pub vertices: SmallVec<[u32; 4]>,
    pub parent: Option<usize>,
}

impl Bag {
    pub fn entries(&self, graph: &Graph) -> f64 {
        self.vertices.iter().map(|&v| graph.vertices[v as usize].weight()).product()
    }

    pub fn shared(&self, other: &Bag) -> SmallVec<[u32; 4]> {
        self.vertices.iter().copied().filter(|v| other.vertices.binary_search(v).is_ok()).collect()
    }
}

impl Elimination {
    /// The maximal cliques as a forest, parents first.
    pub fn bags(&self, count: usize) -> Vec<Bag> {
        let mut bags: Vec<Bag> = Vec::with_capacity(self.steps.len() + 1);
        let mut bag_of = vec![0; count];
        if !self.lump.is_empty() {
            bags.push(Bag { vertices: self.lump.as_slice().into(), parent: None });
        }
        for (v, neighbours) in self.steps.iter().rev() {
            // The latest bag that any neighbour joined holds them all.
            let parent = neighbours.iter().map(|&u| bag_of[u as usize]).max();
            let bag = match parent {
                Some(parent) if bags[parent].vertices.len() == neighbours.len() => parent,
                _ => {
                    bags.push(Bag { vertices: neighbours.clone(), parent });
                    bags.len() - 1
                }
            };
            let at = bags[bag].vertices.partition_point(|u| u < v);
            bags[bag].vertices.insert(at, *v);
            bag_of[*v as usize] = bag;
        }
        bags
    }

    pub fn order(&self) -> impl Iterator<Item = u32> {
        self.steps.iter().map(|(v, _)| *v)
    }

    /// An order without fill for the chordal graph that these cliques cover, by maximum
    /// cardinality search over cliques (Tarjan and Yannakakis 1984). `entries` is left at zero.
    pub fn of_chordal(cliques: &[&Bag], count: usize) -> Elimination {
        let mut holding = vec![SmallVec::<[u32; 8]>::new(); count];
        for (i, clique) in cliques.iter().enumerate() {
            clique.vertices.iter().for_each(|&v| holding[v as usize].push(i as u32));
        }
        let (mut numbered, mut seen) = (vec![false; count], vec![0; cliques.len()]);
        let mut buckets = vec![(0..cliques.len()).collect::<Vec<_>>()];
        let mut steps = Vec::with_capacity(count);
        while let Some(fullest) = buckets.last_mut() {
            let Some(i) = fullest.pop() else {
                buckets.pop();
                continue;
            };
            for &v in &cliques[i].vertices {
                if numbered[v as usize] {
                    continue;
                }
                steps.push((
                    v,
                    cliques[i].vertices.iter().copied().filter(|&u| numbered[u as usize]).collect(),
                ));
                numbered[v as usize] = true;
                for other in holding[v as usize].iter().map(|&other| other as usize) {
                    seen[other] += 1;
                    if seen[other] < cliques[other].vertices.len() {
                        buckets.resize(buckets.len().max(seen[other] + 1), Vec::new());
                        buckets[seen[other]].push(other);
                    }
                }
            }
        }
        steps.reverse();
        Elimination { steps, ..Elimination::default() }
    }
}
