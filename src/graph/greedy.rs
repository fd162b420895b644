//! Greedy elimination under one heuristic.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::elimination::Elimination;
use super::undirected::{Graph, Vertex};

/// Beyond a table of 2^80 entries, a better order could not help.
const HOPELESS_BITS: f32 = 80.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Heuristic {
    Fill,
    WeightedFill,
    /// The smallest table.
    Weight,
    /// Weighted fill for each state of the vertex removed.
    FillPerState,
    /// Fill, and the table on a logarithmic scale.
    FillAndWeight,
    /// From the last vertex to the first, which is slice by slice in time.
    Backwards,
}

impl Heuristic {
    pub const ALL: [Heuristic; 6] = [
        Self::Fill,
        Self::WeightedFill,
        Self::Weight,
        Self::FillPerState,
        Self::FillAndWeight,
        Self::Backwards,
    ];

    fn score(self, vertex: &Vertex) -> f32 {
        let (fill, weighted, bits) = (vertex.fill as f32, vertex.weighted_fill as f32, vertex.bits.max(0.0));
        match self {
            Heuristic::Fill => fill + bits / 256.0,
            Heuristic::WeightedFill => weighted + bits / 256.0,
            Heuristic::Weight => bits + fill.min(32.0) / 64.0,
            Heuristic::FillPerState => weighted / vertex.weight() as f32,
            Heuristic::FillAndWeight => bits + 2.0 * (1.0 + fill).log2(),
            Heuristic::Backwards => 0.0,
        }
    }
}

/// Which vertices a run eliminates.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Gaussian,
    All,
}

impl Scope {
    pub fn covers(self, vertex: &Vertex) -> bool {
        !vertex.removed && (self == Scope::All || vertex.size == 0)
    }
}

/// A graph on its way to being eliminated.
#[derive(Clone)]
pub struct Run {
    pub graph: Graph,
    pub done: Elimination,
    /// The work that the Gaussian vertices eliminated so far will make.
    pub gaussian_cost: f64,
    /// For each vertex, the size of the last separator left around it: a clique no larger is not maximal.
    covered: Vec<u32>,
    changed: Vec<u32>,
}

impl Run {
    pub fn new(graph: Graph) -> Self {
        let count = graph.vertices.len();
        let done = Elimination { steps: Vec::with_capacity(count), ..Elimination::default() };
        Run { covered: vec![0; count], graph, done, gaussian_cost: 0.0, changed: Vec::new() }
    }

    pub fn eliminate(&mut self, v: u32) {
        let neighbours = self.graph.eliminate(v, &mut |u| self.changed.push(u));
        if self.covered[v as usize] as usize <= neighbours.len() {
            let weight = |u: &u32| self.graph.vertices[*u as usize].weight();
            self.done.entries += weight(&v) * neighbours.iter().map(weight).product::<f64>();
        }
        if self.graph.vertices[v as usize].size == 0 {
            // Each configuration holds a regression per variable, and exchanging two costs their length.
            let around = || neighbours.iter().map(|&u| &self.graph.vertices[u as usize]);
            let gaussians = around().filter(|vertex| vertex.size == 0).count() as f64;
            self.gaussian_cost += around().map(Vertex::weight).product::<f64>() * (gaussians.powi(2) + 64.0);
        }
        for &u in &neighbours {
            self.covered[u as usize] = neighbours.len() as u32;
        }
        self.done.steps.push((v, neighbours));
    }

    /// Whether eliminating a Gaussian vertex would take the cost past `bound`. Filling in around
    /// a hub takes cubic time, so this is asked first.
    pub fn would_pass(&self, v: u32, bound: f64) -> bool {
        self.gaussian_cost + self.graph.vertices[v as usize].fill as f64 > bound
    }

    /// Removes vertices that need no fill, the last first, which can never make the result worse.
    pub fn strip_simplicial(&mut self, scope: Scope) {
        let mut waiting = Vec::new();
        for start in (0..self.graph.vertices.len() as u32).rev() {
            waiting.push(start);
            while let Some(v) = waiting.pop() {
                let vertex = &self.graph.vertices[v as usize];
                if scope.covers(vertex) && vertex.fill == 0 {
                    self.eliminate(v);
                    waiting.extend(self.changed.drain(..).filter(|&u| u > start));
                }
            }
        }
    }

    /// Eliminates all in scope, scaling each vertex's score by its `bias`.
    /// Gives up, returning false, once the entries, or for Gaussians the cost, reach `bound`.
    pub fn finish(&mut self, scope: Scope, heuristic: Heuristic, bias: &[f32], bound: f64) -> bool {
        let key = |vertex: &Vertex, v: u32| match vertex.fill {
            0 => 0,
            // The bits of a positive float sort as it does.
            _ => (heuristic.score(vertex) * bias.get(v as usize).unwrap_or(&1.0)).abs().to_bits() + 1,
        };
        let mut keys = vec![u32::MAX; self.graph.vertices.len()];
        let mut queue = BinaryHeap::new();
        self.changed = self.graph.remaining();
        loop {
            self.graph.work += 2 * self.changed.len() as u64;
            for v in self.changed.drain(..) {
                let vertex = &self.graph.vertices[v as usize];
                let new = key(vertex, v);
                if scope.covers(vertex) && std::mem::replace(&mut keys[v as usize], new) != new {
                    queue.push((Reverse(new), v));
                }
            }
            let Some((Reverse(stored), v)) = queue.pop() else { return true };
            let vertex = &self.graph.vertices[v as usize];
            if vertex.removed || keys[v as usize] != stored {
                continue;
            }
            if vertex.fill > 0 && vertex.bits > HOPELESS_BITS {
                self.lump();
                return bound.is_infinite();
            }
            if scope == Scope::Gaussian && self.would_pass(v, bound) {
                return false;
            }
            self.eliminate(v);
            if scope == Scope::All && self.done.entries >= bound && bound.is_finite() {
                return false;
            }
        }
    }

    fn lump(&mut self) {
        self.done.lump = self.graph.remaining();
        (self.done.entries, self.gaussian_cost) = (f64::MAX, f64::INFINITY);
    }
}
