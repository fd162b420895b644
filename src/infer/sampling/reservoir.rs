//! A bounded number of whole samples: all of them while they fit, and then those of the highest
//! priority, which is weight over a uniform lot. Raising each kept weight to the threshold keeps
//! every weighted sum unbiased (Duffield, Lund and Thorup, 2007).

use super::block::{Block, Draw};

const MOST_SAMPLES: usize = 1 << 18;
const MOST_BYTES: u64 = 256 << 20;

#[derive(Clone)]
pub struct Reservoir {
    capacity: usize,
    /// The point masses that every kept sample matches. One that matches fewer weighs nothing.
    atoms: i32,
    /// The log priority that a sample must pass.
    threshold: f64,
    /// Each sample's log weight and log priority.
    samples: Vec<(f64, f64)>,
    columns: Vec<Vec<Draw>>,
}

impl Reservoir {
    pub fn new(width: usize, max_memory: u64) -> Reservoir {
        let fitting = MOST_BYTES.min(max_memory / 4) as usize / ((width + 1) * size_of::<Draw>());
        let (capacity, columns) = (fitting.clamp(16, MOST_SAMPLES), vec![Vec::new(); width]);
        Reservoir { capacity, atoms: 0, threshold: f64::NEG_INFINITY, samples: Vec::new(), columns }
    }

    pub fn add(&mut self, block: &Block) {
        if block.top().atoms > self.atoms {
            self.keep_above(f64::INFINITY);
            (self.atoms, self.threshold) = (block.top().atoms, f64::NEG_INFINITY);
        }
        let mut admitted = Vec::with_capacity(block.len());
        for (index, (weight, lot)) in block.weights.iter().zip(&block.lots).enumerate() {
            let priority = weight.ln - lot.ln();
            if weight.atoms == self.atoms && priority > self.threshold {
                self.samples.push((weight.ln, priority));
                admitted.push(index);
            }
        }
        for (column, draws) in self.columns.iter_mut().enumerate() {
            let new = block.column(column);
            draws.extend(admitted.iter().map(|&index| new[index]));
        }
        if self.samples.len() > self.capacity {
            let mut priorities: Vec<f64> = self.samples.iter().map(|sample| sample.1).collect();
            let (_, &mut threshold, _) =
                priorities.select_nth_unstable_by(self.capacity * 3 / 4, |a, b| b.total_cmp(a));
            // Logarithms can be so large that the lots are lost in rounding, and then all tie.
            let is_tie = self.samples.iter().all(|sample| sample.1 <= threshold);
            self.threshold = threshold;
            if !is_tie {
                self.keep_above(threshold);
            }
        }
    }

    fn keep_above(&mut self, threshold: f64) {
        for draws in &mut self.columns {
            let mut samples = self.samples.iter();
            draws.retain(|_| samples.next().is_some_and(|sample| sample.1 > threshold));
        }
        self.samples.retain(|sample| sample.1 > threshold);
    }

    /// They sum to one.
    pub fn weights(&self) -> Vec<f64> {
        let top = self.samples.iter().fold(self.threshold, |top, sample| top.max(sample.0));
        let weights: Vec<f64> =
            self.samples.iter().map(|sample| (sample.0.max(self.threshold) - top).exp()).collect();
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    }

    pub fn column(&self, column: usize) -> &[Draw] {
        &self.columns[column]
    }
}
