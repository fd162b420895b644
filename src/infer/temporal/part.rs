//! One connected part of a temporal model, carried from slice to slice.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::backward::Hindsight;
use super::collapse::collapse;
use super::forward::Join;
use super::frontier::{Belief, Edge, Hypothesis, Layer, certainty, groups};
use super::marginals::Marginals;
use super::schedule::{Key, Schedule, Seat};
use super::template::Template;
use super::window::Window;
use crate::infer::{InferError, Options, Solver, TooLarge};
use crate::model::{Model, Observation, Var};
use crate::potential::{Chain, LogWeight};

/// Within a slice, mixtures may grow to this multiple of what is kept between slices.
const WITHIN_SLICE: usize = 256;
/// An exact mixture of more Gaussians than this, and still multiplying, will soon fill any memory.
const LARGE_MIXTURE: usize = 1 << 9;
const MULTIPLYING: f64 = 1.2;

/// The finding on each variable.
pub type Seen<'a, 'b> = &'b dyn Fn(Var) -> Option<&'a Observation>;

pub struct Part {
    model: Arc<Model>,
    options: Options,
    /// How many Gaussians to keep per configuration.
    keep: usize,
    schedule: Schedule,
    /// Normalised.
    pub belief: Belief,
    /// How the belief came about in the latest slice.
    layers: Vec<Layer>,
    /// The same for the constants, and how many hypotheses they left.
    constants: (Vec<Layer>, usize),
    /// Those hypotheses by key.
    origins: FxHashMap<Key, usize>,
    /// Whether slices go to the ordinary engine, and the solver of the latest.
    windowed: Option<bool>,
    solver: Option<Solver>,
    /// Roughly what the latest slice took.
    bytes: f64,
    /// By how much a large exact mixture multiplied in the latest slice.
    pub swelling: Option<f64>,
}

impl Part {
    /// The parts of a model. The `held` variables share one, and stay in its frontier.
    pub fn all(model: &Arc<Model>, options: &Options, keep: Option<usize>, held: &[Var]) -> Vec<Part> {
        let template = Arc::new(Template::new(model));
        let together: Vec<Var> = held.iter().map(|&var| model.in_template(var).0).collect();
        let part = |vars: &Vec<Var>| Part {
            model: model.clone(),
            options: options.clone(),
            keep: keep.unwrap_or(usize::MAX).max(1),
            schedule: Schedule::new(model, template.clone(), vars, held),
            belief: certainty(),
            layers: Vec::new(),
            constants: (Vec::new(), 0),
            origins: FxHashMap::default(),
            windowed: None,
            solver: None,
            bytes: 0.0,
            swelling: None,
        };
        template.parts(&together).iter().map(part).collect()
    }

    /// Collapses the belief, as is due between two slices.
    pub fn collapse(&mut self) -> Option<Layer> {
        collapse(&mut self.belief, self.keep)
    }

    /// Takes in a slice, and returns the log probability of its findings given the earlier ones.
    pub fn advance(&mut self, slice: usize, seen: Seen) -> Result<f64, InferError> {
        self.options.cancel.check()?;
        let shift = self.schedule.turn_to(&self.model, slice)?;
        self.layers.clear();
        self.bytes = 0.0;
        let before = self.belief.len();
        for stage in self.schedule.stages() {
            let mut join = Join::new(&self.model, self.schedule.template(), stage, shift, seen);
            let each = edge_bytes(self.belief[0].gaussian.head().len() + 1);
            for (index, hypothesis) in self.belief.iter().enumerate() {
                join.extend(index, hypothesis)?;
                let used = each * join.edges() as f64;
                if self.bytes + used > self.options.max_memory as f64 {
                    return Err(self.too_large(
                        self.bytes + used * self.belief.len() as f64 / (index + 1) as f64,
                        slice,
                    ));
                }
            }
            self.bytes += each * join.edges() as f64;
            let (layer, belief) = join.finish(self.belief.len());
            if belief.is_empty() {
                return Err(InferError::Impossible);
            }
            self.belief = belief;
            self.layers.push(layer);
            self.layers.extend(collapse(&mut self.belief, self.keep.saturating_mul(WITHIN_SLICE)));
        }
        let total = self.normalise();
        if slice == 0 {
            self.belief
                .iter_mut()
                .enumerate()
                .for_each(|(origin, hypothesis)| hypothesis.label.origin = origin);
            self.origins = self.belief.iter().map(|h| (h.label.key, h.label.origin)).collect();
            self.constants = (std::mem::take(&mut self.layers), self.belief.len());
        }
        let growth = self.belief.len() as f64 / before as f64;
        let multiplying = self.keep == usize::MAX && before > LARGE_MIXTURE && growth > MULTIPLYING;
        let large = || groups(&self.belief).iter().any(|group| group.len() > LARGE_MIXTURE);
        self.swelling = (multiplying && large()).then_some(growth);
        Ok(total.ln)
    }

    fn normalise(&mut self) -> LogWeight {
        let total: LogWeight = self.belief.iter().map(|hypothesis| hypothesis.weight).sum();
        self.belief.iter_mut().for_each(|hypothesis| hypothesis.weight = hypothesis.weight / total);
        total
    }

    /// Whether its slices are too wide for a frontier, and have no Gaussians to carry between them.
    pub fn is_wide(&mut self) -> bool {
        *self.windowed.get_or_insert_with(|| self.schedule.suits_window(&self.model))
    }

    /// As [`Part::advance`], and reads the slice's filtered marginals.
    pub fn filter(&mut self, slice: usize, seen: Seen, marginals: &mut Marginals) -> Result<f64, InferError> {
        if slice > 0 && self.is_wide() {
            match self.filter_in_window(slice, seen, marginals) {
                Err(InferError::Unsupported(_)) => {}
                outcome => return outcome,
            }
        }
        self.collapse();
        let ln = self.advance(slice, seen)?;
        if slice > 0 && self.model.slice(slice).any(|var| marginals.wants(var)) {
            let renewed = self.layers.iter().any(Layer::needs_likelihoods);
            self.look_back(Hindsight::of(&self.belief, renewed), marginals);
        }
        Ok(ln)
    }

    fn filter_in_window(
        &mut self,
        slice: usize,
        seen: Seen,
        marginals: &mut Marginals,
    ) -> Result<f64, InferError> {
        let window = Window {
            model: &self.model,
            options: Options { engine: Some(marginals.engine), ..self.options.clone() },
            before: self.interface(slice - 1),
            vars: self.schedule.vars(&self.model, slice),
            after: self.interface(slice),
        };
        self.belief = window.advance(&self.belief, seen, &mut self.solver, marginals)?;
        // The constants lead every frontier, in the same order.
        let constants = self.interface(0);
        for label in self.belief.iter_mut().map(|hypothesis| &mut hypothesis.label) {
            let fields =
                constants.iter().zip(&window.after).map(|(first, now)| first.field(now.read(label.key)));
            label.origin = self.origins[&fields.fold(0, |key, field| key | field)];
        }
        Ok(self.normalise().ln)
    }

    /// Refuses now if so many more slices like this one would pass the memory limit.
    pub fn check_ahead(&self, slice: usize, more: usize) -> Result<(), InferError> {
        let needed = self.swelling.map_or(0.0, |growth| self.bytes * growth.powf(more as f64));
        if needed > self.options.max_memory as f64 { Err(self.too_large(needed, slice)) } else { Ok(()) }
    }

    /// Reads the marginals of the latest slice from the posterior of its belief, and returns the
    /// posterior of the belief before it.
    pub fn look_back(&self, hindsight: Hindsight, marginals: &mut Marginals) -> Hindsight {
        hindsight.back_through(&self.layers, self.keep.saturating_mul(WITHIN_SLICE), marginals)
    }

    /// Reads the marginals of the constants, given every finding so far.
    pub fn read_constants(&self, marginals: &mut Marginals) {
        let mut hindsight = Hindsight::empty(self.constants.1);
        for Hypothesis { label, weight, gaussian } in &self.belief {
            let constants = gaussian.clone().stable_marginal(|var| self.model.constants().contains(&var));
            hindsight.add(label.origin, weight.value(), constants, None);
        }
        hindsight.back_through(&self.constants.0, usize::MAX, marginals);
    }

    /// The frontier after a slice.
    pub fn interface(&self, slice: usize) -> Vec<Seat> {
        self.schedule.interface(&self.model, slice + 1)
    }

    pub fn belief_bytes(&self) -> f64 {
        let each =
            size_of::<Hypothesis>() as f64 + Chain::bytes(self.belief[0].gaussian.head().len(), 0, 1.0);
        each * self.belief.len() as f64
    }

    pub fn too_large(&self, needed: f64, slice: usize) -> InferError {
        let largest = self.interface(slice).iter().map(|seat| self.model.name(seat.var)).collect();
        let temporal = self.keep == usize::MAX;
        InferError::TooLarge(TooLarge { needed, limit: self.options.max_memory, largest, temporal })
    }
}

/// An edge, the hypothesis that it leads to, and its share of the backward pass.
fn edge_bytes(dimensions: usize) -> f64 {
    (size_of::<Edge>() + size_of::<Hypothesis>()) as f64 + Chain::bytes(dimensions, 0, 2.0)
}
