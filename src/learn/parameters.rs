//! Every number of a network as one flat vector, cut into blocks that are learned apart.

use std::ops::Range;
use std::sync::Arc;

use super::family::{At, Family, Regression, Shares, Softmax, Tally, Uniform, Univariate};
use super::labels::{Label, Role, visit_all, visit_own};
use crate::model::{Affine, Density, DistId, Leaf, Local, Network, regressions};

/// A leaf. A mixture is a block of weights, followed by the blocks of its parts.
pub struct Block {
    pub dist: DistId,
    pub leaf: usize,
    /// The way down through mixtures, from 1.
    pub part: Vec<usize>,
    /// The blocks of a mixture's parts.
    pub parts: Vec<usize>,
    pub range: Range<usize>,
    pub family: Box<dyn Family>,
    /// A Gaussian with a zero variance. It has no density, and so no gradient.
    pub degenerate: bool,
    /// Whether any of its parameters is free.
    pub learned: bool,
}

pub struct Parameters {
    network: Arc<Network>,
    pub blocks: Vec<Block>,
    /// By distribution and leaf.
    first_block: Vec<Vec<usize>>,
    pub labels: Vec<Label>,
    pub free: Vec<bool>,
    /// As in the network.
    pub declared: Vec<f64>,
}

impl Parameters {
    pub fn new(network: &Arc<Network>) -> Self {
        let mut this = Parameters {
            network: network.clone(),
            blocks: Vec::new(),
            first_block: Vec::new(),
            labels: Vec::new(),
            free: Vec::new(),
            declared: Vec::new(),
        };
        for (id, dist) in network.dists.iter().enumerate() {
            let leaves = dist.leaves.iter().enumerate();
            let blocks = leaves.map(|(index, leaf)| this.push(id, index, leaf, Vec::new())).collect();
            this.first_block.push(blocks);
        }
        this.fix();
        this
    }

    fn push(&mut self, dist: DistId, index: usize, leaf: &Leaf, part: Vec<usize>) -> usize {
        let (block, start) = (self.blocks.len(), self.declared.len());
        visit_own(&mut leaf.clone(), &mut |label, value| {
            self.labels.push(label);
            self.declared.push(*value);
        });
        let degenerate = is_degenerate(leaf);
        self.free.resize(self.declared.len(), !degenerate);
        self.blocks.push(Block {
            dist,
            leaf: index,
            part: part.clone(),
            parts: Vec::new(),
            range: start..self.declared.len(),
            family: family(leaf),
            degenerate,
            learned: false,
        });
        if let Leaf::Mixture(parts) = leaf {
            let within = |k: usize| [&part[..], &[k + 1]].concat();
            let parts =
                parts.iter().enumerate().map(|(k, (_, leaf))| self.push(dist, index, leaf, within(k)));
            self.blocks[block].parts = parts.collect();
        }
        block
    }

    /// What any of the nodes that share a distribution fixes is fixed for all of them.
    fn fix(&mut self) {
        let network = self.network.clone();
        for node in &network.nodes {
            let locals =
                [(&node.dist, false)].into_iter().chain(node.start.iter().map(|local| (local, true)));
            for (local, is_start) in locals.filter(|_| !node.fixed.is_empty()) {
                let blocks = &self.blocks[self.blocks_of(local.dist)];
                for index in blocks.iter().flat_map(|block| block.range.clone()) {
                    let names = |entry: &String| match entry.as_str() {
                        "all" => true,
                        "start" => is_start,
                        entry => self.labels[index].is_named_by(entry, &network, node, local),
                    };
                    self.free[index] &= !node.fixed.iter().any(names);
                }
            }
        }
        for block in &mut self.blocks {
            block.learned = self.free[block.range.clone()].contains(&true);
        }
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    #[inline]
    pub fn block_of(&self, dist: DistId, leaf: usize) -> usize {
        self.first_block[dist][leaf]
    }

    pub fn blocks_of(&self, dist: DistId) -> Range<usize> {
        self.blocks.partition_point(|b| b.dist < dist)..self.blocks.partition_point(|b| b.dist <= dist)
    }

    /// The blocks that have a free parameter, with their indices.
    pub fn learned(&self) -> impl Iterator<Item = (usize, &Block)> {
        self.blocks.iter().enumerate().filter(|(_, block)| block.learned)
    }

    /// How the node that owns a distribution binds it, and whether that is its `start`.
    pub fn binding(&self, dist: DistId) -> (&Local, bool) {
        let node = &self.network.nodes[self.network.dists[dist].owner];
        match &node.start {
            Some(start) if node.dist.dist != dist => (start, true),
            _ => (&node.dist, false),
        }
    }

    /// The name of one of a block's parameters.
    pub fn name(&self, block: &Block, index: usize) -> String {
        let node = &self.network.nodes[self.network.dists[block.dist].owner];
        self.labels[index].name(&self.network, node, self.binding(block.dist).0, &block.part)
    }

    pub fn at<'a>(&'a self, block: &Block, values: &'a [f64], tally: &'a Tally) -> At<'a> {
        At { values: &values[block.range.clone()], free: &self.free[block.range.clone()], tally }
    }

    /// The network with these numbers.
    pub fn network_with(&self, values: &[f64]) -> Arc<Network> {
        let (mut network, mut next) = (Network::clone(&self.network), 0);
        for dist in &mut network.dists {
            dist.unknown = false;
            for leaf in &mut dist.leaves {
                visit_all(leaf, &mut |_, value| {
                    *value = values[next];
                    next += 1;
                });
            }
        }
        Arc::new(network)
    }

    /// The free probabilities that are exactly zero.
    pub fn zeros(&self, values: &[f64]) -> Vec<usize> {
        let is_zero = |&i: &usize| self.free[i] && values[i] == 0.0;
        (0..values.len())
            .filter(is_zero)
            .filter(|&i| matches!(self.labels[i].role, Role::Probability | Role::Share))
            .collect()
    }
}

fn family(leaf: &Leaf) -> Box<dyn Family> {
    let slots = |mean: &Affine| mean.weights.iter().map(|weight| weight.0).collect();
    match leaf {
        Leaf::Probs(p) => Box::new(Shares { states: p.len() }),
        Leaf::Mixture(parts) => Box::new(Shares { states: parts.len() }),
        Leaf::Softmax(scores) => Box::new(Softmax::new(scores)),
        Leaf::Linear { mean, .. } => Box::new(Regression::new(slots(mean), 1)),
        Leaf::Multi { means, .. } => {
            Box::new(Regression::new(means.first().map(slots).unwrap_or_default(), means.len()))
        }
        Leaf::Density(Density::Normal { .. }) => Box::new(Regression::new(Vec::new(), 1)),
        Leaf::Density(Density::Uniform { .. }) => Box::new(Uniform),
        Leaf::Density(Density::Exponential { .. }) => Box::new(Univariate::Exponential),
        Leaf::Density(Density::Gamma { .. }) => Box::new(Univariate::Gamma),
        Leaf::Density(Density::LogNormal { .. }) => Box::new(Univariate::LogNormal),
        Leaf::Density(Density::Beta { .. }) => Box::new(Univariate::Beta),
    }
}

fn is_degenerate(leaf: &Leaf) -> bool {
    match leaf {
        Leaf::Multi { covariance, .. } => {
            regressions(covariance).is_none_or(|chain| chain.iter().any(|link| link.1 == 0.0))
        }
        _ => leaf.regression().is_some_and(|(_, _, variance)| variance == 0.0),
    }
}
