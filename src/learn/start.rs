//! Starting values: for `Unknown` nodes, and for a file's values that rule a row out.

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use super::data::Data;
use super::labels::{Label, Role};
use super::parameters::{Block, Parameters};
use super::spread::{Spread, Spreads};
use super::statistics::Statistics;
use crate::model::DistId;

pub struct Starts<'a> {
    pub parameters: &'a Parameters,
    pub spreads: &'a Spreads,
    pub data: &'a Data,
}

impl Starts<'_> {
    fn own(&self, dist: DistId) -> &[Spread] {
        self.spreads.of_node(self.parameters.network().dists[dist].owner)
    }

    fn parents(&self, dist: DistId) -> impl Iterator<Item = &Spread> {
        self.parameters.binding(dist).0.parents.iter().map(|&parent| self.spreads.of_parent(parent))
    }

    /// Whether the data leaves a symmetry in an `Unknown` distribution that only chance can break.
    fn is_random(&self, dist: DistId) -> bool {
        self.parameters.network().dists[dist].unknown
            && match self.own(dist).iter().all(|spread| spread.hidden) {
                true => self.is_read(dist),
                false => self.parents(dist).any(|spread| spread.hidden),
            }
    }

    /// Whether the node that owns a distribution is a parent.
    fn is_read(&self, dist: DistId) -> bool {
        let network = self.parameters.network();
        network.nodes.iter().flat_map(|node| &node.dist.parents).any(|p| p.node == network.dists[dist].owner)
    }

    /// Whether different seeds give different starts.
    pub fn vary(&self) -> bool {
        (0..self.parameters.network().dists.len()).any(|dist| self.is_random(dist))
    }

    /// The declared values, with each `Unknown` leaf set to its column's distribution.
    pub fn draw(&self, seed: u64, restart: usize) -> Vec<f64> {
        let mut rng = Pcg64Mcg::seed_from_u64(seed ^ (restart as u64).rotate_right(16));
        let (dists, mut values) = (&self.parameters.network().dists, self.parameters.declared.clone());
        // Leaf `k` of every node starts on the same row, so that together they describe a real case.
        let most_leaves = dists.iter().map(|dist| dist.leaves.len()).max().unwrap_or(0);
        let rows: Vec<usize> =
            (0..most_leaves).map(|_| rng.random_range(0..self.data.rows().max(1))).collect();
        for dist in (0..dists.len()).filter(|&dist| dists[dist].unknown) {
            let random = self.is_random(dist);
            for block in &self.parameters.blocks[self.parameters.blocks_of(dist)] {
                let chance = random.then_some((&mut rng, rows[block.leaf]));
                match self.parameters.labels.get(block.range.start).map(|label| label.role) {
                    _ if !block.learned => {}
                    Some(Role::Probability) => {
                        self.set_probabilities(block, &mut values, chance.map(|(rng, _)| rng))
                    }
                    _ if self.own(dist)[0].counts.is_empty() => self.set_gaussian(block, &mut values, chance),
                    _ => self.set_scores(block, &mut values, chance.map(|(rng, _)| rng)),
                }
            }
        }
        values
    }

    fn set_probabilities(&self, block: &Block, values: &mut [f64], mut rng: Option<&mut Pcg64Mcg>) {
        let counts = &self.own(block.dist)[0].counts;
        let mut tally = block.family.tally();
        for (start, count) in tally.counts.iter_mut().zip(counts) {
            *start = (count + 1.0) * rng.as_mut().map_or(1.0, |rng| rng.random_range(-1.0f64..1.0).exp());
        }
        let at = self.parameters.at(block, &self.parameters.declared, &tally);
        block.family.maximise(at, &[], &mut values[block.range.clone()]);
    }

    /// A softmax starts flat, or tilted at random about the means of its parents.
    fn set_scores(&self, block: &Block, values: &mut [f64], mut rng: Option<&mut Pcg64Mcg>) {
        let parents: Vec<&Spread> = self.parents(block.dist).collect();
        self.set_backwards(block, values, |label| {
            let noise = rng.as_mut().map_or(0.0, |rng| rng.random_range(-1.0..1.0));
            if let Role::Weight(slot) = label.role { noise / parents[slot].variance.sqrt() } else { noise }
        });
    }

    /// Sets the free parameters. For an intercept, `start` gives the value at the parents' means.
    /// Goes backwards, so that an intercept can make up for the weights that follow it.
    fn set_backwards(&self, block: &Block, values: &mut [f64], mut start: impl FnMut(Label) -> f64) {
        let (parents, mut fitted) = (&self.parameters.binding(block.dist).0.parents, 0.0);
        for index in block.range.clone().rev() {
            let label = self.parameters.labels[index];
            if self.parameters.free[index] {
                values[index] = start(label) - if label.role == Role::Intercept { fitted } else { 0.0 };
            }
            fitted = match label.role {
                Role::Weight(slot) => fitted + values[index] * self.spreads.of_parent(parents[slot]).mean,
                _ => 0.0,
            };
        }
    }

    /// `chance` has the row on which a cluster starts.
    fn set_gaussian(&self, block: &Block, values: &mut [f64], mut chance: Option<(&mut Pcg64Mcg, usize)>) {
        let parents: Vec<&Spread> = self.parents(block.dist).collect();
        let is_cluster = parents.iter().any(|parent| parent.hidden && !parent.counts.is_empty());
        self.set_backwards(block, values, |Label { role, of }| {
            let own = &self.own(block.dist)[of];
            let noise = chance
                .as_mut()
                .map_or(0.0, |(rng, _)| own.variance.sqrt() * rng.sample::<f64, _>(StandardNormal));
            match role {
                Role::Covariance(other) if other != of => 0.0,
                Role::Variance | Role::Covariance(_) => own.variance,
                Role::Weight(slot) if parents[slot].hidden => {
                    0.5 * noise / (parents[slot].variance * parents.len() as f64).sqrt()
                }
                Role::Weight(_) => 0.0,
                _ if is_cluster => {
                    let seen = chance
                        .as_ref()
                        .filter(|_| !own.hidden)
                        .map(|(_, row)| self.data.row(*row)[own.column]);
                    seen.filter(|x| !x.is_nan()).map_or(own.mean + noise, |x| x + 0.01 * noise)
                }
                _ => own.mean,
            }
        });
    }

    /// Stretches the free bounds of uniform leaves over what they have `seen`, or over their columns.
    pub fn widen(&self, values: &mut [f64], seen: Option<&Statistics>) {
        for (number, block) in self.parameters.learned() {
            let extent =
                seen.map_or(Some(self.own(block.dist)[0].extent), |seen| seen.tallies[number].extent);
            let Some((least, greatest)) = extent else { continue };
            for index in block.range.clone().filter(|&index| self.parameters.free[index]) {
                match self.parameters.labels[index].role {
                    Role::Other("min") => values[index] = values[index].min(least),
                    Role::Other("max") => values[index] = values[index].max(greatest),
                    _ => {}
                }
            }
        }
    }

    /// Gives every free probability of zero a little of its row's mass.
    pub fn lift(&self, values: &mut [f64]) {
        let (anchor, zeros) = (values.to_vec(), self.parameters.zeros(values));
        zeros.iter().for_each(|&index| values[index] = 1e-3);
        for (_, block) in self.parameters.learned() {
            let range = || block.range.clone();
            if values[range()] != anchor[range()] {
                block.family.unconstrain(&mut values[range()]);
                block.family.constrain(
                    &mut values[range()],
                    &anchor[range()],
                    &self.parameters.free[range()],
                );
            }
        }
    }
}
