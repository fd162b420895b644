//! Expected sufficient statistics for every leaf, from which both EM and the gradient are read.

use super::family::{Doubt, Sight, Tally};
use super::parameters::Parameters;
use super::scatter::Reals;
use crate::model::{Density, DistId, Interval, Leaf, Network, same_value};

/// A draw this near a uniform's bound, as a share of its width, counts towards the density at the bound.
const EDGE: f64 = 1.0 / 64.0;

#[derive(Clone, Debug)]
pub struct Statistics {
    /// By block.
    pub tallies: Vec<Tally>,
    /// Whether any family was not seen whole.
    pub inferred: bool,
}

impl Statistics {
    pub fn new(parameters: &Parameters) -> Self {
        Statistics { tallies: parameters.blocks.iter().map(|b| b.family.tally()).collect(), inferred: false }
    }

    pub fn merge(&mut self, other: &Statistics) {
        self.tallies.iter_mut().zip(&other.tallies).for_each(|(own, other)| own.merge(other));
        self.inferred |= other.inferred;
    }

    /// The gradient of the log-likelihood at the values under which they were collected.
    pub fn gradient(&self, parameters: &Parameters, values: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; values.len()];
        for (index, block) in parameters.learned() {
            let at = parameters.at(block, values, &self.tallies[index]);
            block.family.gradient(at, &mut gradient[block.range.clone()]);
        }
        gradient
    }
}

/// Files what is seen of a leaf under its blocks.
pub struct Ledger<'a> {
    pub parameters: &'a Parameters,
    pub values: &'a [f64],
    /// The network with those values.
    pub network: &'a Network,
    pub statistics: Statistics,
}

impl<'a> Ledger<'a> {
    pub fn new(parameters: &'a Parameters, values: &'a [f64], network: &'a Network) -> Self {
        Ledger { parameters, values, network, statistics: Statistics::new(parameters) }
    }

    #[inline]
    fn add_to_block(&mut self, index: usize, sight: Sight) {
        let block = &self.parameters.blocks[index];
        block.family.add(&self.values[block.range.clone()], &mut self.statistics.tallies[index], sight);
    }

    /// Of a leaf that is neither discrete nor Gaussian, only a point may be seen.
    #[inline]
    pub fn add(&mut self, dist: DistId, leaf: usize, sight: Sight) {
        let block = self.parameters.block_of(dist, leaf);
        match sight {
            Sight::Moments { weight, mean, .. } if !self.parameters.blocks[block].parts.is_empty() => {
                self.add_point(block, &self.network.dists[dist].leaves[leaf], weight, mean, false);
            }
            _ => self.add_to_block(block, sight),
        }
    }

    /// Adds a sample of a hidden variable. Unlike a value that was seen, it would move with a uniform's bounds.
    pub fn add_draw(&mut self, dist: DistId, leaf: usize, weight: f64, point: &[f64]) {
        let block = self.parameters.block_of(dist, leaf);
        self.add_point(block, &self.network.dists[dist].leaves[leaf], weight, point, true);
    }

    /// `point` holds the slots and then the value.
    fn add_point(&mut self, block: usize, leaf: &Leaf, weight: f64, point: &[f64], is_drawn: bool) {
        let x = point[point.len() - 1];
        let parts = match *leaf {
            Leaf::Mixture(ref parts) => parts,
            Leaf::Density(Density::Uniform { min, max }) if is_drawn => {
                let ends =
                    [f64::NEG_INFINITY, min + EDGE * (max - min), max - EDGE * (max - min), f64::INFINITY];
                let bin = usize::from(x >= ends[1]) + usize::from(x >= ends[2]);
                return self.add_to_block(
                    block,
                    Sight::Within { weight, interval: Interval::half_open(ends[bin], ends[bin + 1]) },
                );
            }
            _ => return self.add_to_block(block, Sight::Moments { weight, mean: point, doubt: Doubt::None }),
        };
        let is_here = |density: &Density| density.point().is_some_and(|at| same_value(at, x, 0.0));
        // A point mass outweighs any density.
        let on_point =
            leaf.densities(&|slot| point[slot]).iter().any(|(w, density)| *w > 0.0 && is_here(density));
        let ln_height = |d: &Density| if on_point { f64::from(is_here(d)).ln() } else { d.ln_pdf(x) };
        for (part, leaf, share) in self.divide(block, parts, weight, point, ln_height) {
            self.add_point(part, leaf, share, point, is_drawn);
        }
    }

    /// Adds a value known only to lie in an interval, given the `parents` by slot.
    pub fn add_within(
        &mut self,
        dist: DistId,
        leaf: usize,
        weight: f64,
        interval: Interval,
        parents: &[f64],
    ) {
        let block = self.parameters.block_of(dist, leaf);
        self.add_interval(block, &self.network.dists[dist].leaves[leaf], weight, interval, parents);
    }

    fn add_interval(&mut self, block: usize, leaf: &Leaf, weight: f64, interval: Interval, parents: &[f64]) {
        if let Leaf::Mixture(parts) = leaf {
            for (part, leaf, share) in self.divide(block, parts, weight, parents, |d| d.ln_mass(&interval)) {
                self.add_interval(part, leaf, share, interval, parents);
            }
            return;
        }
        let Some(&(_, density)) = leaf.densities(&|slot| parents[slot]).first() else { return };
        if !matches!(density, Density::Normal { .. }) {
            return self.add_to_block(block, Sight::Within { weight, interval });
        }
        let (mean, variance) = density.moments(&interval);
        let mean: Reals = parents.iter().copied().chain([mean]).collect();
        let root: Reals = parents.iter().map(|_| 0.0).chain([variance.sqrt()]).collect();
        self.add_to_block(block, Sight::Moments { weight, mean: &mean, doubt: Doubt::Root(&root) });
    }

    /// Shares a weight among a mixture's parts by how well each explains what was seen.
    fn divide<'l>(
        &mut self,
        block: usize,
        parts: &'l [(f64, Leaf)],
        weight: f64,
        parents: &[f64],
        ln_fit: impl Fn(&Density) -> f64,
    ) -> Vec<(usize, &'l Leaf, f64)> {
        let mut terms = Vec::new();
        for (k, (share, leaf)) in parts.iter().enumerate() {
            let densities = leaf.densities(&|slot| parents[slot]);
            terms.extend(densities.iter().map(|(w, density)| (k, (share * w).ln() + ln_fit(density))));
        }
        let top = terms.iter().map(|term| term.1).fold(f64::MIN, f64::max);
        let total = terms.iter().map(|term| (term.1 - top).exp()).sum::<f64>().max(1.0);
        let mut counts = Reals::from_elem(0.0, parts.len());
        terms.iter().for_each(|&(k, ln)| counts[k] += weight * (ln - top).exp() / total);
        self.add_to_block(block, Sight::States { counts: &counts, parents: &[] });
        let blocks = &self.parameters.blocks[block].parts;
        (0..parts.len()).filter(|&k| counts[k] > 0.0).map(|k| (blocks[k], &parts[k].1, counts[k])).collect()
    }
}
