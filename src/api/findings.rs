//! Findings by name, before they meet a network.

use super::{Error, Result};
use crate::format::suggest;
use crate::model::{Finding, Model, Observation, Var};

/// What is known, for [`Solver::query`](crate::Solver::query). The order does not matter, and
/// findings on the same variable all hold. Names are checked by the query.
///
/// A variable is a node `"x"`, a component `"x.speed"`, or in time `"x@3"` or `"x.speed@3"`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Findings(Vec<Entry>);

#[derive(Clone, Debug)]
enum Entry {
    Text(String),
    Scenario(String),
    Seen(String, Seen),
}

/// One state or one number.
#[derive(Clone, Debug)]
pub(super) enum Seen {
    State(String),
    Value(f64),
}

impl Findings {
    /// No findings.
    pub fn new() -> Self {
        Findings::default()
    }

    /// A discrete variable is in this state. Both names are taken literally.
    pub fn state(self, variable: impl Into<String>, state: impl Into<String>) -> Self {
        self.and(Entry::Seen(variable.into(), Seen::State(state.into())))
    }

    /// A continuous variable has this value.
    pub fn value(self, variable: impl Into<String>, value: f64) -> Self {
        self.and(Entry::Seen(variable.into(), Seen::Value(value)))
    }

    /// One finding, written as on the command line.
    ///
    /// | Form | Meaning |
    /// |---|---|
    /// | `W=industrial`, `age=young\|adult`, `W!=household` | A state, one of several, any other |
    /// | `B~0.2,0.9` | A likelihood for each state |
    /// | `L=1.1` | A value |
    /// | `A>3`, `A<=0`, `0.5<D<2` | An interval |
    pub fn text(self, finding: impl Into<String>) -> Self {
        self.and(Entry::Text(finding.into()))
    }

    /// The findings of a scenario that the network declares.
    pub fn scenario(self, name: impl Into<String>) -> Self {
        self.and(Entry::Scenario(name.into()))
    }

    fn and(mut self, entry: Entry) -> Self {
        self.0.push(entry);
        self
    }

    pub(super) fn resolve(&self, model: &Model) -> Result<Vec<Finding>> {
        let mut findings = Vec::with_capacity(self.0.len());
        for entry in &self.0 {
            match entry {
                Entry::Text(text) => findings.push(Finding::parse(model, text).map_err(Error::input)?),
                Entry::Scenario(name) => findings.extend(model.scenario(name).map_err(Error::input)?),
                Entry::Seen(name, seen) => findings.push(seen.on(model, variable(model, name)?, name)?),
            }
        }
        Ok(findings)
    }
}

impl Seen {
    pub(super) fn on(&self, model: &Model, var: Var, name: &str) -> Result<Finding> {
        let observation = match (self, model.states(var)) {
            (Seen::State(state), Some(states)) => match states.iter().position(|known| known == state) {
                Some(index) => Ok(Observation::State(index)),
                None => Err(format!("has no state `{state}`{}", suggest(state, states))),
            },
            (Seen::Value(x), None) if x.is_finite() => Ok(Observation::Value(*x)),
            (Seen::Value(x), None) => Err(format!("cannot be {x}: a value is a finite number")),
            (Seen::State(_), None) => Err("is continuous, so it takes a value and not a state".to_owned()),
            (Seen::Value(_), Some(_)) => Err("is discrete, so it takes a state and not a value".to_owned()),
        };
        let observation = observation.map_err(|why| Error::input(format!("`{name}` {why}")))?;
        Ok(Finding { var, observation })
    }
}

pub(super) fn variable(model: &Model, name: &str) -> Result<Var> {
    model.var(name).ok_or_else(|| Error::input(model.not_a_variable(name)))
}
