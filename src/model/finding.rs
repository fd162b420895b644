//! Findings, and the evidence that they add up to.

use super::{Interval, Model, Value, Var, same_value};

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub var: Var,
    pub observation: Observation,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Observation {
    State(usize),
    /// A weight per state, used as given. Set and negative findings have weights 0 and 1.
    Likelihood(Vec<f64>),
    Value(f64),
    Interval(Interval),
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct FindingError(pub String);

impl Observation {
    /// The one value that it leaves possible, if it names one.
    pub fn value(&self) -> Option<Value> {
        match *self {
            Observation::State(state) => Some(Value::State(state)),
            Observation::Value(x) => Some(Value::Real(x)),
            _ => None,
        }
    }

    /// The weight that a discrete observation gives to a state.
    pub fn weight(&self, state: usize) -> f64 {
        match self {
            Observation::State(seen) => f64::from(*seen == state),
            Observation::Likelihood(weights) => weights[state],
            _ => 1.0,
        }
    }

    /// Both observations at once, or `None` if they contradict each other.
    fn and(&self, other: &Observation, states: usize) -> Option<Observation> {
        use Observation::{Interval, Likelihood, Value};
        match (self, other) {
            (Value(x), Value(y)) => same_value(*x, *y, 0.0).then_some(Value(x.min(*y))),
            (Value(x), Interval(range)) | (Interval(range), Value(x)) => {
                range.contains(*x).then_some(Value(*x))
            }
            (Interval(a), Interval(b)) => Some(Interval(a.intersect(b))),
            _ => Some(Likelihood((0..states).map(|s| self.weight(s) * other.weight(s)).collect())),
        }
    }

    /// The plainest equal observation, or `None` if nothing satisfies it.
    fn simplified(self) -> Option<Observation> {
        match &self {
            Observation::Interval(range) if range.is_empty() => None,
            Observation::Likelihood(weights) => {
                let mut possible = weights.iter().enumerate().filter(|(_, w)| **w > 0.0);
                match (possible.next()?, possible.next()) {
                    ((state, 1.0), None) => Some(Observation::State(state)),
                    _ => Some(self),
                }
            }
            _ => Some(self),
        }
    }
}

/// At most one observation per variable. It does not depend on the order of the findings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Evidence {
    by_var: Vec<Option<Observation>>,
}

impl Evidence {
    /// `None` if the findings on one variable contradict each other.
    pub fn new(model: &Model, findings: &[Finding]) -> Option<Evidence> {
        let mut by_var = vec![None; model.len()];
        let mut repeated = Vec::new();
        for Finding { var, observation } in findings {
            if by_var[*var].replace(observation.clone().simplified()?).is_some() {
                repeated.push(*var);
            }
        }
        repeated.sort_unstable();
        repeated.dedup();
        for var in repeated {
            let mut all: Vec<_> = findings.iter().filter(|f| f.var == var).map(|f| &f.observation).collect();
            // Rounding in a product of likelihoods must not depend on the order of typing.
            all.sort_by_cached_key(|observation| format!("{observation:?}"));
            let both = |so_far: Observation, next: &&Observation| so_far.and(next, model.state_count(var));
            by_var[var] = Some(all[1..].iter().try_fold(all[0].clone(), both)?.simplified()?);
        }
        Some(Evidence { by_var })
    }

    #[inline]
    pub fn get(&self, var: Var) -> Option<&Observation> {
        self.by_var.get(var)?.as_ref()
    }

    /// The variable's value, if a finding names it.
    #[inline]
    pub fn value(&self, var: Var) -> Option<Value> {
        self.get(var)?.value()
    }

    /// In the order of the variables.
    pub fn iter(&self) -> impl Iterator<Item = (Var, &Observation)> {
        self.by_var.iter().enumerate().filter_map(|(var, observation)| Some((var, observation.as_ref()?)))
    }
}
