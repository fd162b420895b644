//! An undirected graph that knows, at every moment, what eliminating each vertex would cost.

use smallvec::SmallVec;

/// A longer list of neighbours keeps removed vertices for a while, since closing each gap is slow.
const HUB: usize = 256;

#[derive(Clone, Debug, Default)]
pub struct Vertex {
    /// Ascending. A hub's may include vertices that have been removed.
    neighbours: SmallVec<[u32; 4]>,
    degree: usize,
    /// The length of its axis, or zero if it is Gaussian.
    pub size: u32,
    pub removed: bool,
    /// The edges missing among its neighbours.
    pub fill: i64,
    /// The same, each edge counted as the product of its ends' sizes.
    pub weighted_fill: f64,
    /// `log2` of the table over itself and its neighbours.
    pub bits: f32,
    own_bits: f32,
    /// The sum of the neighbours' weights.
    around: f64,
}

impl Vertex {
    pub fn weight(&self) -> f64 {
        f64::from(self.size.max(1))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub vertices: Vec<Vertex>,
    /// Elementary operations so far. Effort is measured in these, so that results are repeatable.
    pub work: u64,
}

impl Graph {
    pub fn new(sizes: impl Iterator<Item = usize>) -> Self {
        let vertex = |size: usize| {
            let bits = (size.max(1) as f32).log2();
            Vertex { size: size as u32, bits, own_bits: bits, ..Vertex::default() }
        };
        Graph { vertices: sizes.map(vertex).collect(), work: 0 }
    }

    /// The graph on `members` (ascending), numbered by their position there.
    pub fn induced(&self, members: &[u32]) -> Graph {
        let mut graph = Graph::new(members.iter().map(|&v| self.vertices[v as usize].size as usize));
        for (a, &member) in members.iter().enumerate() {
            let earlier = self.vertices[member as usize].neighbours.iter().take_while(|&&b| b < member);
            for b in earlier.filter_map(|b| members.binary_search(b).ok()) {
                graph.connect(a as u32, b as u32, &mut |_| {});
            }
        }
        graph
    }

    pub fn remaining(&self) -> Vec<u32> {
        (0..self.vertices.len() as u32).filter(|&v| !self.vertices[v as usize].removed).collect()
    }

    /// Joins every two of `members`. `changed` hears of each other vertex whose fill this lowers.
    pub fn complete(&mut self, members: &[u32], changed: &mut impl FnMut(u32)) {
        for (i, &a) in members.iter().enumerate() {
            for &b in &members[..i] {
                self.connect(a, b, changed);
            }
        }
    }

    fn connect(&mut self, a: u32, b: u32, changed: &mut impl FnMut(u32)) {
        self.work += 1;
        let degree = |v: u32| self.vertices[v as usize].degree;
        let (a, b) = if degree(a) <= degree(b) { (a as usize, b as usize) } else { (b as usize, a as usize) };
        if self.vertices[a].neighbours.binary_search(&(b as u32)).is_ok() {
            return;
        }
        let edge = self.vertices[a].weight() * self.vertices[b].weight();
        let (mut common, mut common_weight) = (0, 0.0);
        for i in 0..self.vertices[a].neighbours.len() {
            let c = self.vertices[a].neighbours[i];
            if self.vertices[b].neighbours.binary_search(&c).is_ok() && !self.vertices[c as usize].removed {
                let shared = &mut self.vertices[c as usize];
                shared.fill -= 1;
                shared.weighted_fill -= edge;
                common += 1;
                common_weight += shared.weight();
                changed(c);
            }
        }
        self.work += 4 + self.vertices[a].neighbours.len() as u64;
        for (own, other) in [(a, b), (b, a)] {
            let (weight, bits) = (self.vertices[other].weight(), self.vertices[other].own_bits);
            let vertex = &mut self.vertices[own];
            vertex.fill += vertex.degree as i64 - common;
            vertex.degree += 1;
            vertex.weighted_fill += weight * (vertex.around - common_weight);
            vertex.around += weight;
            vertex.bits += bits;
            let at = vertex.neighbours.partition_point(|&v| v < other as u32);
            vertex.neighbours.insert(at, other as u32);
        }
    }

    fn compact(&mut self, v: u32) {
        let mut neighbours = std::mem::take(&mut self.vertices[v as usize].neighbours);
        neighbours.retain(|u| !self.vertices[*u as usize].removed);
        self.vertices[v as usize].neighbours = neighbours;
    }

    /// Completes a vertex's neighbours, removes it and returns them.
    /// `changed` hears of every vertex whose costs change.
    pub fn eliminate(&mut self, v: u32, changed: &mut impl FnMut(u32)) -> SmallVec<[u32; 4]> {
        if self.vertices[v as usize].neighbours.len() > self.vertices[v as usize].degree {
            self.compact(v);
        }
        if self.vertices[v as usize].fill > 0 {
            let neighbours = self.vertices[v as usize].neighbours.clone();
            self.complete(&neighbours, changed);
        }
        let gone =
            std::mem::replace(&mut self.vertices[v as usize], Vertex { removed: true, ..Vertex::default() });
        self.vertices[v as usize].size = gone.size;
        for &u in &gone.neighbours {
            let vertex = &mut self.vertices[u as usize];
            // `u` no longer misses the edges from `v` to its neighbours outside the clique.
            vertex.fill -= (vertex.degree - gone.degree) as i64;
            vertex.degree -= 1;
            vertex.around -= gone.weight();
            vertex.weighted_fill -= gone.weight() * (vertex.around - (gone.around - vertex.weight()));
            vertex.bits -= gone.own_bits;
            if vertex.neighbours.len() <= HUB {
                let at = vertex.neighbours.partition_point(|&w| w < v);
                vertex.neighbours.remove(at);
            } else if vertex.neighbours.len() > 2 * vertex.degree {
                self.compact(u);
            }
            changed(u);
        }
        self.work += 4 + 4 * gone.neighbours.len() as u64;
        gone.neighbours
    }
}
