//! A propagation that can be stepped both ways.
//!
//! There is one tree and a list of steps. Going back restarts the tree and replays the list.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Breakpoint;
use crate::graph::JunctionTree;
use crate::infer::{InferError, Move, Propagation, Step, StepRecord};
use crate::model::{Model, Var, Vars};

/// Sentences are written for this many steps on each side of the present one.
const NEARBY: usize = 100;

/// Hears how many steps of how many are done, and can stop the work.
pub type Pace<'a> = &'a mut dyn FnMut(usize, usize) -> Result<(), InferError>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Travel {
    /// Steps forward or back. The live answer lies one past the last step.
    By(isize),
    /// To the state after this many steps.
    To(usize),
    Live,
}

pub struct Timeline {
    propagation: Box<dyn Propagation>,
    steps: Arc<[Step]>,
    applied: usize,
    live: bool,
    /// What the last applied step did, if it was recorded.
    record: Option<StepRecord>,
    /// How many steps it takes to show the findings impossible.
    zero_at: Option<usize>,
}

/// Where a timeline stands.
pub struct Progress {
    pub tree: Arc<JunctionTree>,
    pub steps: Arc<[Step]>,
    pub applied: usize,
    pub live: bool,
    pub record: Option<StepRecord>,
    /// The number, from 1, of the step at which the probability becomes zero.
    pub zero_at: Option<usize>,
    /// By clique: whether its COLLECT message has gone to its parent.
    pub collected: Vec<bool>,
    /// By clique: whether the DISTRIBUTE message has come from its parent.
    pub distributed: Vec<bool>,
    /// What PUSH has added to cliques.
    pub pushed_into: FxHashMap<usize, Vars>,
    /// What PUSH has added to the separators above cliques.
    pub pushed_out_of: FxHashMap<usize, Vars>,
    first_sentence: usize,
    sentences: Vec<String>,
}

impl Progress {
    /// The step on show: the last one applied, unless the answer is live.
    pub fn current(&self) -> Option<&Step> {
        self.steps.get(self.applied.checked_sub(1).filter(|_| !self.live)?)
    }

    /// The sentence of a step near the present one, by index.
    pub fn sentence(&self, index: usize) -> &str {
        index
            .checked_sub(self.first_sentence)
            .and_then(|at| self.sentences.get(at))
            .map_or("", String::as_str)
    }
}

impl Timeline {
    pub fn new(propagation: Box<dyn Propagation>) -> Self {
        let steps = propagation.schedule().into();
        let zero_at = propagation.is_impossible().then_some(0);
        Timeline { propagation, steps, applied: 0, live: false, record: None, zero_at }
    }

    pub fn propagation(&self) -> &dyn Propagation {
        &*self.propagation
    }

    pub fn into_propagation(self) -> Box<dyn Propagation> {
        self.propagation
    }

    pub fn is_finished(&self) -> bool {
        self.applied == self.steps.len()
    }

    /// Makes several journeys as one, so that a held key costs a single replay.
    pub fn travel(&mut self, journeys: &[Travel], pace: Pace) -> Result<(), InferError> {
        let end = self.steps.len() + 1;
        let target =
            journeys.iter().fold(self.applied + usize::from(self.live), |at, journey| match *journey {
                Travel::By(steps) => at.saturating_add_signed(steps).min(end),
                Travel::To(applied) => applied.min(end - 1),
                Travel::Live => end,
            });
        if target < end {
            return self.show(target, pace);
        }
        self.advance(end - 1, false, pace)?;
        self.live = true;
        Ok(())
    }

    /// Runs to the next breakpoint, which it returns, or to the answer. From there it starts again.
    pub fn run<'a>(
        &mut self,
        model: &Model,
        breakpoints: &'a [Breakpoint],
        pace: Pace,
    ) -> Result<Option<&'a Breakpoint>, InferError> {
        if self.live && !breakpoints.is_empty() {
            self.restart();
        }
        let (start, tree) = (self.applied, self.propagation.tree());
        let mut stop = self.steps.iter().enumerate().skip(start).find_map(|(index, step)| {
            Some((index + 1, breakpoints.iter().find(|point| point.matches(model, tree, step))?))
        });
        if let Some(zero) = breakpoints.iter().find(|point| **point == Breakpoint::Zero) {
            let limit = stop.map_or(self.steps.len(), |(at, _)| at);
            if self.zero_at.is_none() {
                self.advance(limit, true, pace)?;
            }
            stop = self.zero_at.filter(|at| (start + 1..=limit).contains(at)).map(|at| (at, zero)).or(stop);
        }
        self.travel(&[stop.map_or(Travel::Live, |(at, _)| Travel::To(at))], pace)?;
        Ok(stop.map(|(_, point)| point))
    }

    /// Makes a move and plans the rest afresh. The inner error names the rule that forbids it.
    pub fn by_hand(&mut self, wish: Move, pace: Pace) -> Result<Result<(), String>, InferError> {
        let moves = match self.propagation.by_hand(wish) {
            Ok(moves) => moves,
            Err(rule) => return Ok(Err(rule)),
        };
        self.steps = [&self.steps[..self.applied], &moves].concat().into();
        self.zero_at = self.zero_at.filter(|&at| at <= self.applied);
        self.show(self.steps.len(), pace)?;
        self.steps = [&self.steps[..], &self.propagation.schedule()].concat().into();
        Ok(Ok(()))
    }

    pub fn progress(&self) -> Progress {
        let tree = self.propagation.tree().clone();
        let first_sentence = self.applied.saturating_sub(NEARBY);
        let nearby = self.steps[first_sentence..].iter().take(2 * NEARBY);
        let mut progress = Progress {
            steps: self.steps.clone(),
            applied: self.applied,
            live: self.live,
            record: self.record.clone().filter(|_| !self.live),
            zero_at: self.zero_at,
            collected: vec![false; tree.cliques.len()],
            distributed: vec![false; tree.cliques.len()],
            pushed_into: FxHashMap::default(),
            pushed_out_of: FxHashMap::default(),
            first_sentence,
            sentences: nearby.map(|step| self.propagation.sentence(step)).collect(),
            tree: tree.clone(),
        };
        for step in &self.steps[..self.applied] {
            match step {
                Step::Collect { from, .. } => progress.collected[*from] = true,
                Step::Distribute { to, .. } => progress.distributed[*to] = true,
                Step::Push { from, to, vars } => {
                    add_new(progress.pushed_into.entry(*to).or_default(), vars, &tree.cliques[*to].vars);
                    let separator = &tree.cliques[*from].separator;
                    add_new(progress.pushed_out_of.entry(*from).or_default(), vars, separator);
                }
                _ => {}
            }
        }
        progress
    }

    /// Reaches the state after `target` steps, with a record of the last.
    fn show(&mut self, target: usize, pace: Pace) -> Result<(), InferError> {
        self.live = false;
        if target == self.applied && self.record.is_some() {
            return Ok(());
        }
        if target <= self.applied {
            self.restart();
        }
        if let Some(last) = target.checked_sub(1) {
            self.advance(last, false, pace)?;
            self.record = Some(self.propagation.record(&self.steps[last])?);
            self.count_step();
        }
        Ok(())
    }

    fn restart(&mut self) {
        self.record = None;
        self.propagation.restart();
        (self.applied, self.live) = (0, false);
    }

    fn advance(&mut self, target: usize, stop_at_zero: bool, pace: Pace) -> Result<(), InferError> {
        while self.applied < target && !(stop_at_zero && self.zero_at.is_some()) {
            pace(self.applied, target)?;
            self.record = None;
            self.propagation.apply(&self.steps[self.applied])?;
            self.count_step();
        }
        Ok(())
    }

    fn count_step(&mut self) {
        self.applied += 1;
        if self.zero_at.is_none() && self.propagation.is_impossible() {
            self.zero_at = Some(self.applied);
        }
    }
}

fn add_new(added: &mut Vars, vars: &[Var], original: &[Var]) {
    for var in vars {
        if !original.contains(var) && !added.contains(var) {
            added.push(*var);
        }
    }
}
