//! What the steps do, in words.

use super::CartEngine;
use crate::infer::Step;
use crate::infer::words::{self, listed};
use crate::model::{Observation, Var};
use crate::potential::rp::Note;
use crate::text::{from_ln, plural, thousands};

impl CartEngine {
    fn names(&self, vars: &[Var], between: &str) -> String {
        words::names(self.model(), vars, between)
    }

    pub(super) fn clique_name(&self, clique: usize) -> String {
        words::clique(self.model(), &self.tree.cliques[clique].vars)
    }

    fn finding(&self, var: Var) -> String {
        words::finding(self.model(), self.evidence(), var)
    }

    /// `p(C | A, B=t)`.
    pub(super) fn local_name(&self, var: Var, entered: bool) -> String {
        let given = |&parent: &Var| match self.evidence().value(parent) {
            Some(_) => self.finding(parent),
            None => self.model().name(parent),
        };
        let own = if entered { self.finding(var) } else { self.model().name(var) };
        match &self.model().parents(var)[..] {
            [] => format!("p({own})"),
            parents => format!("p({own} | {})", listed(parents.iter().map(given), ", ")),
        }
    }

    /// `None` for a step that this engine never takes.
    pub(super) fn describe(&self, step: &Step) -> Option<String> {
        let (from, to) = step.cliques();
        let (sender, receiver) = (self.clique_name(from), self.clique_name(to));
        let dropped = || {
            let (vars, kept) = (&self.tree.cliques[from].vars, step.vars(&self.tree));
            let open = |var: &Var| !kept.contains(var) && self.evidence().value(*var).is_none();
            match &vars.iter().copied().filter(open).collect::<Vec<_>>()[..] {
                [] => "pass its factors on".to_owned(),
                vars => format!("integrate out {}", self.names(vars, ", ")),
            }
        };
        Some(match *step {
            Step::Assign { var, .. } => format!(
                "ASSIGN {} to {receiver}, which holds its family: a term for each open leaf, multiplied by nothing yet (section 4.1)",
                self.local_name(var, false)
            ),
            Step::Enter { var, .. } => {
                let weight = match self.evidence().get(var)? {
                    Observation::Value(_) => "density at that value",
                    Observation::Likelihood(_) => "expectation of it",
                    _ => "probability of it",
                };
                format!(
                    "ENTER {} in {receiver}: each term is weighted by its leaf's {weight} (section 4.1)",
                    self.finding(var)
                )
            }
            Step::Collect { .. } => format!(
                "COLLECT from {sender} to {receiver}: {}, so that the root hears of all that lies on this side (equation 11)",
                dropped()
            ),
            Step::Distribute { .. } => format!(
                "DISTRIBUTE from {sender} to {receiver}: take the messages from every other side and {}, so that the receiver has heard everything (equation 11)",
                dropped()
            ),
            Step::Normalise { .. } => format!(
                "NORMALISE at {sender}: it has heard from every side, so its integral is the probability of the findings (equation 12)"
            ),
            _ => return None,
        })
    }

    /// The terms of the local model that a step assigns or changes.
    pub(super) fn local_terms(&self, step: &Step) -> usize {
        let (Step::Assign { var, .. } | Step::Enter { var, .. }) = *step else { return 0 };
        self.state.factors[var].as_ref().map_or(0, |factor| factor.len())
    }

    /// The working of a step that has just been applied.
    pub(super) fn working(&self, step: &Step, terms_before: usize, notes: Vec<Note>) -> Vec<String> {
        let mut lines: Vec<String> = notes.into_iter().map(|note| self.line(note)).collect();
        let terms = plural(self.local_terms(step), "term");
        lines.extend(match *step {
            Step::Assign { var, .. } => Some(format!("{} has {terms}", self.local_name(var, false))),
            Step::Enter { .. } => Some(format!("{} weighted, leaving {terms}", plural(terms_before, "term"))),
            Step::Normalise { clique } => self.state.cliques[clique]
                .up
                .as_ref()
                .map(|total| format!("the integral is {}", from_ln(total.scale.ln, 4))),
            _ => lines
                .is_empty()
                .then(|| "nothing is left to integrate: the factors pass unexpanded".to_owned()),
        });
        lines
    }

    fn line(&self, note: Note) -> String {
        let name = |var| self.model().name(var);
        let terms = |count| plural(count, "term");
        match note {
            Note::Barren { var } => {
                format!("drop {}: only its own factor mentions it, and that integrates to 1", name(var))
            }
            Note::Expanded { var, factors, terms: made, lazy } => {
                let (count, sizes) = (factors.len(), listed(factors.into_iter().map(thousands), " × "));
                let left =
                    if lazy > 0 { format!(", {} left lazy", plural(lazy, "factor")) } else { String::new() };
                format!(
                    "expand the {count} factors that mention {}: {sizes} terms meet in {}{left}",
                    name(var),
                    plural(made, "region")
                )
            }
            Note::Integrated { var, terms: before, reduced } if reduced < before => {
                format!(
                    "integrate {} out of {}; term reduction leaves {}",
                    name(var),
                    terms(before),
                    thousands(reduced)
                )
            }
            Note::Integrated { var, terms: before, .. } => {
                format!("integrate {} out of {}", name(var), terms(before))
            }
            Note::Gathered { vars, factors, terms: made } => {
                format!("multiply {factors} factors on {} into {}", self.names(&vars, ", "), terms(made))
            }
            Note::Refined { terms: before, refined } => {
                format!("cut {} that overlap into {}", terms(before), plural(refined, "exclusive region"))
            }
            Note::Coarsened { var, terms: before, coarsened } => {
                format!(
                    "merge the intervals of {} that the receiver cannot tell apart: {} become {coarsened}",
                    name(var),
                    terms(before)
                )
            }
        }
    }
}
