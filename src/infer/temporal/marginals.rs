//! Marginals kept as they are found, since no one junction tree holds them all.

use std::ops::Range;
use std::sync::Arc;

use super::Question;
use crate::infer::{
    Component, Configuration, Engine, InferError, Joint, LeafVisit, Mixture, Moments, Posterior, Sampled,
    Wanted,
};
use crate::model::{Model, Var};

/// The marginals of a run of variables. Those that were not wanted read as zeros.
pub struct Marginals {
    pub(super) model: Arc<Model>,
    pub(super) engine: Engine,
    pub(super) collapsed: Option<usize>,
    pub(super) sampled: Option<Sampled>,
    pub(super) log_evidence: f64,
    /// The slice that the forward pass takes next, from 0 for the constants.
    pub(super) next: usize,
    /// What joints are computed from. A stream has forgotten it.
    question: Option<Question>,
    first: Var,
    /// For each wanted variable from `first`, its part of `probabilities` or `components`.
    places: Vec<Option<Range<usize>>>,
    probabilities: Vec<f64>,
    components: Vec<Component>,
    /// Marginals that an ordinary engine gave in place of the above.
    pub(super) copied: rustc_hash::FxHashMap<Var, Copied>,
}

pub(super) struct Copied {
    pub probabilities: Vec<f64>,
    pub moments: Moments,
    pub mixture: Result<Mixture, InferError>,
    pub mixture_size: usize,
    pub standard_errors: Vec<f64>,
}

/// Adds up one variable's marginal.
pub struct Tally<'a> {
    marginals: &'a mut Marginals,
    var: Var,
    start: usize,
}

impl Marginals {
    pub(super) fn new(model: Arc<Model>, engine: Engine, collapsed: Option<usize>) -> Self {
        Marginals {
            model,
            engine,
            collapsed,
            sampled: None,
            log_evidence: 0.0,
            next: 0,
            question: None,
            first: 0,
            places: Vec::new(),
            probabilities: Vec::new(),
            components: Vec::new(),
            copied: Default::default(),
        }
    }

    pub(super) fn answering(self, question: Question) -> Box<dyn Posterior> {
        Box::new(Marginals { question: Some(question), ..self })
    }

    /// Forgets every marginal, and makes room for the wanted ones among `vars`.
    pub(super) fn reset(&mut self, vars: Range<Var>, wanted: &Wanted) {
        self.first = vars.start;
        self.probabilities.clear();
        self.components.clear();
        self.places.clear();
        self.places.resize(vars.len(), matches!(wanted, Wanted::All | Wanted::Families).then_some(0..0));
        if let Wanted::Vars(named) = wanted {
            named
                .iter()
                .filter(|var| vars.contains(var))
                .for_each(|var| self.places[var - vars.start] = Some(0..0));
        }
    }

    pub(super) fn wants(&self, var: Var) -> bool {
        self.place(var).is_some()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.places[..])
            + size_of_val(&self.probabilities[..])
            + size_of_val(&self.components[..])
    }

    fn place(&self, var: Var) -> Option<Range<usize>> {
        self.places.get(var.checked_sub(self.first)?)?.clone()
    }

    fn parts(&self, var: Var) -> &[Component] {
        self.components.get(self.place(var).unwrap_or_default()).unwrap_or_default()
    }

    /// `None` if the variable is not wanted.
    pub(super) fn tally(&mut self, var: Var) -> Option<Tally<'_>> {
        self.place(var)?;
        let states = self.model.state_count(var);
        let start = if states > 0 { self.probabilities.len() } else { self.components.len() };
        self.probabilities.extend(std::iter::repeat_n(0.0, states));
        Some(Tally { marginals: self, var, start })
    }
}

impl Tally<'_> {
    pub fn state(&mut self, state: usize, probability: f64) {
        self.marginals.probabilities[self.start + state] += probability;
    }

    pub fn piece(&mut self, new: Component) {
        match self.marginals.components[self.start..].last_mut() {
            Some(last) if (last.density, last.within) == (new.density, new.within) => {
                last.weight += new.weight
            }
            _ => self.marginals.components.extend((new.weight > 0.0).then_some(new)),
        }
    }

    /// Removes the rounding error from the total.
    pub fn finish(self) {
        let Marginals { model, first, places, probabilities, components, .. } = self.marginals;
        let end = if model.is_discrete(self.var) {
            let total: f64 = probabilities[self.start..].iter().sum();
            probabilities[self.start..].iter_mut().for_each(|p| *p /= total);
            probabilities.len()
        } else if let [only] = &mut components[self.start..] {
            only.weight = 1.0;
            components.len()
        } else {
            let mixture = Mixture::new(components.split_off(self.start));
            components.extend(mixture.components);
            components.len()
        };
        places[self.var - *first] = Some(self.start..end);
    }
}

impl Posterior for Marginals {
    fn engine(&self) -> Engine {
        self.engine
    }

    fn sampled(&self) -> Option<Sampled> {
        self.sampled
    }

    fn collapsed(&self) -> Option<usize> {
        self.collapsed
    }

    fn log_evidence(&self) -> f64 {
        self.log_evidence
    }

    fn write_probabilities(&self, var: Var, out: &mut [f64]) {
        let own = || &self.probabilities[self.place(var).unwrap_or_default()];
        let found = self.copied.get(&var).map_or_else(own, |copied| &copied.probabilities);
        out.iter_mut().zip(found).for_each(|(out, p)| *out = *p);
    }

    fn state_count(&self, var: Var) -> usize {
        self.model.state_count(var)
    }

    fn moments(&self, var: Var) -> Moments {
        match (self.copied.get(&var), self.parts(var)) {
            (Some(copied), _) => copied.moments,
            (_, []) => Moments::default(),
            (_, [only]) => only.moments(),
            (_, parts) => Mixture { components: parts.to_vec() }.moments(),
        }
    }

    fn mixture(&self, var: Var) -> Result<Mixture, InferError> {
        let own = || Ok(Mixture { components: self.parts(var).to_vec() });
        self.copied.get(&var).map_or_else(own, |copied| copied.mixture.clone())
    }

    fn mixture_size(&self, var: Var) -> usize {
        self.copied.get(&var).map_or(self.parts(var).len(), |copied| copied.mixture_size)
    }

    fn standard_errors(&self, var: Var) -> Vec<f64> {
        self.copied.get(&var).map(|copied| copied.standard_errors.clone()).unwrap_or_default()
    }

    fn joint(&self, vars: &[Var]) -> Result<Joint, InferError> {
        self.question.as_ref().ok_or_else(|| lacks("joints"))?.joint(vars, self.sampled.is_some())
    }

    fn visit_family(&self, _var: Var, _visit: &mut dyn FnMut(LeafVisit)) -> Result<(), InferError> {
        Err(lacks("statistics of families"))
    }

    fn most_probable(&self) -> Result<Configuration, InferError> {
        Err(lacks("most probable explanation"))
    }
}

fn lacks(what: &str) -> InferError {
    InferError::Unsupported(format!("an answer found slice by slice has no {what}"))
}
