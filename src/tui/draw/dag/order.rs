//! Orders each layer for few crossings: barycentre sweeps with swaps of neighbours, from seeded restarts.

use rand::SeedableRng;
use rand::seq::SliceRandom;

use super::layered::Layered;

/// Small graphs get as many restarts as keep them within this many vertices in all.
const EFFORT: usize = 3000;

pub struct Orderer<'a> {
    graph: &'a Layered,
    /// Each vertex's position in its row.
    position: Vec<usize>,
}

impl<'a> Orderer<'a> {
    pub fn new(graph: &'a Layered) -> Self {
        Orderer { graph, position: vec![0; graph.vertices.len()] }
    }

    /// The best order found for the rows of one component.
    pub fn improve(&mut self, mut rows: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
        let mut rng = rand_pcg::Pcg32::seed_from_u64(0);
        rows.iter().for_each(|row| self.number(row));
        let mut best = (self.crossings(&rows), rows.clone());
        let restarts = (EFFORT / self.graph.vertices.len()).clamp(1, 12);
        let sweeps = if restarts < 4 { 16 } else { 8 };
        for _ in 0..restarts {
            for sweep in 0..sweeps {
                if best.0 == 0 {
                    return best.1;
                }
                self.sweep(&mut rows, sweep % 2 == 0);
                let crossings = self.crossings(&rows);
                if crossings < best.0 {
                    best = (crossings, rows.clone());
                }
            }
            for row in &mut rows {
                row.shuffle(&mut rng);
                self.number(row);
            }
        }
        best.1
    }

    fn number(&mut self, row: &[usize]) {
        row.iter().enumerate().for_each(|(position, &vertex)| self.position[vertex] = position);
    }

    fn positions(&self, vertex: usize, above: bool) -> impl Iterator<Item = usize> {
        self.graph.neighbours(vertex, above).map(|other| self.position[other])
    }

    fn sweep(&mut self, rows: &mut [Vec<usize>], downwards: bool) {
        for step in 0..rows.len() {
            let index = if downwards { step } else { rows.len() - 1 - step };
            self.sort(&mut rows[index], downwards);
        }
        for _ in 0..2 {
            rows.iter_mut().for_each(|row| self.swap_neighbours(row));
        }
    }

    /// A vertex with no neighbour on that side follows the one before it.
    fn sort(&mut self, row: &mut [usize], above: bool) {
        let mut key = -1.0;
        let keyed = row.iter().map(|&vertex| {
            let (sum, count) = self.positions(vertex, above).fold((0, 0), |(s, n), p| (s + p, n + 1));
            if count > 0 {
                key = sum as f64 / f64::from(count);
            }
            (key, vertex)
        });
        let mut keyed: Vec<_> = keyed.collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        row.iter_mut().zip(keyed).for_each(|(slot, (_, vertex))| *slot = vertex);
        self.number(row);
    }

    fn swap_neighbours(&mut self, row: &mut [usize]) {
        for i in 1..row.len() {
            let (left, right) = (row[i - 1], row[i]);
            let gain = |above| -> i32 {
                let against = |a| self.positions(right, above).map(move |b| usize::cmp(&a, &b) as i32);
                self.positions(left, above).flat_map(against).sum()
            };
            if gain(true) + gain(false) > 0 {
                row.swap(i - 1, i);
                self.position.swap(left, right);
            }
        }
    }

    /// Inversions between adjacent rows, counted in a Fenwick tree.
    fn crossings(&self, rows: &[Vec<usize>]) -> usize {
        let mut total = 0;
        for pair in rows.windows(2) {
            let size = pair[1].len();
            let mut tree = vec![0; size + 1];
            for &vertex in &pair[0] {
                for position in self.positions(vertex, false) {
                    let mut i = size - position - 1;
                    while i > 0 {
                        total += tree[i];
                        i &= i - 1;
                    }
                }
                for position in self.positions(vertex, false) {
                    let mut i = size - position;
                    while i <= size {
                        tree[i] += 1;
                        i += i & i.wrapping_neg();
                    }
                }
            }
        }
        total
    }
}
