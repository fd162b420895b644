//! Answers read from the beliefs.

use std::ops::Range;
use std::sync::Arc;

use super::{CartEngine, local};
use crate::infer::family::visit_through_joint;
use crate::infer::{
    Component, Configuration, Engine, InferError, Joint, LeafVisit, Mixture, Moments, Posterior,
};
use crate::model::{Interval, Value, Var};
use crate::potential::LogWeight;
use crate::potential::rp::{Law, Laws, Rp};

/// The posterior on a run of cells where one leaf is in force: the leaf times a constant.
struct Share<'a> {
    laws: &'a Laws,
    law: &'a Law,
    run: Range<usize>,
    weight: LogWeight,
}

/// The shares of a belief, normalised. Neighbouring cells with the same constant are one run.
fn shares(belief: &Rp) -> Vec<Share<'_>> {
    let [column] = belief.columns() else { return Vec::new() };
    let Some(laws) = column.laws() else { return Vec::new() };
    let total: LogWeight = belief.terms().map(|(weight, parts)| weight * column.mass(parts[0])).sum();
    let mut terms: Vec<_> = belief.terms().map(|(weight, parts)| (parts[0], weight / total)).collect();
    terms.sort_by_key(|(part, _)| part.law);
    let mut shares = Vec::new();
    for terms in terms.chunk_by(|a, b| a.0.law == b.0.law) {
        let mut weights = vec![LogWeight::ZERO; column.axis.size];
        for &(part, weight) in terms {
            column.axis.iter(part.cells).for_each(|cell| weights[cell] = weights[cell] + weight);
        }
        let mut start = 0;
        for run in weights.chunk_by(|a, b| a == b || (a.atoms == b.atoms && (a.ln - b.ln).abs() < 1e-14)) {
            if !run[0].is_zero() && run[0].atoms == 0 {
                shares.push(Share {
                    laws,
                    law: laws.law(terms[0].0),
                    run: start..start + run.len(),
                    weight: run[0],
                });
            }
            start += run.len();
        }
    }
    shares
}

impl Share<'_> {
    fn states(&self) -> impl Iterator<Item = (usize, f64)> {
        self.run.clone().map(|state| (state, (self.weight.ln + self.law.ln_probabilities()[state]).exp()))
    }

    fn components(&self) -> impl Iterator<Item = Component> {
        let pieces = self.laws.pieces(self.law, self.run.clone()).into_iter();
        pieces.map(|(mass, density, within)| Component {
            weight: (self.weight * mass).value(),
            density,
            within,
        })
    }
}

impl CartEngine {
    fn shares(&self, var: Var) -> Vec<Share<'_>> {
        self.state.beliefs[var].as_deref().map_or_else(Vec::new, shares)
    }

    /// Refuses a variable whose clique has not heard from every side.
    pub(super) fn require(&self, var: Var) -> Result<(), InferError> {
        if self.state.beliefs[var].is_some() || self.evidence().value(var).is_some() {
            return Ok(());
        }
        Err(InferError::Unsupported(format!(
            "the marginal of {} has not been computed",
            self.model().name(var)
        )))
    }

    /// The belief of any variable: for an observed one, the posterior of its leaves.
    fn family_belief(&self, var: Var) -> Result<Arc<Rp>, InferError> {
        if let Some(belief) = &self.state.beliefs[var] {
            return Ok(belief.clone());
        }
        let Some(observation) = self.evidence().get(var).filter(|_| self.space.wants_all()) else {
            return Err(InferError::Unsupported("the statistics of families were not asked for".to_owned()));
        };
        let belief = local::potential(&self.space, var, &self.work(&[])).and_then(|local| {
            let entered = Arc::new(local.enter(var, observation));
            if entered.columns().len() == 1 {
                return Ok(entered);
            }
            let mut own = self.own(self.tree.host[var], Some(var));
            own.push(entered);
            self.belief(var, own)
        });
        belief.map_err(|stop| self.error(stop))
    }
}

impl Posterior for CartEngine {
    fn engine(&self) -> Engine {
        Engine::Cart
    }

    fn log_evidence(&self) -> f64 {
        if self.state.impossible { f64::NEG_INFINITY } else { self.state.evidence.ln }
    }

    fn write_probabilities(&self, var: Var, out: &mut [f64]) {
        out.fill(0.0);
        if let Some(value) = self.evidence().value(var) {
            out[value.state()] = 1.0;
        }
        self.shares(var).iter().flat_map(Share::states).for_each(|(state, p)| out[state] += p);
        let total = out.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        out.iter_mut().for_each(|p| *p /= total);
    }

    fn state_count(&self, var: Var) -> usize {
        self.model().state_count(var)
    }

    fn moments(&self, var: Var) -> Moments {
        self.mixture(var).unwrap_or_default().moments()
    }

    fn mixture(&self, var: Var) -> Result<Mixture, InferError> {
        self.require(var)?;
        let point = self.evidence().value(var).map(|value| Component::normal(1.0, value.real(), 0.0));
        Ok(Mixture::new(self.shares(var).iter().flat_map(Share::components).chain(point).collect()))
    }

    fn mixture_size(&self, var: Var) -> usize {
        self.shares(var).iter().map(|share| share.law.densities.len()).sum::<usize>().max(1)
    }

    fn joint(&self, vars: &[Var]) -> Result<Joint, InferError> {
        vars.iter().try_for_each(|&var| self.require(var))?;
        self.joint_of(vars).map_err(|stop| self.error(stop))
    }

    fn visit_family(&self, var: Var, visit: &mut dyn FnMut(LeafVisit)) -> Result<(), InferError> {
        let siblings = var - self.model().place(var).component..var;
        if siblings.into_iter().any(|sibling| self.evidence().value(sibling).is_none()) {
            return visit_through_joint(self, self.model(), var, None, visit);
        }
        let belief = self.family_belief(var)?;
        let known = |&parent: &Var| self.evidence().value(parent).map_or(0.0, Value::real);
        let mut values: Vec<f64> = self.model().parents(var).iter().chain([&var]).map(known).collect();
        let (own, seen) = (values.len() - 1, self.evidence().value(var));
        let mut counts = vec![0.0; self.state_count(var)];
        let mut root = vec![0.0; values.len()];
        for share in shares(&belief) {
            let leaf = share.law.leaf;
            if !counts.is_empty() {
                counts.fill(0.0);
                match seen {
                    Some(value) => counts[value.state()] = share.weight.value(),
                    None => share.states().for_each(|(state, p)| counts[state] = p),
                }
                visit(LeafVisit::States { leaf, counts: &counts, parents: &values[..own] });
            } else if seen.is_some() {
                visit(LeafVisit::Moments { leaf, weight: share.weight.value(), mean: &values, root: &root });
            } else {
                for piece in share.components().filter(|piece| piece.weight > 0.0) {
                    let Moments { mean, variance } = piece.moments();
                    (values[own], root[own]) = (mean, variance.sqrt());
                    visit(LeafVisit::Moments { leaf, weight: piece.weight, mean: &values, root: &root });
                }
            }
        }
        Ok(())
    }

    fn leaf_intervals(&self, var: Var) -> Option<Vec<(f64, usize, Interval)>> {
        let whole = |share: &Share| {
            let weight = share.components().map(|piece| piece.weight).sum();
            Some((weight, share.law.leaf, share.components().next()?.within))
        };
        Some(self.shares(var).iter().filter_map(whole).collect())
    }

    fn most_probable(&self) -> Result<Configuration, InferError> {
        if !self.space.wants_all() {
            return Err(InferError::Unsupported(
                "the most probable configuration was not asked for".to_owned(),
            ));
        }
        self.maximise().map_err(|stop| self.error(stop))
    }
}
