//! One stage of the forward pass: a variable joins every hypothesis, and its finding weighs them.

use smallvec::SmallVec;

use super::frontier::{Belief, Edge, Gathering, Hypothesis, Label, Layer, Outcome};
use super::schedule::{Seat, Stage};
use super::template::Template;
use crate::infer::InferError;
use crate::model::{Affine, Density, Dist, Interval, Leaf, Model, Observation, Value, Var, Vars, same_value};
use crate::potential::{Chain, LogWeight};

/// A stage, placed in its slice.
pub struct Join<'a> {
    model: &'a Model,
    stage: &'a Stage,
    var: Var,
    dist: &'a Dist,
    seen: Option<&'a Observation>,
    thresholds: &'a [f64],
    /// By slot.
    parents: SmallVec<[Parent<'a>; 4]>,
    dropped: Vars,
    is_sharp: bool,
    edges: Vec<Edge>,
    next: Gathering,
}

struct Parent<'a> {
    var: Var,
    seat: Seat,
    /// `None` if it is discrete.
    thresholds: Option<&'a [f64]>,
}

/// A hypothesis, and the weight of the way on from it so far.
#[derive(Clone, Copy)]
struct Source<'a> {
    index: usize,
    hypothesis: &'a Hypothesis,
    weight: LogWeight,
}

impl Source<'_> {
    fn times(self, factor: LogWeight) -> Self {
        Source { weight: self.weight * factor, ..self }
    }
}

impl<'a> Join<'a> {
    /// The stage's temporal variables lie `shift` before those of this slice.
    pub fn new<'b: 'a>(
        model: &'a Model,
        template: &'a Template,
        stage: &'a Stage,
        shift: usize,
        seen: impl Fn(Var) -> Option<&'b Observation>,
    ) -> Self {
        let placed = |var: Var| if model.constants().contains(&var) { var } else { var + shift };
        let thresholds = |var: Var| &template.roles[model.in_template(var).0].thresholds[..];
        let var = placed(stage.own.var);
        let family = model.family(var);
        let parent = |&var: &Var| Parent {
            var,
            seat: stage.before.iter().copied().find(|seat| placed(seat.var) == var).unwrap_or_default(),
            thresholds: (!model.is_discrete(var)).then(|| thresholds(var)),
        };
        Join {
            model,
            stage,
            var,
            dist: family.dist,
            seen: seen(var),
            thresholds: thresholds(var),
            parents: family.parents.iter().map(parent).collect(),
            dropped: stage.dropped.iter().map(|&var| placed(var)).collect(),
            is_sharp: template.has_sharp_leaf,
            edges: Vec::new(),
            next: Gathering::default(),
        }
    }

    pub fn edges(&self) -> usize {
        self.edges.len()
    }

    /// Adds every way on from one hypothesis.
    pub fn extend(&mut self, index: usize, hypothesis: &Hypothesis) -> Result<(), InferError> {
        let value = |slot: usize| {
            let code = self.parents[slot].seat.read(hypothesis.label.key);
            // A region stands for any value in it, so for its lower end.
            let lower_end = |at: &[f64]| code.checked_sub(1).map_or(f64::NEG_INFINITY, |below| at[below]);
            self.parents[slot].thresholds.map_or(Value::State(code), |at| Value::Real(lower_end(at)))
        };
        let leaf = &self.dist.leaves[self.dist.leaf_at(value)];
        self.leaf(Source { index, hypothesis, weight: hypothesis.weight }, leaf)
    }

    pub fn finish(self, sources: usize) -> (Layer, Belief) {
        let totals = self.next.belief.iter().map(|hypothesis| hypothesis.weight).collect();
        (Layer::Join { var: self.var, sources, edges: self.edges, totals }, self.next.belief)
    }

    fn leaf(&mut self, source: Source, leaf: &Leaf) -> Result<(), InferError> {
        match leaf {
            Leaf::Probs(p) => self.states(source, p.len(), |state| p[state].ln()),
            Leaf::Softmax(scores) => {
                let values = self.known(source, scores.iter().flatten())?;
                let ln = leaf.ln_probabilities(|slot| values[slot]);
                self.states(source, ln.len(), |state| ln[state]);
            }
            Leaf::Density(density) => self.density(source, *density)?,
            Leaf::Linear { mean, variance } if self.is_cut() => {
                let values = self.known(source, [mean])?;
                self.density(
                    source,
                    Density::Normal { mean: mean.at(|slot| values[slot]), variance: *variance },
                )?;
            }
            Leaf::Linear { mean, variance } => self.regression(source, mean, *variance),
            Leaf::Mixture(parts) => {
                for (weight, part) in parts.iter().filter(|(weight, _)| *weight > 0.0) {
                    self.leaf(source.times(LogWeight::new(*weight)), part)?;
                }
            }
            Leaf::Multi { .. } => return Err(self.beyond("it is a whole vector")),
        }
        Ok(())
    }

    /// Whether the variable is unobserved, and a split or a finding cuts its range.
    fn is_cut(&self) -> bool {
        self.seen.map_or(!self.thresholds.is_empty(), |seen| matches!(seen, Observation::Interval(_)))
    }

    fn beyond(&self, why: &str) -> InferError {
        InferError::Unsupported(format!("{} is outside the exact families: {why}", self.model.name(self.var)))
    }

    /// By slot, the values of the parents that have a weight. Each must be certain.
    fn known<'b>(
        &self,
        source: Source,
        sums: impl IntoIterator<Item = &'b Affine>,
    ) -> Result<Vec<f64>, InferError> {
        let mut values = vec![0.0; self.parents.len()];
        for &(slot, _) in sums.into_iter().flat_map(|sum| &sum.weights).filter(|(_, weight)| *weight != 0.0) {
            let parent = self.parents[slot].var;
            values[slot] = match source.hypothesis.gaussian.mean_and_variance(0, parent) {
                Some((value, 0.0)) => value,
                _ => return Err(self.beyond(&format!("it needs the value of {}", self.model.name(parent)))),
            };
        }
        Ok(values)
    }

    fn states(&mut self, source: Source, count: usize, ln: impl Fn(usize) -> f64) {
        let open = if let Some(&Observation::State(state)) = self.seen { state..state + 1 } else { 0..count };
        for state in open {
            let ln = ln(state) + self.seen.map_or(0.0, |seen| seen.weight(state).ln());
            let gaussian = source.hypothesis.gaussian.clone();
            self.add(source.times(LogWeight::from_ln(ln)), state, Outcome::State(state), None, gaussian);
        }
    }

    /// A leaf that reads nothing uncertain.
    fn density(&mut self, source: Source, density: Density) -> Result<(), InferError> {
        let before = &source.hypothesis.gaussian;
        if let Some(&Observation::Value(x)) = self.seen {
            let likelihood = match density.point() {
                Some(point) if same_value(point, x, 0.0) => LogWeight::atom(0.0),
                _ => LogWeight::from_ln(density.ln_pdf(x)),
            };
            if likelihood.ln == f64::INFINITY {
                return Err(self.beyond("its density is infinite at the finding"));
            }
            self.observed(source.times(likelihood), x, None, before.clone());
            return Ok(());
        }
        let (gaussian, joined) = match density {
            _ if !self.stage.own.in_gaussian => (before.clone(), None),
            Density::Normal { mean, variance } if variance == 0.0 || !self.is_cut() => {
                let own = Chain::normal(self.var, mean, variance);
                (before.followed_by(&own), (variance > 0.0).then_some(own))
            }
            _ => {
                return Err(
                    self.beyond("a child gives it a weight, and it is split on, bounded or not Gaussian")
                );
            }
        };
        let seen = if let Some(Observation::Interval(range)) = self.seen { *range } else { Interval::ALL };
        for region in 0..=self.thresholds.len() {
            let low = region.checked_sub(1).map_or(f64::NEG_INFINITY, |below| self.thresholds[below]);
            let high = self.thresholds.get(region).copied().unwrap_or(f64::INFINITY);
            let within = Interval::half_open(low, high).intersect(&seen);
            if !within.is_empty() {
                let mass = LogWeight::from_ln(if self.is_cut() { density.ln_mass(&within) } else { 0.0 });
                let outcome =
                    if joined.is_some() { Outcome::Gaussian } else { Outcome::Piece(density, within) };
                self.add(source.times(mass), region, outcome, joined.clone(), gaussian.clone());
            }
        }
        Ok(())
    }

    fn regression(&mut self, source: Source, mean: &Affine, variance: f64) {
        let tail: Vars = mean.weights.iter().map(|&(slot, _)| self.parents[slot].var).collect();
        let value = self.seen.and_then(Observation::value).map(Value::real);
        let own = Chain::regression(self.var, &tail, 1, |_, mut row| {
            row.add_to_intercept(mean.intercept);
            mean.weights.iter().enumerate().for_each(|(column, &(_, weight))| row.add_weight(column, weight));
            row.set_variance(variance);
            value.into_iter().for_each(|x| row.observe_at(x, self.model.rank(self.var)));
        });
        let mut gaussian = source.hypothesis.gaussian.followed_by(&own);
        let Some(x) = value else { return self.add(source, 0, Outcome::Gaussian, Some(own), gaussian) };
        let mut likelihood = LogWeight::ONE;
        gaussian.observe(self.var, |_, found| likelihood = found);
        self.observed(source.times(likelihood), x, Some(own), gaussian);
    }

    /// `gaussian` is already conditioned on the value.
    fn observed(&mut self, source: Source, x: f64, finding: Option<Chain>, gaussian: Chain) {
        let gaussian = if self.stage.own.in_gaussian {
            gaussian.followed_by(&Chain::normal(self.var, x, 0.0))
        } else {
            gaussian
        };
        let point = Outcome::Piece(Density::Normal { mean: x, variance: 0.0 }, Interval::ALL);
        self.add(
            source,
            self.thresholds.partition_point(|&threshold| threshold <= x),
            point,
            finding,
            gaussian,
        );
    }

    /// `code` is the variable's state or region.
    fn add(
        &mut self,
        source: Source,
        code: usize,
        outcome: Outcome,
        regression: Option<Chain>,
        mut gaussian: Chain,
    ) {
        let Source { index: from, hypothesis, weight } = source;
        if weight.is_zero() {
            return;
        }
        let (mut dropped, mut whole) = (Chain::unit(1), None);
        let stays = |var: Var| !self.dropped.contains(&var);
        let staying = if self.is_sharp && !gaussian.head().iter().all(|&var| stays(var)) {
            let (led, staying, is_safe) = gaussian.led_by_loosest(stays);
            let before = std::mem::replace(&mut gaussian, led);
            whole = (!is_safe).then(|| Box::new(before));
            staying
        } else {
            gaussian.lead_with(stays, |_| false)
        };
        if staying < gaussian.head().len() {
            (dropped, gaussian) = (gaussian.complement(staying), gaussian.leading(staying));
        }
        let key = self.stage.own.insert(hypothesis.label.key, code) >> self.stage.dropped_bits;
        let to = self.next.add(Hypothesis { label: Label { key, ..hypothesis.label }, weight, gaussian });
        self.edges.push(Edge { from, to, weight, outcome, regression, dropped, whole });
    }
}
