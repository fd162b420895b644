//! The belief about the variables that are still to be read, and the record of how it came about.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::schedule::Key;
use crate::model::{Density, Interval, Var};
use crate::potential::{Chain, LogWeight};

/// One configuration of the frontier, with one Gaussian over those of its variables that are weighted.
#[derive(Clone, Debug)]
pub struct Hypothesis {
    pub label: Label,
    pub weight: LogWeight,
    pub gaussian: Chain,
}

/// What must agree before two hypotheses may be merged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label {
    /// Which hypothesis about the constants it descends from.
    pub origin: usize,
    pub key: Key,
}

pub type Belief = Vec<Hypothesis>;

/// The belief about nothing.
pub fn certainty() -> Belief {
    vec![Hypothesis { label: Label::default(), weight: LogWeight::ONE, gaussian: Chain::unit(1) }]
}

/// What a variable is, along one edge.
#[derive(Clone, Copy, Debug)]
pub enum Outcome {
    State(usize),
    /// A density truncated to an interval. No later finding says more about it.
    Piece(Density, Interval),
    /// It is in the Gaussian.
    Gaussian,
}

/// One way from a hypothesis to one of the next belief.
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub weight: LogWeight,
    pub outcome: Outcome,
    /// The variable's regression, if it is in the Gaussian or is a finding on variables that are.
    pub regression: Option<Chain>,
    /// The variables that leave the Gaussian, given those that stay.
    pub dropped: Chain,
    /// Both together, where one that stays is too nearly known for `dropped` to keep its digits.
    pub whole: Option<Box<Chain>>,
}

/// What the backward pass needs of one change to a belief.
pub enum Layer {
    /// A variable joined. `totals` are the weights of the hypotheses afterwards.
    Join { var: Var, sources: usize, edges: Vec<Edge>, totals: Vec<LogWeight> },
    /// Hypothesis `i` of `before` was merged into `after[into[i]]`.
    Collapse { before: Belief, into: Vec<usize>, after: Belief },
}

impl Layer {
    /// Whether some edge cannot be read back from a posterior alone.
    pub fn needs_likelihoods(&self) -> bool {
        matches!(self, Layer::Join { edges, .. } if edges.iter().any(|edge| edge.whole.is_some()))
    }
}

/// Collects hypotheses, adding up those that differ in weight alone. That loses nothing.
#[derive(Default)]
pub struct Gathering {
    pub belief: Belief,
    places: FxHashMap<(Label, u64), usize>,
}

impl Gathering {
    /// So few are searched one by one.
    const FEW: usize = 8;

    /// Returns its place in the belief.
    pub fn add(&mut self, new: Hypothesis) -> usize {
        let same = |old: &Hypothesis| old.label == new.label && old.gaussian == new.gaussian;
        let mut place = self.belief.iter().take(Self::FEW).position(same);
        if place.is_none() && self.belief.len() >= Self::FEW {
            match self.places.entry((new.label, new.gaussian.fingerprint())) {
                Entry::Occupied(old) => place = Some(*old.get()).filter(|&old| same(&self.belief[old])),
                Entry::Vacant(free) => _ = free.insert(self.belief.len()),
            }
        }
        match place {
            Some(place) => self.belief[place].weight = self.belief[place].weight + new.weight,
            None => self.belief.push(new),
        }
        place.unwrap_or(self.belief.len() - 1)
    }
}

/// The places of the hypotheses that share each label.
pub fn groups(belief: &Belief) -> Vec<Vec<usize>> {
    let mut places: Vec<usize> = (0..belief.len()).collect();
    places.sort_by_key(|&place| belief[place].label);
    places.chunk_by(|&a, &b| belief[a].label == belief[b].label).map(<[usize]>::to_vec).collect()
}
