//! What fitting climbs: the log-likelihood plus the log prior, with the M step that raises it.

use std::sync::Arc;

use super::data::Data;
use super::expectation::{Batch, Detail, Expectation, Pass, Totals};
use super::family::{Axis, Doubt, NO_DATA, Sight, Trouble};
use super::labels::Role;
use super::parameters::{Block, Parameters};
use super::spread::Spreads;
use super::statistics::Statistics;
use crate::infer::{InferError, Options};
use crate::model::{Leaf, Model, Network, Parent};

/// Conjugate priors, as imaginary rows (Murphy, section 6.3).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Prior {
    /// Dirichlet: a count for each cell of each `Probs`.
    pub counts: f64,
    /// Normal-Wishart: rows for each Gaussian leaf, in which the node and its parents are
    /// independent and have the means and variances of their columns.
    pub rows: f64,
}

/// Parameters, with all that one pass tells of them.
#[derive(Clone)]
pub struct Point {
    pub values: Vec<f64>,
    pub network: Arc<Network>,
    /// Of the data alone.
    pub seen: Statistics,
    /// With the prior's rows.
    pub statistics: Statistics,
    pub totals: Totals,
    /// The log-likelihood plus the log prior.
    pub height: f64,
}

impl Point {
    /// A difference in height that rounding can explain.
    pub fn noise(&self) -> f64 {
        16.0 * f64::EPSILON * self.totals.magnitude
    }
}

pub struct Objective<'a> {
    pub parameters: &'a Parameters,
    pub expectation: Expectation<'a>,
    pub spreads: Spreads,
    prior: Prior,
    /// By node and component.
    floors: Vec<Vec<f64>>,
}

impl<'a> Objective<'a> {
    pub fn new(parameters: &'a Parameters, data: &'a Data, prior: Prior, options: &Options) -> Self {
        let network = parameters.network();
        let spreads = Spreads::new(Model::with_slices(network.clone(), 1), data);
        let floors = |node| spreads.of_node(node).iter().map(|spread| spread.floor).collect();
        let floors = (0..network.nodes.len()).map(floors).collect();
        Objective {
            parameters,
            expectation: Expectation::new(parameters, data, options),
            spreads,
            prior,
            floors,
        }
    }

    fn owner(&self, block: &Block) -> usize {
        self.parameters.network().dists[block.dist].owner
    }

    pub fn evaluate(&mut self, values: Vec<f64>) -> Result<Point, InferError> {
        let network = self.parameters.network_with(&values);
        let Pass { statistics: seen, totals } =
            self.expectation.pass(&values, &network, Batch::ALL, Detail::Statistics)?;
        let mut statistics = seen.clone();
        let height = totals.log_likelihood + self.add_prior(&values, &mut statistics);
        Ok(Point { values, network, seen, statistics, totals, height })
    }

    /// Adds the imaginary rows, and returns their log-likelihood.
    pub fn add_prior(&self, values: &[f64], statistics: &mut Statistics) -> f64 {
        let mut ln_prior = 0.0;
        for (index, block) in self.parameters.learned().filter(|_| self.prior != Prior::default()) {
            let (family, own, mut tally) =
                (&block.family, &values[block.range.clone()], block.family.tally());
            match self.parameters.labels[block.range.end - 1].role {
                Role::Probability => {
                    let counts = vec![self.prior.counts; own.len()];
                    family.add(own, &mut tally, Sight::States { counts: &counts, parents: &[] });
                }
                Role::Variance | Role::Covariance(_) => {
                    let parents = self.parameters.binding(block.dist).0.parents.iter();
                    let members = parents.map(|&parent| self.spreads.of_parent(parent));
                    let members: Vec<_> = members.chain(self.spreads.of_node(self.owner(block))).collect();
                    let mean: Vec<f64> = members.iter().map(|spread| spread.mean).collect();
                    let mut covariance = vec![0.0; mean.len().pow(2)];
                    covariance
                        .iter_mut()
                        .step_by(mean.len() + 1)
                        .zip(members)
                        .for_each(|(c, s)| *c = s.variance);
                    let weight = self.prior.rows;
                    family.add(
                        own,
                        &mut tally,
                        Sight::Moments { weight, mean: &mean, doubt: Doubt::Covariance(&covariance) },
                    );
                }
                _ => continue,
            }
            ln_prior += family.expected_log_likelihood(self.parameters.at(block, values, &tally));
            statistics.tallies[index].merge(&tally);
        }
        ln_prior
    }

    /// The blocks that have both something to learn and something to learn from.
    pub fn informed<'s>(
        &self,
        statistics: &'s Statistics,
    ) -> impl Iterator<Item = (usize, &'a Block)> + use<'a, 's> {
        self.parameters
            .learned()
            .filter(|(index, block)| block.family.rows(&statistics.tallies[*index]) > NO_DATA)
    }

    /// The M step.
    pub fn maximise(&self, values: &[f64], statistics: &Statistics) -> Vec<f64> {
        let mut next = values.to_vec();
        for (index, block) in self.informed(statistics) {
            let (at, out) = (
                self.parameters.at(block, values, &statistics.tallies[index]),
                &mut next[block.range.clone()],
            );
            block.family.maximise(at, &self.floors[self.owner(block)], out);
            if !out.iter().all(|value| value.is_finite()) {
                out.copy_from_slice(at.values);
            }
        }
        next
    }

    /// Whether one M step from here reaches the maximum.
    pub fn has_closed_form(&self, point: &Point) -> bool {
        let is_closed = |block: &Block| block.family.has_closed_form() && block.parts.is_empty();
        !point.seen.inferred && self.parameters.learned().all(|(_, block)| is_closed(block))
    }

    pub fn unconstrained(&self, values: &[f64]) -> Vec<f64> {
        let mut coordinates = values.to_vec();
        self.parameters
            .learned()
            .for_each(|(_, block)| block.family.unconstrain(&mut coordinates[block.range.clone()]));
        coordinates
    }

    /// The parameters a step away from `anchor` in unconstrained coordinates. A block that the
    /// step would take out of bounds stays where it is, and the flag is then false.
    pub fn moved(&self, anchor: &[f64], step: &[f64]) -> (Vec<f64>, bool) {
        let (mut values, mut whole) = (anchor.to_vec(), true);
        for (_, block) in self.parameters.learned() {
            let range = || block.range.clone();
            let (own, free) = (&mut values[range()], &self.parameters.free[range()]);
            if step[range()].iter().all(|&change| change == 0.0) {
                continue;
            }
            block.family.unconstrain(own);
            own.iter_mut().zip(&step[range()]).for_each(|(coordinate, change)| *coordinate += change);
            block.family.constrain(own, &anchor[range()], free);
            let valid = block.family.is_valid(own, &self.floors[self.owner(block)]);
            whole &= valid;
            range().filter(|&i| !valid || !self.parameters.free[i]).for_each(|i| values[i] = anchor[i]);
        }
        (values, whole)
    }

    /// The gradient of the height, in unconstrained coordinates.
    pub fn slope(&self, point: &Point) -> Vec<f64> {
        let mut gradient = point.statistics.gradient(self.parameters, &point.values);
        for (index, block) in self.parameters.learned() {
            let at = self.parameters.at(block, &point.values, &point.statistics.tallies[index]);
            block.family.pull_back(at, &mut gradient[block.range.clone()]);
        }
        gradient
    }

    /// Directions in unconstrained coordinates, each about one standard error long, whatever the units.
    pub fn axes(&self, point: &Point) -> Vec<Axis> {
        let mut axes = Vec::new();
        for (index, block) in self.informed(&point.statistics) {
            let parents = &self.parameters.binding(block.dist).0.parents;
            let noise = |&parent: &Parent| match self.spreads.of_parent(parent).hidden {
                true => least_variance(&point.network, parent.node, parent.component),
                false => 0.0,
            };
            let at = self.parameters.at(block, &point.values, &point.statistics.tallies[index]);
            let own = block.family.axes(
                at,
                &self.floors[self.owner(block)],
                &Vec::from_iter(parents.iter().map(noise)),
            );
            let shifted =
                |axis: Axis| axis.into_iter().map(|(i, size)| (block.range.start + i, size)).collect();
            axes.extend(own.into_iter().map(shifted));
        }
        axes
    }

    /// By block.
    pub fn troubles(&self, point: &Point) -> Vec<(usize, Trouble)> {
        let of_block = |(index, block): (usize, &Block)| {
            let at = self.parameters.at(block, &point.values, &point.statistics.tallies[index]);
            block
                .family
                .troubles(at, &self.floors[self.owner(block)])
                .into_iter()
                .map(move |trouble| (index, trouble))
        };
        self.informed(&point.statistics).flat_map(of_block).collect()
    }
}

/// The noise that a node adds of its own. Zero unless it is Gaussian.
fn least_variance(network: &Network, node: usize, component: usize) -> f64 {
    let variance = |leaf: &Leaf| match leaf {
        Leaf::Multi { covariance, .. } => covariance[(component, component)],
        _ => leaf.regression().map_or(0.0, |(_, _, variance)| variance),
    };
    network.dists[network.nodes[node].dist.dist].leaves.iter().map(variance).reduce(f64::min).unwrap_or(0.0)
}
