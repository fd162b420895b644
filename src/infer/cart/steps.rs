//! The engine's steps: their order, their rules, and what each one changes.

use std::sync::Arc;

use super::{CartEngine, State, local};
use crate::graph::JunctionTree;
use crate::infer::{InferError, Move, PotentialView, Propagation, Site, Step, StepRecord};
use crate::model::Var;
use crate::potential::rp::{Combine, Stop, Work};

const NO_PUSH: &str = "The CART engine has no PUSH: a finding enters its own tree, wherever that lies.";

impl CartEngine {
    /// The local models and findings that a clique still lacks.
    fn preparation(&self, clique: usize) -> impl Iterator<Item = Step> {
        let vars = self.tree.cliques[clique].assigned.iter().filter(|&&var| self.space.is_relevant(var));
        let steps = vars.flat_map(move |&var| [Step::Assign { var, clique }, Step::Enter { var, clique }]);
        steps.filter(|step| !self.is_done(step))
    }

    fn is_done(&self, step: &Step) -> bool {
        match *step {
            Step::Assign { var, .. } => self.state.factors[var].is_some(),
            Step::Enter { var, .. } => self.state.entered[var] || self.evidence().get(var).is_none(),
            Step::Collect { from: clique, .. } | Step::Normalise { clique } => {
                self.state.cliques[clique].up.is_some()
            }
            Step::Distribute { to, .. } => self.state.cliques[to].down.is_some(),
            _ => false,
        }
    }

    /// A neighbour of a message's sender, other than its receiver, that has not yet sent its own.
    fn unheard(&self, step: &Step) -> Option<usize> {
        let (from, to) = step.cliques();
        let (clique, state) = (&self.tree.cliques[from], &self.state.cliques[from]);
        let silent = |&child: &usize| child != to && self.state.cliques[child].up.is_none();
        let child = (state.waiting > 0).then(|| clique.children.iter().copied().find(silent)).flatten();
        child.or(clique.parent.filter(|&parent| parent != to && state.down.is_none()))
    }

    /// The rule that forbids a step now, if one does.
    fn objection(&self, step: &Step) -> Option<String> {
        let sender = step.cliques().0;
        match *step {
            Step::Push { .. } | Step::Merge { .. } | Step::Observe { .. } => Some(NO_PUSH.to_owned()),
            _ if self.is_done(step) => Some("That has been done already, and doing it again would change nothing.".to_owned()),
            Step::Assign { .. } => None,
            Step::Enter { var, .. } => self.state.factors[var]
                .is_none()
                .then(|| format!("The tree of {} must be assigned before its finding enters.", self.model().name(var))),
            _ => self.unheard(step).map(|other| {
                let (sender, other) = (self.clique_name(sender), self.clique_name(other));
                format!("{sender} has not heard from {other}: a clique sends only when all its other neighbours have.")
            }),
        }
    }

    fn run(&mut self, step: &Step, work: &mut Work) -> Result<(), InferError> {
        self.options.cancel.check()?;
        if let Some(rule) = self.objection(step) {
            return Err(InferError::Unsupported(rule));
        }
        let (from, to) = step.cliques();
        let done = match *step {
            Step::Assign { var, .. } => self.assign(var, work),
            Step::Enter { var, .. } => {
                self.enter(var);
                Ok(())
            }
            _ if self.state.cliques[from].pending > 0 => {
                let rule =
                    format!("{} must have its trees and findings before it sends.", self.clique_name(from));
                return Err(InferError::Unsupported(rule));
            }
            Step::Distribute { .. } => self.distribute(from, to, work),
            _ => self.collect(from, work),
        };
        done.and_then(|()| self.settle(to)).map_err(|stop| self.error(stop))
    }

    fn assign(&mut self, var: Var, work: &Work) -> Result<(), Stop> {
        let factor = Arc::new(local::potential(&self.space, var, work)?);
        self.state.hold([&factor]);
        self.state.factors[var] = Some(factor);
        self.state.cliques[self.tree.host[var]].pending -= 1;
        Ok(())
    }

    fn enter(&mut self, var: Var) {
        let (Some(factor), Some(observation)) = (&self.state.factors[var], self.space.evidence.get(var))
        else {
            return;
        };
        let mut entered = factor.enter(var, observation);
        if observation.value().is_some() {
            entered = entered.integrate(var, Combine::Sum);
        }
        self.state.impossible |= entered.is_empty();
        self.state.factors[var] = Some(Arc::new(entered));
        self.state.entered[var] = true;
        self.state.cliques[self.tree.host[var]].pending -= 1;
    }
}

impl Propagation for CartEngine {
    fn tree(&self) -> &Arc<JunctionTree> {
        &self.tree
    }

    fn schedule(&self) -> Vec<Step> {
        let cliques = || self.tree.cliques.iter().map(|clique| clique.parent).enumerate();
        let upward = cliques().rev().map(|(from, parent)| match parent {
            Some(to) => Step::Collect { from, to },
            None => Step::Normalise { clique: from },
        });
        let downward = cliques().filter(|&(to, _)| self.needed[to]);
        let downward = downward.filter_map(|(to, parent)| Some(Step::Distribute { from: parent?, to }));
        let messages = upward.chain(downward).filter(|step| !self.is_done(step));
        cliques().flat_map(|(clique, _)| self.preparation(clique)).chain(messages).collect()
    }

    fn apply(&mut self, step: &Step) -> Result<(), InferError> {
        self.run(step, &mut self.work(&[]))
    }

    fn record(&mut self, step: &Step) -> Result<StepRecord, InferError> {
        let site = Site::Clique(step.cliques().1);
        let before = self.potential(site);
        let mut work = Work { notes: Some(Vec::new()), ..self.work(&[]) };
        let terms_before = self.local_terms(step);
        self.run(step, &mut work)?;
        let working = self.working(step, terms_before, work.notes.unwrap_or_default());
        Ok(StepRecord {
            site,
            before,
            message: self.message_view(step),
            after: self.potential(site),
            working,
        })
    }

    fn restart(&mut self) {
        self.state = State::new(&self.space, &self.tree);
    }

    fn by_hand(&self, wish: Move) -> Result<Vec<Step>, String> {
        let (Move::Collect(child) | Move::Distribute(child)) = wish else { return Err(NO_PUSH.to_owned()) };
        let Some(parent) = self.tree.cliques[child].parent else {
            return Err(format!("{} is a root: no edge lies above it.", self.clique_name(child)));
        };
        let step = match wish {
            Move::Collect(_) => Step::Collect { from: child, to: parent },
            _ => Step::Distribute { from: parent, to: child },
        };
        match self.objection(&step) {
            Some(rule) => Err(rule),
            None => Ok(self.preparation(step.cliques().0).chain([step]).collect()),
        }
    }

    fn sentence(&self, step: &Step) -> String {
        self.describe(step).unwrap_or_else(|| NO_PUSH.to_owned())
    }

    fn is_impossible(&self) -> bool {
        self.state.impossible
    }

    fn is_ready(&self, var: Option<Var>) -> bool {
        let settled = |var: Var| self.state.beliefs[var].is_some() || self.evidence().value(var).is_some();
        self.state.roots_left == 0 && var.is_none_or(|var| !self.state.impossible && settled(var))
    }

    fn potential(&self, site: Site) -> PotentialView {
        match site {
            Site::Clique(clique) => self.clique_view(clique),
            Site::Separator(child) => self.separator_view(child),
        }
    }
}
