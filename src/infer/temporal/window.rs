//! A wide slice, filtered by the ordinary engine (the interface algorithm).
//!
//! A frontier is a path, and a slice that is a whole network needs a junction tree. When only
//! discrete variables link the slices, the belief about them is a finding in a network of one slice.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::frontier::{Belief, Gathering, Hypothesis, Label};
use super::marginals::Marginals;
use super::part::Seen;
use super::schedule::{Key, Seat};
use crate::infer::{Component, InferError, Options, Posterior, Solver, Wanted};
use crate::model::{
    Dist, Finding, Kind, Leaf, Local, Model, Network, Node, Observation, Parent, Table, Tree, Value, Var,
};
use crate::potential::{Chain, LogWeight};

/// Hypotheses further apart than this, as logarithms, go into separate queries, so that none underflows.
const BAND: f64 = 200.0;

/// One slice, and the frontiers on either side of it.
pub struct Window<'a> {
    pub model: &'a Model,
    pub options: Options,
    pub before: Vec<Seat>,
    pub vars: Vec<Var>,
    pub after: Vec<Seat>,
}

impl Window<'_> {
    /// The belief after the slice, not normalised. `solver` keeps the triangulation between slices.
    pub fn advance(
        &self,
        belief: &Belief,
        seen: Seen,
        solver: &mut Option<Solver>,
        marginals: &mut Marginals,
    ) -> Result<Belief, InferError> {
        let mut sorted: Vec<&Hypothesis> = belief.iter().collect();
        sorted.sort_by(|a, b| b.weight.ln.total_cmp(&a.weight.ln));
        let band = |hypothesis: &Hypothesis| ((sorted[0].weight.ln - hypothesis.weight.ln) / BAND) as u64;
        let (mut next, mut answers) = (Gathering::default(), Vec::new());
        for hypotheses in sorted.chunk_by(|a, b| band(a) == band(b)) {
            match self.query(hypotheses, seen, solver, &mut next) {
                Err(InferError::Impossible) => {}
                answer => answers.push(answer?),
            }
        }
        if answers.is_empty() {
            return Err(InferError::Impossible);
        }
        self.read(&answers, marginals)?;
        Ok(next.belief)
    }

    /// Adds what follows from these hypotheses, the heaviest first, to `next`. Returns its weight and posterior.
    fn query(
        &self,
        hypotheses: &[&Hypothesis],
        seen: Seen,
        solver: &mut Option<Solver>,
        next: &mut Gathering,
    ) -> Result<(LogWeight, Box<dyn Posterior>), InferError> {
        let all = self.before.iter().map(|seat| seat.var).chain(self.vars.iter().copied());
        let index: FxHashMap<Var, usize> = all.zip(0..).collect();
        let (network, mut findings) = self.network(hypotheses, &index)?;
        let own = |&var: &Var| Some(Finding { var: index[&var], observation: seen(var)?.clone() });
        findings.extend(self.vars.iter().filter_map(own));
        let model = Arc::new(Model::new(Arc::new(network)));
        let fresh = solver.as_ref().map(|last| last.reloaded(model.clone()));
        let solver = solver.insert(fresh.unwrap_or_else(|| Solver::new(model, self.options.clone())));
        let posterior = solver.solve(&findings, &Wanted::All)?;
        let uniform: f64 =
            self.before.iter().map(|seat| (self.model.state_count(seat.var) as f64).ln()).sum();
        let weight = hypotheses[0].weight * LogWeight::from_ln(posterior.log_evidence() + uniform);

        let certain = |seat: &Seat| {
            findings.iter().find(|f| f.var == index[&seat.var])?.observation.value().map(Value::state)
        };
        let known =
            self.after.iter().filter_map(|seat| Some(seat.field(certain(seat)?))).fold(0, |a, b| a | b);
        let open: Vec<&Seat> = self.after.iter().filter(|seat| certain(seat).is_none()).collect();
        let mut add = |key, share| {
            let (label, weight) = (Label { origin: 0, key }, weight * LogWeight::new(share));
            next.add(Hypothesis { label, weight, gaussian: Chain::unit(1) });
        };
        if open.is_empty() {
            add(known, 1.0);
            return Ok((weight, posterior));
        }
        let joint = posterior.joint(&open.iter().map(|seat| index[&seat.var]).collect::<Vec<_>>())?;
        for cell in joint.cells.iter().filter(|cell| cell.probability > 0.0) {
            let fields = open.iter().zip(&cell.states).map(|(seat, &state)| seat.field(state));
            add(fields.fold(known, |key: Key, field| key | field), cell.probability);
        }
        Ok((weight, posterior))
    }

    /// The earlier frontier with uniform priors, the slice, and an observed child of the frontier
    /// whose likelihood is the belief; and the findings that this takes.
    fn network(
        &self,
        hypotheses: &[&Hypothesis],
        index: &FxHashMap<Var, usize>,
    ) -> Result<(Network, Vec<Finding>), InferError> {
        let (mut network, mut findings, mut open) = (Network::default(), Vec::new(), Vec::new());
        let kind = |var: Var| {
            self.model
                .states(var)
                .map_or(Kind::Continuous, |states| Kind::Discrete { states: states.to_vec() })
        };
        for (node, seat) in self.before.iter().enumerate() {
            let (states, first) = (self.model.state_count(seat.var), seat.read(hypotheses[0].label.key));
            let uniform = Dist::single(node, Leaf::Probs(vec![1.0 / states as f64; states]));
            push(&mut network, self.model.name(seat.var), kind(seat.var), uniform, []);
            if hypotheses.iter().all(|hypothesis| seat.read(hypothesis.label.key) == first) {
                findings.push(Finding { var: node, observation: Observation::State(first) });
            } else {
                open.push(*seat);
            }
        }
        for &var in &self.vars {
            let family = self.model.family(var);
            let parents = family.parents.iter().map(|parent| index[parent]);
            push(&mut network, self.model.name(var), kind(var), family.dist.clone(), parents);
        }
        if !open.is_empty() {
            findings.push(Finding { var: network.nodes.len(), observation: Observation::State(0) });
            let kind = Kind::Discrete { states: vec!["seen".into(), "unseen".into()] };
            let parents = open.iter().map(|seat| index[&seat.var]);
            push(
                &mut network,
                "the earlier slices".into(),
                kind,
                self.likelihood(hypotheses, &open)?,
                parents,
            );
        }
        Ok((network, findings))
    }

    fn likelihood(&self, hypotheses: &[&Hypothesis], open: &[Seat]) -> Result<Dist, InferError> {
        const ROW_BYTES: f64 = (size_of::<Tree>() + size_of::<Leaf>()) as f64;
        let sizes: Vec<usize> = open.iter().map(|seat| self.model.state_count(seat.var)).collect();
        let count: f64 = sizes.iter().map(|&size| size as f64).product();
        if count * ROW_BYTES > self.options.max_memory as f64 {
            return Err(InferError::Unsupported("the belief is too sparse for a table".into()));
        }
        let (mut rows, mut leaves) = (vec![Tree::Leaf(0); count as usize], vec![Leaf::Probs(vec![0.0, 1.0])]);
        for Hypothesis { label, weight, .. } in hypotheses {
            let row = open.iter().zip(&sizes).fold(0, |row, (seat, size)| row * size + seat.read(label.key));
            let share = (*weight / hypotheses[0].weight).value();
            rows[row] = Tree::Leaf(leaves.len());
            leaves.push(Leaf::Probs(vec![share, 1.0 - share]));
        }
        let tree = Tree::Table(Box::new(Table::dense((0..open.len()).collect(), sizes, rows)));
        Ok(Dist { owner: 0, tree, leaves, unknown: false })
    }

    fn read(
        &self,
        answers: &[(LogWeight, Box<dyn Posterior>)],
        marginals: &mut Marginals,
    ) -> Result<(), InferError> {
        let total: LogWeight = answers.iter().map(|answer| answer.0).sum();
        for (node, &var) in (self.before.len()..).zip(&self.vars) {
            let Some(mut tally) = marginals.tally(var) else { continue };
            for (weight, posterior) in answers {
                let share = (*weight / total).value();
                if self.model.is_discrete(var) {
                    posterior
                        .probabilities(node)
                        .iter()
                        .enumerate()
                        .for_each(|(state, p)| tally.state(state, share * p));
                } else {
                    let parts = posterior.mixture(node)?.components.into_iter();
                    parts.for_each(|part| tally.piece(Component { weight: share * part.weight, ..part }));
                }
            }
            tally.finish();
        }
        Ok(())
    }
}

fn push(
    network: &mut Network,
    name: String,
    kind: Kind,
    dist: Dist,
    parents: impl IntoIterator<Item = usize>,
) {
    let owner = network.nodes.len();
    let parents = parents.into_iter().map(|node| Parent { node, component: 0, lag: 0 }).collect();
    let local = Local { dist: owner, parents };
    network.nodes.push(Node {
        name,
        label: None,
        kind,
        dist: local,
        start: None,
        constant: false,
        fixed: Vec::new(),
    });
    network.dists.push(Dist { owner, ..dist });
}
