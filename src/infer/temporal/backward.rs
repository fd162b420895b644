//! The backward pass: it carries the posterior of a later belief back along the edges, and reads
//! each variable's marginal where the variable joined.
//!
//! Within a slice that is Rauch's smoother, which over many slices can amplify rounding without
//! bound. So the likelihood of the later findings travels too, and renews the posterior between slices.

use smallvec::SmallVec;

use super::collapse::reduce;
use super::frontier::{Belief, Edge, Layer, Outcome, groups};
use super::marginals::Marginals;
use crate::infer::Component;
use crate::model::Var;
use crate::potential::{Chain, Likelihood, LogWeight};

/// For each hypothesis of a belief, its posterior: a mixture whose masses sum to its probability.
pub struct Hindsight(Vec<SmallVec<[Future; 1]>>);

/// One way in which a hypothesis goes on.
struct Future {
    mass: f64,
    posterior: Chain,
    /// `None` if it was merged from several, or is not to be renewed.
    likelihood: Option<Likelihood>,
}

impl Hindsight {
    /// Equal Gaussians are looked for only among so many of the latest.
    const RECENT: usize = 16;

    pub fn empty(hypotheses: usize) -> Self {
        Hindsight((0..hypotheses).map(|_| SmallVec::new()).collect())
    }

    /// With nothing later to learn from, a normalised belief is its own posterior. Likelihoods are
    /// carried only if it is to be `renewed`.
    pub fn of(belief: &Belief, renewed: bool) -> Self {
        let mut hindsight = Hindsight::empty(belief.len());
        for (index, own) in belief.iter().enumerate() {
            hindsight.add(index, own.weight.value(), own.gaussian.clone(), renewed.then(Likelihood::flat));
        }
        hindsight
    }

    pub fn add(&mut self, hypothesis: usize, mass: f64, posterior: Chain, likelihood: Option<Likelihood>) {
        let futures = &mut self.0[hypothesis];
        let same = |old: &&mut Future| {
            old.posterior == posterior || (likelihood.is_some() && old.likelihood == likelihood)
        };
        match futures.iter_mut().rev().take(Self::RECENT).find(same) {
            Some(old) => old.mass += mass,
            None if mass > 0.0 => futures.push(Future { mass, posterior, likelihood }),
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

    /// Steps from one slice to the end of the one before, which left `belief` after any `collapse`.
    /// The hypotheses of each label share `keep` Gaussians, at least one each.
    pub fn between_slices(mut self, belief: &Belief, collapse: Option<Layer>, keep: usize) -> Self {
        if self.0.iter().any(|futures| futures.len() > 1) {
            for group in groups(belief) {
                group.iter().for_each(|&hypothesis| self.limit(hypothesis, (keep / group.len()).max(1)));
            }
        }
        match collapse {
            Some(Layer::Collapse { before, into, after }) => self.uncollapse(&before, &into, &after),
            _ if belief[0].gaussian.head().is_empty() => self,
            _ => self.uncollapse(belief, &Vec::from_iter(0..belief.len()), belief),
        }
    }

    /// How many Gaussians it holds.
    pub fn size(&self) -> usize {
        self.0.iter().map(SmallVec::len).sum()
    }

    fn limit(&mut self, hypothesis: usize, most: usize) {
        let futures = &mut self.0[hypothesis];
        if futures.len() <= most {
            return;
        }
        let split = |future: Future| ((LogWeight::new(future.mass), future.posterior), future.likelihood);
        let (mut weighted, likelihoods): (Vec<_>, Vec<_>) = futures.drain(..).map(split).unzip();
        let places = reduce(&mut weighted, most);
        let future = |(mass, posterior): (LogWeight, Chain)| Future {
            mass: mass.value(),
            posterior,
            likelihood: None,
        };
        futures.extend(weighted.into_iter().map(future));
        let mut taken = vec![false; most];
        for (place, likelihood) in places.into_iter().zip(likelihoods) {
            futures[place].likelihood = likelihood.filter(|_| !taken[place]);
            taken[place] = true;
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
            for Future { mass, posterior, likelihood } in &self.0[edge.to] {
                let renewed =
                    edge.whole.as_ref().zip(likelihood.as_ref()).map(|(whole, later)| later.update(whole).1);
                let (weight, mut gaussian) =
                    (mass * share, renewed.unwrap_or_else(|| posterior.followed_by(&edge.dropped)));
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
                earlier.add(
                    edge.from,
                    weight,
                    gaussian,
                    likelihood.as_ref().map(|later| carry(later, var, edge)),
                );
            }
        }
        tally.into_iter().for_each(|tally| tally.finish());
        earlier
    }

    /// Each member of a merged hypothesis meets the likelihood of each of its futures, and takes
    /// its share by Bayes' rule. A hypothesis that was not merged is its own only member.
    fn uncollapse(self, before: &Belief, into: &[usize], after: &Belief) -> Self {
        let mut members = vec![SmallVec::<[usize; 4]>::new(); after.len()];
        into.iter().enumerate().for_each(|(member, &merged)| members[merged].push(member));
        let mut earlier = Hindsight::empty(before.len());
        for ((members, merged), futures) in members.iter().zip(after).zip(self.0) {
            for Future { mass, posterior, likelihood } in futures {
                let likelihood =
                    likelihood.unwrap_or_else(|| Likelihood::ratio(&posterior, &merged.gaussian));
                let mut updated: SmallVec<[_; 4]> =
                    members.iter().map(|&member| likelihood.update(&before[member].gaussian)).collect();
                // A merged Gaussian can allow what none of its members does.
                let informed = updated.iter().any(|(fit, _)| fit.ln.is_finite())
                    && updated.iter().all(|(fit, _)| fit.ln < f64::INFINITY);
                for ((fit, _), &member) in updated.iter_mut().zip(members) {
                    *fit = if informed { *fit * before[member].weight } else { before[member].weight };
                }
                let total: LogWeight = updated.iter().map(|(weight, _)| *weight).sum();
                for (&member, (weight, posterior)) in members.iter().zip(updated) {
                    earlier.add(member, mass * (weight / total).value(), posterior, Some(likelihood.clone()));
                }
            }
        }
        earlier
    }
}

/// The likelihood before `var` joined along `edge`.
fn carry(later: &Likelihood, var: Var, edge: &Edge) -> Likelihood {
    let point = if let Outcome::Piece(density, _) = edge.outcome { density.point() } else { None };
    let before = match (point, &edge.regression) {
        (Some(x), _) if later.reads(var) => &later.through(&Chain::normal(var, x, 0.0)),
        (None, Some(own)) if later.reads(var) => return later.through(own),
        _ => later,
    };
    edge.regression
        .as_ref()
        .filter(|_| point.is_some())
        .map_or_else(|| before.clone(), |own| before.with(own))
}
