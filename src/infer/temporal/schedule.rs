//! The stages of a slice. Each adds one variable to the frontier and drops those that nothing reads later.
//!
//! The frontier is sorted by when its variables leave, the first to leave last, so that dropping is
//! a shift of a hypothesis's key.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::order::narrow_order;
use super::template::Template;
use crate::infer::InferError;
use crate::model::{Model, Var};

/// The states of the frontier's discrete variables and the regions of its split ones, as bit fields.
pub type Key = u128;

/// Where a variable of the frontier is kept.
#[derive(Clone, Copy, Debug, Default)]
pub struct Seat {
    pub var: Var,
    shift: u32,
    bits: u32,
    pub in_gaussian: bool,
}

impl Seat {
    pub fn read(&self, key: Key) -> usize {
        (key >> self.shift) as usize & ((1 << self.bits) - 1)
    }

    /// The key in which this seat holds `code`, and the others zero.
    pub fn field(&self, code: usize) -> Key {
        (code as Key) << self.shift
    }

    /// The key with this seat's field inserted.
    pub fn insert(&self, key: Key, code: usize) -> Key {
        let (below, code) = (key & ((1 << self.shift) - 1), code & ((1 << self.bits) - 1));
        (key - below) << self.bits | (code as Key) << self.shift | below
    }
}

pub struct Stage {
    /// The frontier before it.
    pub before: Vec<Seat>,
    /// The variable that joins, among those of `before`.
    pub own: Seat,
    pub dropped_bits: u32,
    /// The variables that leave, perhaps its own too.
    pub dropped: Vec<Var>,
}

/// The stages of one part of a model, slice by slice. Slice 0 holds the constants.
pub struct Schedule {
    template: Arc<Template>,
    constants: Vec<Var>,
    temporal: Vec<Var>,
    /// Each variable's place in `constants` or `temporal`.
    turn: FxHashMap<Var, usize>,
    /// Variables that never leave the frontier, so that their joint can be read at the end.
    held: Vec<Var>,
    /// The slice that `stages` were made for. From some slice on, all have the same.
    made_for: Option<usize>,
    stages: Vec<Stage>,
}

impl Schedule {
    pub fn new(model: &Model, template: Arc<Template>, part: &[Var], held: &[Var]) -> Self {
        let (constants, temporal) =
            part.split_at(part.partition_point(|var| model.constants().contains(var)));
        let [constants, temporal] =
            [constants, temporal].map(|vars| narrow_order(model, &template.roles, vars));
        let turns = [&constants, &temporal].into_iter().flat_map(|vars| vars.iter().copied().zip(0..));
        let turn: FxHashMap<Var, usize> = turns.collect();
        let held = held.iter().copied().filter(|&var| turn.contains_key(&model.in_template(var).0)).collect();
        Schedule { template, constants, temporal, turn, held, made_for: None, stages: Vec::new() }
    }

    pub fn template(&self) -> &Template {
        &self.template
    }

    /// Readies [`Schedule::stages`] for a slice. Their temporal variables lie this many before the slice's own.
    pub fn turn_to(&mut self, model: &Model, slice: usize) -> Result<usize, InferError> {
        let like = if self.held.is_empty() { slice.min(self.template.max_lag + 1) } else { slice };
        if self.made_for != Some(like) {
            self.stages = self.make(model, like)?;
            self.made_for = Some(like);
        }
        Ok((slice - like) * model.slice_width())
    }

    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// Whether only discrete variables link slices whose frontier grows wide.
    pub fn suits_window(&self, model: &Model) -> bool {
        const WIDE: f64 = 4096.0;
        let steady = (self.template.max_lag + 1).min(model.slices().unwrap_or(1));
        let links = self.interface(model, steady);
        let size = |seats: &[Seat]| seats.iter().map(|seat| f64::from(seat.bits)).sum::<f64>().exp2();
        let edges = |stage: &Stage| size(&stage.before) * size(&[stage.own]);
        !self.template.has_point_masses
            && links.iter().all(|seat| model.is_discrete(seat.var))
            && size(&links) < Key::MAX as f64
            && self.make(model, steady).map_or(true, |stages| stages.iter().map(edges).sum::<f64>() > WIDE)
    }

    /// The frontier between the slice before this one and this one.
    pub fn interface(&self, model: &Model, slice: usize) -> Vec<Seat> {
        let recent = (slice.saturating_sub(self.template.max_lag).max(1)..slice).chain(0..slice.min(1));
        let held = self.held.iter().copied().filter(|&var| model.in_template(var).1 < slice);
        let mut vars: Vec<Var> = recent.flat_map(|earlier| self.vars(model, earlier)).chain(held).collect();
        vars.retain(|&var| self.leaves(model, var).0 >= slice);
        self.seat(model, vars)
    }

    pub fn vars(&self, model: &Model, slice: usize) -> Vec<Var> {
        match slice {
            0 => self.constants.clone(),
            _ => self.temporal.iter().map(|var| var + (slice - 1) * model.slice_width()).collect(),
        }
    }

    fn make(&self, model: &Model, slice: usize) -> Result<Vec<Stage>, InferError> {
        let (mut before, mut stages) = (self.interface(model, slice), Vec::new());
        for (turn, var) in self.vars(model, slice).into_iter().enumerate() {
            let all = self.seat(model, before.iter().map(|seat| seat.var).chain([var]).collect());
            if all.first().is_some_and(|top| top.shift + top.bits >= Key::BITS) {
                let why =
                    format!("too many variables are linked at {} to filter slice by slice", model.name(var));
                return Err(InferError::Unsupported(why));
            }
            let (staying, leaving) =
                all.split_at(all.partition_point(|s| self.leaves(model, s.var) > (slice, turn)));
            let own = all.iter().copied().find(|seat| seat.var == var).unwrap_or_default();
            let dropped_bits = leaving.iter().map(|seat| seat.bits).sum();
            let dropped = leaving.iter().map(|seat| seat.var).collect();
            let after = self.seat(model, staying.iter().map(|seat| seat.var).collect());
            stages.push(Stage { before: std::mem::replace(&mut before, after), own, dropped_bits, dropped });
        }
        Ok(stages)
    }

    /// The slice and the turn of the last stage that needs a variable.
    fn leaves(&self, model: &Model, var: Var) -> (usize, usize) {
        let (index, slice) = model.in_template(var);
        let children = &self.template.roles[index].children;
        let always = slice == 0 && children.iter().any(|(child, _)| !model.constants().contains(child));
        if always || self.held.contains(&var) {
            return (usize::MAX, 0);
        }
        let reads = children.iter().map(|(child, lag)| (slice + lag, self.turn[child]));
        reads.fold((slice, self.turn[&index]), Ord::max)
    }

    fn seat(&self, model: &Model, mut vars: Vec<Var>) -> Vec<Seat> {
        vars.sort_by_cached_key(|&var| (Reverse(self.leaves(model, var)), model.rank(var)));
        vars.dedup();
        let seat = |var: Var| {
            let role = &self.template.roles[model.in_template(var).0];
            let codes = model.state_count(var).max(role.thresholds.len() + 1);
            let in_gaussian = !model.is_discrete(var) && (role.weighted || self.held.contains(&var));
            Seat { var, shift: 0, bits: codes.next_power_of_two().ilog2(), in_gaussian }
        };
        let mut seats: Vec<Seat> = vars.into_iter().map(seat).collect();
        let mut shift = 0;
        for seat in seats.iter_mut().rev() {
            seat.shift = shift;
            shift += seat.bits;
        }
        seats
    }
}
