//! Shenoy-Shafer propagation of region-partitioned potentials (Meek and Thiesson, section 4).

mod cost;
mod joint;
mod local;
mod messages;
mod most_probable;
mod planner;
mod posterior;
#[cfg(test)]
pub mod random;
mod space;
mod steps;
#[cfg(test)]
mod tests;
mod view;
mod words;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{InferError, Options, TooLarge};
use crate::graph::JunctionTree;
use crate::model::{Evidence, Model, Var};
use crate::potential::LogWeight;
use crate::potential::rp::{Combine, Lazy, Rp, Stop, Work};
pub use cost::Cost;
pub use planner::{Planned, Planner};
use space::Space;
pub use view::{Extent, FactorView, RegionsView};

/// Regions are often far fewer than estimated, so a question estimated past the memory limit is
/// tried all the same, within this share of the limit. That keeps a refusal quick.
const TRIAL_SHARE: f64 = 1.0 / 64.0;

pub struct CartEngine {
    space: Arc<Space>,
    tree: Arc<JunctionTree>,
    options: Options,
    cost: Cost,
    /// For each clique, whether something wanted lies in or below it.
    needed: Vec<bool>,
    outline: messages::Outline,
    state: State,
}

/// Everything that steps change.
struct State {
    /// Each variable's local model, once it is assigned.
    factors: Vec<Option<Arc<Rp>>>,
    entered: Vec<bool>,
    cliques: Vec<CliqueState>,
    /// For a clique and a range of its children, all that comes from elsewhere, marginalised for them.
    outside: FxHashMap<(usize, usize, usize), Lazy>,
    /// Each wanted variable's posterior, in proportion, as a potential that keeps its leaves.
    beliefs: Vec<Option<Arc<Rp>>>,
    /// The product over the roots normalised so far.
    evidence: LogWeight,
    roots_left: usize,
    impossible: bool,
    /// The bytes of the potentials held.
    held: f64,
}

#[derive(Clone, Default)]
struct CliqueState {
    /// The local models and findings still to be put in.
    pending: usize,
    /// The children still to be heard from.
    waiting: usize,
    /// The product of the children's messages, once all have come.
    gathered: Lazy,
    /// The message to the parent. At a root, the probability of the findings.
    up: Option<Lazy>,
    down: Option<Lazy>,
}

impl CartEngine {
    fn new(Planned { space, tree, cost, .. }: Planned, options: Options) -> Result<Self, InferError> {
        if let Some(reason) = space.obstacle() {
            return Err(InferError::Unsupported(reason));
        }
        let mut needed = vec![space.wants_all(); tree.cliques.len()];
        space.model.vars().filter(|&var| space.wants(var)).for_each(|var| needed[tree.host[var]] = true);
        for (clique, parent) in
            tree.cliques.iter().enumerate().rev().filter_map(|(c, k)| Some((c, k.parent?)))
        {
            needed[parent] |= needed[clique];
        }
        Ok(CartEngine {
            cost,
            outline: messages::Outline::new(&space, &tree),
            state: State::new(&space, &tree),
            space: Arc::new(space),
            tree,
            options,
            needed,
        })
    }

    fn model(&self) -> &Model {
        &self.space.model
    }

    fn evidence(&self) -> &Evidence {
        &self.space.evidence
    }

    fn work<'a>(&self, protected: &'a [Var]) -> Work<'a> {
        let limit = self.options.max_memory as f64;
        let allowed = if self.cost.bytes > limit { limit * TRIAL_SHARE } else { limit };
        let (room, cancelled) = (allowed - self.state.held, self.options.cancel.0.clone());
        Work { room, cancelled, protected, combine: Combine::Sum, notes: None }
    }

    fn error(&self, stop: Stop) -> InferError {
        let Stop::TooLarge { bytes, vars } = stop else { return InferError::Cancelled };
        let limit = self.options.max_memory;
        let largest =
            if self.cost.bytes > limit as f64 { &self.tree.cliques[self.cost.largest].vars } else { &vars };
        InferError::TooLarge(TooLarge {
            needed: self.cost.bytes.max(self.state.held + bytes),
            limit,
            largest: largest.iter().map(|&var| self.model().name(var)).collect(),
            temporal: false,
        })
    }
}

impl State {
    fn new(space: &Space, tree: &JunctionTree) -> State {
        let steps =
            |&var: &Var| usize::from(space.is_relevant(var)) + usize::from(space.evidence.get(var).is_some());
        let cliques = tree.cliques.iter().map(|clique| CliqueState {
            pending: clique.assigned.iter().map(steps).sum(),
            waiting: clique.children.len(),
            ..CliqueState::default()
        });
        let vars = space.model.len();
        State {
            factors: vec![None; vars],
            entered: vec![false; vars],
            cliques: cliques.collect(),
            outside: FxHashMap::default(),
            beliefs: vec![None; vars],
            evidence: LogWeight::ONE,
            roots_left: tree.cliques.iter().filter(|clique| clique.parent.is_none()).count(),
            impossible: false,
            held: 0.0,
        }
    }

    /// Counts the factors of a potential that is about to be kept, unless they are kept already.
    fn hold<'a>(&mut self, factors: impl IntoIterator<Item = &'a Arc<Rp>>) {
        let new = factors.into_iter().filter(|factor| Arc::strong_count(factor) == 1);
        self.held += new.map(|factor| factor.bytes() as f64).sum::<f64>();
    }
}
