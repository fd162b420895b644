//! The continuous side of each step: COLLECT (5.2), PUSH (6.2), findings (7) and DISTRIBUTE (5.3).

use smallvec::{SmallVec, smallvec};

use super::{Case, local};
use crate::infer::InferError;
use crate::model::{Var, Vars};
use crate::potential::{Chain, LogWeight, Projection};

pub type Weights = SmallVec<[f64; 2]>;

/// The weak marginal on the separator above a clique, indexed by the clique's own axes.
#[derive(Clone, Debug, Default)]
pub struct Marginal {
    pub chain: Chain,
    pub weights: Weights,
}

/// Empty for a discrete network.
#[derive(Default)]
pub struct Gaussians {
    pub chains: Vec<Chain>,
    /// Without weights until DISTRIBUTE arrives.
    pub marginals: Vec<Marginal>,
    /// For each top, what its region's findings have said so far. Empty if nothing.
    pub likelihoods: Vec<Vec<LogWeight>>,
    impossible: bool,
    overflowed: bool,
}

/// Maps the configurations of a clique to those of another with no more discrete variables.
#[inline]
pub fn projection(case: &Case, whole: usize, part: usize) -> Projection {
    case.domain.project(&case.axes(whole), &case.axes(part))
}

impl Gaussians {
    pub fn reset(&mut self, case: &Case) {
        let count = if case.has_gaussians { case.tree().cliques.len() } else { 0 };
        self.chains.clear();
        self.chains.extend((0..count).map(|clique| Chain::unit(case.domain.size(&case.axes(clique)))));
        self.marginals.clear();
        self.marginals.resize_with(count, Marginal::default);
        self.likelihoods.clear();
        self.likelihoods.resize_with(count, Vec::new);
        (self.impossible, self.overflowed) = (false, false);
    }

    pub fn is_impossible(&self) -> bool {
        self.impossible
    }

    pub fn check_finite(&self) -> Result<(), InferError> {
        if self.overflowed { Err(InferError::overflow()) } else { Ok(()) }
    }

    pub fn assign(&mut self, case: &Case, var: Var, clique: usize) {
        let own = local::regressions(case, var);
        let theirs = case.domain.project(&case.axes(clique), &own.axes);
        self.chains[clique] = self.chains[clique].interleave(&own.chain, &theirs, |var| case.model.rank(var));
        if !own.likelihood.is_empty() {
            self.weigh(case, clique, &own.axes, &own.likelihood);
        }
    }

    /// Splits a clique into the marginal of the `chosen` variables, which it returns, and the complement.
    pub fn split(case: &Case, chain: &mut Chain, chosen: &[Var]) -> Chain {
        let count = chain.lead_with(|var| chosen.contains(&var), |var| case.reading(var).is_some());
        if count == 0 {
            return Chain::unit(chain.configurations());
        }
        let marginal = chain.leading(count);
        *chain = chain.complement(count);
        marginal
    }

    pub fn collect(&mut self, case: &Case, from: usize, to: usize) {
        let message = Self::split(case, &mut self.chains[from], &case.clique(from).separator);
        if !message.head().is_empty() {
            let theirs = projection(case, to, from);
            self.chains[to] = self.chains[to].interleave(&message, &theirs, |var| case.model.rank(var));
        }
    }

    pub fn push(&mut self, case: &Case, from: usize, to: usize, vars: &[Var]) {
        let message = Self::split(case, &mut self.chains[from], vars);
        let (own, theirs) = (Projection::same(self.chains[to].configurations()), projection(case, to, from));
        self.chains[to] = self.chains[to].then(&own, &message, &theirs);
        let marginal = &mut self.marginals[from];
        if !marginal.weights.is_empty() {
            let same = Projection::same(message.configurations());
            marginal.chain = marginal.chain.then(&same, &message, &same);
        }
    }

    pub fn merge(&mut self, case: &Case, clique: usize, vars: &[Var], keep: usize) {
        let mut weights = SmallVec::<[LogWeight; 4]>::new();
        self.chains[clique].merge(vars, keep, |_, weight| weights.push(weight));
        self.weigh(case, clique, &case.axes(clique), &weights);
    }

    pub fn observe(&mut self, case: &Case, clique: usize, var: Var) {
        let mut weights = SmallVec::<[LogWeight; 4]>::new();
        self.chains[clique].observe(var, |_, weight| weights.push(weight));
        self.weigh(case, clique, &case.axes(clique), &weights);
    }

    /// Multiplies the table of a clique's top by a likelihood over `axes`.
    fn weigh(&mut self, case: &Case, clique: usize, axes: &[Var], weights: &[LogWeight]) {
        let top = case.compiled.top[clique];
        let (likelihood, entry) = (&mut self.likelihoods[top], case.domain.project(&case.axes(top), axes));
        likelihood.resize(entry.len(), LogWeight::ONE);
        likelihood.iter_mut().enumerate().for_each(|(i, weight)| *weight = *weight * weights[entry.at(i)]);
        self.impossible |= likelihood.iter().all(|weight| weight.is_zero());
        self.overflowed |= weights.iter().any(|weight| weight.ln.is_nan() || weight.ln == f64::INFINITY);
    }

    pub fn take_likelihood(&mut self, top: usize) -> Option<Vec<LogWeight>> {
        self.likelihoods.get_mut(top).map(std::mem::take).filter(|likelihood| !likelihood.is_empty())
    }

    /// Gives a top the posterior of its configurations.
    pub fn set_weights(&mut self, top: usize, weights: Weights) {
        self.marginals[top] = Marginal { chain: Chain::unit(weights.len()), weights };
    }

    /// The weak clique marginal of equation 9.
    pub fn joint(&self, clique: usize) -> Chain {
        let same = Projection::same(self.chains[clique].configurations());
        self.marginals[clique].chain.then(&same, &self.chains[clique], &same)
    }

    pub fn distribute(&mut self, case: &Case, from: usize, to: usize, pushed: &[Var]) {
        let hidden = case.clique(to).separator.iter().filter(|&&var| case.is_hidden(var));
        let vars: Vars = hidden.chain(pushed).copied().collect();
        let (above, groups) = (&self.marginals[from].weights, self.chains[to].configurations());
        let (group, mut weights): (_, Weights) = (projection(case, from, to), smallvec![0.0; groups]);
        above.iter().enumerate().for_each(|(i, weight)| weights[group.at(i)] += weight);
        let chain = self.joint(from).weak_marginal(&vars, above, &group, groups);
        self.marginals[to] = Marginal { chain, weights };
    }
}
