//! How the engines name things in their sentences.

use crate::model::{Evidence, Finding, Model, Observation, Var};

/// A list longer than this ends in a count.
const LISTED: usize = 8;

pub fn listed(items: impl ExactSizeIterator<Item = String>, between: &str) -> String {
    let more = items.len().saturating_sub(LISTED);
    let shown = items.take(LISTED).chain((more > 0).then(|| format!("… {more} more")));
    shown.collect::<Vec<_>>().join(between)
}

pub fn names(model: &Model, vars: &[Var], between: &str) -> String {
    listed(vars.iter().map(|&var| model.name(var)), between)
}

/// `{B W E D}`.
pub fn clique(model: &Model, vars: &[Var]) -> String {
    format!("{{{}}}", names(model, vars, " "))
}

/// The variable's finding as it would be typed, or its name if it has none.
pub fn finding(model: &Model, evidence: &Evidence, var: Var) -> String {
    let text = |seen: &Observation| Finding { var, observation: seen.clone() }.text(model);
    evidence.get(var).map_or_else(|| model.name(var), text)
}
