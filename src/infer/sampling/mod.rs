//! Forward sampling and likelihood weighting.
//!
//! Samples are drawn in blocks, each from its own seed, and blocks are added up in order, so the
//! number of threads never changes an answer.

mod block;
mod forward;
mod posterior;
mod reservoir;
mod shapes;
mod tally;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rayon::prelude::*;

use super::{InferError, Options, Wanted};
use crate::model::{Evidence, Model};
use crate::text::thousands;
use block::{Block, Design};
pub use forward::Forward;
use reservoir::Reservoir;
use tally::Tally;

/// Likelihood weighting. Marginals and their errors are tallied over every sample; histograms,
/// joints and families come from a reservoir of bounded size.
#[derive(Clone)]
pub struct Sampler {
    design: Arc<Design>,
    options: Options,
    blocks: u64,
    samples: usize,
    tally: Tally,
    reservoir: Reservoir,
}

impl Sampler {
    /// Draws `options.samples` samples.
    pub fn new(
        model: Arc<Model>,
        evidence: Evidence,
        wanted: &Wanted,
        options: Options,
    ) -> Result<Self, InferError> {
        let design = Arc::new(Design::new(model, evidence, wanted));
        let (tally, reservoir) = (Tally::default(), Reservoir::new(design.width(), options.max_memory));
        let mut sampler = Sampler { design, options, blocks: 0, samples: 0, tally, reservoir };
        sampler.refine(sampler.options.samples.max(1))?;
        Ok(sampler)
    }

    /// Draws more samples. If it is cancelled, the answers hold for those drawn so far.
    pub fn refine(&mut self, mut more: usize) -> Result<(), InferError> {
        while more > 0 {
            let mut wave = Vec::new();
            while more > 0 && wave.len() < self.blocks_at_once() {
                let size = more.min(self.design.block_size());
                wave.push((self.blocks + wave.len() as u64, size));
                more -= size;
            }
            let draw = |&(index, size): &(u64, usize)| {
                self.options.cancel.check()?;
                let block = Block::draw(&self.design, self.options.seed, index, size)?;
                Ok((Tally::of(&self.design, &block), block))
            };
            for drawn in wave.par_iter().map(draw).collect::<Vec<Result<_, InferError>>>() {
                let (tally, block) = drawn?;
                self.tally.add(tally);
                self.reservoir.add(&block);
                (self.blocks, self.samples) = (self.blocks + 1, self.samples + block.len());
            }
        }
        if self.tally.is_empty() {
            return Err(InferError::Unsupported(format!(
                "none of {} samples fits the findings, which are impossible or too rare for so few samples",
                thousands(self.samples)
            )));
        }
        Ok(())
    }

    fn blocks_at_once(&self) -> usize {
        let fitting =
            self.options.max_memory as usize / (32 * self.design.block_size() * self.design.width().max(1));
        fitting.clamp(1, 8 * rayon::current_num_threads())
    }
}
