//! The backward pass: it carries the posterior of a later belief back along the edges, and reads
//! each variable's marginal where the variable joined. On Gaussians it is Rauch's smoother.

use smallvec::SmallVec;

use super::collapse::reduce;
use super::frontier::{Belief, Edge, Layer, Outcome, groups};
use super::marginals::Marginals;
use crate::infer::Component;
use crate::model::Var;
use crate::potential::{Chain, LogWeight};

/// For each hypothesis of a belief, its posterior: a mixture whose weights sum to its probability.
pub struct Hindsight(Vec<SmallVec<[(f64, Chain); 1]>>);

impl Hindsight {
    /// Equal Gaussians are looked for only among so many of the latest.
    const RECENT: usize = 16;

    pub fn empty(hypotheses: usize) -> Self {
        Hindsight(vec![SmallVec::new(); hypotheses])
    }

    /// With nothing later to learn from, a normalised belief is its own posterior.
    pub fn of(belief: &Belief) -> Self {
        let mut hindsight = Hindsight::empty(belief.len());
        belief.iter().enumerate().for_each(|(i, h)| hindsight.add(i, h.weight.value(), h.gaussian.clone()));
        hindsight
    }

    pub fn add(&mut self, hypothesis: usize, mass: f64, gaussian: Chain) {
        let parts = &mut self.0[hypothesis];
        match parts.iter_mut().rev().take(Self::RECENT).find(|(_, old)| *old == gaussian) {
            Some((old, _)) => *old += mass,
            None if mass > 0.0 => parts.push((mass, gaussian)),
            None => {}
        }
    }

    /// The posterior of the belief before these layers. No hypothesis keeps more than `most` Gaussians.
    pub fn back_through(mut self, layers: &[Layer], most: usize, marginals: &mut Marginals) -> Self {
        for layer in layers.iter().rev() {
            self = match layer {
                Layer::Join { var, sources, edges, totals } => {
                    self.unjoin(*var, *sources, edges, totals, marginals)
                }
                Layer::Collapse { before, into, after } => self.uncollapse(before, into, after),
            };
            (0..self.0.len()).for_each(|hypothesis| self.limit(hypothesis, most));
        }
        self
    }

    /// Shares out `keep` Gaussians among the hypotheses of each label, at least one each.
    pub fn collapse(&mut self, belief: &Belief, keep: usize) {
        if self.0.iter().any(|parts| parts.len() > 1) {
            for group in groups(belief) {
                group.iter().for_each(|&hypothesis| self.limit(hypothesis, (keep / group.len()).max(1)));
            }
        }
    }

    /// How many Gaussians it holds.
    pub fn size(&self) -> usize {
        self.0.iter().map(SmallVec::len).sum()
    }

    fn limit(&mut self, hypothesis: usize, most: usize) {
        let parts = &mut self.0[hypothesis];
        if parts.len() > most {
            let mut weighted =
                parts.drain(..).map(|(mass, gaussian)| (LogWeight::new(mass), gaussian)).collect();
            reduce(&mut weighted, most);
            parts.extend(weighted.into_iter().map(|(weight, gaussian)| (weight.value(), gaussian)));
        }
    }

    fn unjoin(
        &self,
        var: Var,
        sources: usize,
        edges: &[Edge],
        totals: &[LogWeight],
        marginals: &mut Marginals,
    ) -> Self {
        let (mut earlier, mut tally) = (Hindsight::empty(sources), marginals.tally(var));
        for edge in edges {
            let share = (edge.weight / totals[edge.to]).value();
            for (mass, staying) in &self.0[edge.to] {
                let (weight, mut gaussian) = (mass * share, staying.followed_by(&edge.dropped));
                match (&mut tally, edge.outcome) {
                    (None, _) => {}
                    (Some(tally), Outcome::State(state)) => tally.state(state, weight),
                    (Some(tally), Outcome::Piece(density, within)) => {
                        tally.piece(Component { weight, density, within })
                    }
                    (Some(tally), Outcome::Gaussian) => {
                        let (mean, variance) = gaussian.mean_and_variance(0, var).unwrap_or_default();
                        tally.piece(Component::normal(weight, mean, variance));
                    }
                }
                if gaussian.head().contains(&var) {
                    gaussian = gaussian.marginal(|other| other != var);
                }
                earlier.add(edge.from, weight, gaussian);
            }
        }
        tally.into_iter().for_each(|tally| tally.finish());
        earlier
    }

    /// The one approximate step. Each member of a merged hypothesis takes over its posterior
    /// Gaussians, in proportion to the member's weight and to how much nearer to it the later
    /// findings have moved them. If they have moved nothing, the weights alone decide.
    fn uncollapse(&self, before: &Belief, into: &[usize], after: &Belief) -> Self {
        let mut members = vec![SmallVec::<[usize; 4]>::new(); after.len()];
        into.iter().enumerate().for_each(|(member, &merged)| members[merged].push(member));
        let mut earlier = Hindsight::empty(before.len());
        for ((members, merged), parts) in members.iter().zip(after).zip(&self.0) {
            for (mass, gaussian) in parts {
                let favour = |&member: &usize| {
                    let own = &before[member].gaussian;
                    if members.len() == 1 {
                        LogWeight::ONE
                    } else {
                        own.overlap(gaussian) / own.overlap(&merged.gaussian)
                    }
                };
                let mut weights: SmallVec<[LogWeight; 4]> = members.iter().map(favour).collect();
                // Gaussians that lie in different subspaces cannot be compared.
                if weights.iter().any(|favour| favour.atoms != 0 || !favour.ln.is_finite()) {
                    weights.fill(LogWeight::ONE);
                }
                weights
                    .iter_mut()
                    .zip(members)
                    .for_each(|(weight, &member)| *weight = *weight * before[member].weight);
                let total: LogWeight = weights.iter().copied().sum();
                for (&member, weight) in members.iter().zip(weights) {
                    earlier.add(member, mass * (weight / total).value(), gaussian.clone());
                }
            }
        }
        earlier
    }
}
