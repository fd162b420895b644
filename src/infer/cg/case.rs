//! One question, sized before anything is allocated: which states and variables are left in play.

use std::sync::Arc;

use super::{Compiled, Cpts};
use crate::graph::{Clique, JunctionTree};
use crate::infer::{Cancel, InferError, Options, TooLarge, Wanted};
use crate::model::{Evidence, Model, Observation, Value, Var, Vars};
use crate::potential::{Chain, Domain};

/// A region deeper than this, under a top with no more configurations than this, keeps all of
/// them in every clique. Its marginals are then strong, where each would cost a PUSH per level.
const DEEP_AND_NARROW: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    /// Neither wanted nor an ancestor of anything that is.
    Skipped,
    /// No finding on it or below it: its distribution sums to one.
    Barren,
    Informed,
}

#[derive(Clone)]
pub struct Case {
    pub model: Arc<Model>,
    pub compiled: Arc<Compiled>,
    pub cpts: Arc<Cpts>,
    pub evidence: Evidence,
    pub domain: Domain,
    pub wanted: Wanted,
    pub has_gaussians: bool,
    /// The cliques that DISTRIBUTE must reach.
    pub needed: Vec<bool>,
    pub cancel: Cancel,
    pub max_memory: u64,
    /// How many table entries to reserve.
    pub room: usize,
    roles: Vec<Role>,
    /// The tops whose whole region keeps their axes, ascending.
    widened: Vec<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub entries: f64,
    pub bytes: f64,
    largest: usize,
}

impl Case {
    pub fn new(
        model: Arc<Model>,
        compiled: Arc<Compiled>,
        cpts: Arc<Cpts>,
        evidence: Evidence,
        wanted: &Wanted,
        options: &Options,
    ) -> Self {
        let roles = roles(&compiled, &evidence, wanted);
        let counts =
            model.vars().map(|var| if roles[var] == Role::Skipped { 1 } else { model.state_count(var) });
        let mut domain = Domain::new(counts);
        for (var, observation) in evidence.iter().filter(|(var, _)| model.is_discrete(*var)) {
            domain.restrict(var, |state| observation.weight(state) > 0.0);
        }
        let mut case = Case {
            has_gaussians: compiled.structure.sizes.contains(&0),
            needed: Vec::new(),
            widened: Vec::new(),
            wanted: wanted.clone(),
            cancel: options.cancel.clone(),
            max_memory: options.max_memory,
            room: 0,
            model,
            compiled,
            cpts,
            evidence,
            domain,
            roles,
        };
        case.fit_to_tree();
        case
    }

    /// The same question on another tree.
    pub fn on(&self, compiled: Arc<Compiled>) -> Case {
        let mut case = Case { compiled, ..self.clone() };
        case.fit_to_tree();
        case
    }

    fn fit_to_tree(&mut self) {
        let is_deep = |top: &usize| self.is_top(*top) && self.compiled.depth[*top] > DEEP_AND_NARROW;
        let is_narrow = |top: &usize| self.domain.entries(&self.clique(*top).vars) <= DEEP_AND_NARROW as f64;
        self.widened = (0..self.tree().cliques.len()).filter(is_deep).filter(is_narrow).collect();
        self.needed = self.needed_cliques();
    }

    fn needed_cliques(&self) -> Vec<bool> {
        let tree = self.tree();
        let mut needed = vec![matches!(self.wanted, Wanted::All | Wanted::Families); tree.cliques.len()];
        if let Wanted::Vars(vars) = &self.wanted {
            for &var in vars {
                let mut next = Some(tree.home[var]);
                while let Some(clique) = next.filter(|&clique| !needed[clique]) {
                    needed[clique] = true;
                    next = tree.cliques[clique].parent;
                }
            }
        }
        needed
    }

    #[inline]
    pub fn tree(&self) -> &JunctionTree {
        &self.compiled.tree
    }

    #[inline]
    pub fn clique(&self, clique: usize) -> &Clique {
        &self.compiled.tree.cliques[clique]
    }

    #[inline]
    pub fn is_top(&self, clique: usize) -> bool {
        self.compiled.top[clique] == clique
    }

    #[inline]
    pub fn is_discrete(&self, var: Var) -> bool {
        self.compiled.structure.sizes[var] > 0
    }

    #[inline]
    pub fn is_relevant(&self, var: Var) -> bool {
        self.roles[var] != Role::Skipped
    }

    #[inline]
    pub fn is_barren(&self, var: Var) -> bool {
        self.roles[var] == Role::Barren
    }

    /// The finding on a continuous variable.
    #[inline]
    pub fn reading(&self, var: Var) -> Option<f64> {
        match self.evidence.get(var) {
            Some(Observation::Value(x)) => Some(*x),
            _ => None,
        }
    }

    /// Continuous, in play and not observed.
    #[inline]
    pub fn is_hidden(&self, var: Var) -> bool {
        !self.is_discrete(var) && self.is_relevant(var) && self.reading(var).is_none()
    }

    /// A variable's value in an entry of a table over `axes`. A hidden one reads as zero.
    #[inline]
    pub fn value_at(&self, axes: &[Var], entry: usize, var: Var) -> Value {
        match self.is_discrete(var) {
            true => Value::State(self.domain.state(axes, entry, var)),
            false => Value::Real(self.reading(var).unwrap_or(0.0)),
        }
    }

    /// The discrete variables that index a clique's potential.
    #[inline]
    pub fn axes(&self, clique: usize) -> Vars {
        let top = self.compiled.top[clique];
        if !self.compiled.has_discrete[top] {
            return Vars::new();
        }
        let widened = self.widened.binary_search(&top).is_ok();
        self.domain.axes(&self.clique(if widened { top } else { clique }).vars)
    }

    /// Sweeps store separators and not cliques, but the largest clique is charged as if stored,
    /// so that the limit bounds the time too.
    pub fn cost(&self) -> Cost {
        let (mut cost, mut largest) = (Cost::default(), 0.0);
        for (i, clique) in self.tree().cliques.iter().enumerate() {
            let entries = self.domain.entries(&clique.vars);
            let mut bytes = 0.0;
            if self.is_top(i) {
                let family = |&var: &Var| {
                    self.domain.entries(&self.compiled.structure.parents[var]) * self.domain.len(var) as f64
                };
                let locals: f64 = clique.assigned.iter().map(family).sum();
                bytes += 8.0 * (2.0 * self.domain.entries(&clique.separator) + locals);
            }
            let gaussians =
                clique.vars.iter().filter(|&&var| !self.is_discrete(var) && self.is_relevant(var)).count();
            if gaussians > 0 {
                // The chain, its marginal and a working copy, with room for findings on their way up.
                let configurations = self.domain.entries(&self.axes(i));
                bytes += 2.0 * Chain::bytes(gaussians + 1, 0, configurations) + 32.0 * configurations;
            }
            cost.entries += entries;
            cost.bytes += bytes;
            if entries > largest {
                (largest, cost.largest) = (entries, i);
            }
        }
        cost.bytes += 8.0 * largest;
        cost
    }

    /// Refuses a cost past the limit, taken `times` over.
    pub fn afford(&self, cost: &Cost, times: f64) -> Result<(), InferError> {
        let largest = self.tree().cliques.get(cost.largest).map_or(&[][..], |clique| &clique.vars);
        self.afford_bytes(cost.bytes * times, largest)
    }

    pub fn afford_bytes(&self, needed: f64, vars: &[Var]) -> Result<(), InferError> {
        // No table can be indexed beyond this, whatever the limit.
        if needed <= self.max_memory.min(1 << 56) as f64 {
            return Ok(());
        }
        let in_play = vars.iter().filter(|&&var| self.is_relevant(var) && self.evidence.value(var).is_none());
        let largest = in_play.map(|&var| self.model.name(var)).collect();
        let temporal = self.model.slices().is_some();
        Err(InferError::TooLarge(TooLarge { needed, limit: self.max_memory, largest, temporal }))
    }
}

fn roles(compiled: &Compiled, evidence: &Evidence, wanted: &Wanted) -> Vec<Role> {
    let parents = &compiled.structure.parents;
    let others = if matches!(wanted, Wanted::All | Wanted::Families) { Role::Barren } else { Role::Skipped };
    let mut roles = vec![others; parents.len()];
    let mut mark_ancestors = |mut stack: Vec<Var>, role: Role| {
        while let Some(var) = stack.pop() {
            if roles[var] != Role::Informed && roles[var] != role {
                roles[var] = role;
                stack.extend_from_slice(&parents[var]);
            }
        }
    };
    mark_ancestors(evidence.iter().map(|(var, _)| var).collect(), Role::Informed);
    if let Wanted::Vars(vars) = wanted {
        mark_ancestors(vars.clone(), Role::Barren);
    }
    roles
}
