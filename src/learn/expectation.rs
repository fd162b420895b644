//! One pass over the data: the E step.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use super::data::Data;
use super::families::{Case, Families};
use super::parameters::Parameters;
use super::patterns::{self, Pattern};
use super::statistics::{Ledger, Statistics};
use crate::infer::{Engine, InferError, Options, Posterior, Solver, Wanted, Worker};
use crate::model::{Finding, Model, Network};

/// The work is cut into this many pieces whatever the number of threads, and they are summed in a
/// fixed order, so the result does not depend on it.
const PIECES: usize = 32;

pub struct Expectation<'a> {
    parameters: &'a Parameters,
    data: &'a Data,
    jobs: Vec<Job>,
    /// For each case, the first that is the same.
    originals: Vec<usize>,
    /// By the length of a case.
    models: Vec<(Solver, Families)>,
}

enum Job {
    /// A case that occurs `weight` times. A sampled one is given a seed of its own.
    Case {
        case: usize,
        weight: f64,
        model: usize,
        is_sampled: AtomicBool,
    },
    Pattern(Pattern),
}

/// What a pass computes beside the log-likelihood.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Detail {
    Statistics,
    /// The log-likelihood of each case.
    Cases,
}

/// One of several equal shares of the data.
#[derive(Clone, Copy, Debug)]
pub struct Batch {
    pub index: usize,
    pub of: usize,
}

impl Batch {
    pub const ALL: Batch = Batch { index: 0, of: 1 };
}

/// The cases that had no exact answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Approximation {
    pub cases: usize,
    /// For each of them.
    pub samples: usize,
    pub least_effective: f64,
}

pub struct Pass {
    pub statistics: Statistics,
    pub totals: Totals,
}

#[derive(Clone, Debug, Default)]
pub struct Totals {
    pub log_likelihood: f64,
    /// The sum of the sizes of its terms, which sets its rounding error.
    pub magnitude: f64,
    pub approximation: Option<Approximation>,
    /// With [`Detail::Cases`], each distinct case; otherwise those of probability zero.
    pub cases: Vec<(usize, f64)>,
}

impl Totals {
    pub fn add(&mut self, case: usize, weight: f64, ln_p: f64, detail: Detail) {
        self.log_likelihood += weight * ln_p;
        self.magnitude += weight * (1.0 + ln_p.abs());
        if detail == Detail::Cases || !ln_p.is_finite() {
            self.cases.push((case, ln_p));
        }
    }

    fn approximate(&mut self, more: Approximation) {
        let so_far = self.approximation.unwrap_or(Approximation { cases: 0, ..more });
        let least_effective = so_far.least_effective.min(more.least_effective);
        self.approximation =
            Some(Approximation { cases: so_far.cases + more.cases, least_effective, ..more });
    }

    pub fn merge(&mut self, other: &Totals) {
        self.log_likelihood += other.log_likelihood;
        self.magnitude += other.magnitude;
        self.cases.extend(&other.cases);
        other.approximation.into_iter().for_each(|more| self.approximate(more));
    }
}

impl<'a> Expectation<'a> {
    pub fn new(parameters: &'a Parameters, data: &'a Data, options: &Options) -> Self {
        let network = parameters.network();
        let (patterns, rest) = match options.engine {
            None => patterns::group(&Model::new(network.clone()), data),
            Some(_) => (Vec::new(), (0..data.cases()).collect()),
        };
        let mut originals: Vec<usize> = (0..data.cases()).collect();
        let (mut seen, mut weights) = (FxHashMap::default(), vec![0.0; data.cases()]);
        for &case in &rest {
            let cells: Vec<u64> =
                data.rows_of(case).flat_map(|row| data.row(row)).map(|x| x.to_bits()).collect();
            originals[case] = *seen.entry(cells).or_insert(case);
            weights[originals[case]] += 1.0;
        }
        let mut lengths = BTreeMap::from_iter((!data.is_temporal()).then_some((1, 0)));
        let mut jobs: Vec<Job> = patterns.into_iter().map(Job::Pattern).collect();
        for case in rest.into_iter().filter(|&case| originals[case] == case) {
            let next = lengths.len();
            let model = *lengths.entry(data.rows_of(case).len()).or_insert(next);
            jobs.push(Job::Case { case, weight: weights[case], model, is_sampled: AtomicBool::new(false) });
        }
        let mut lengths: Vec<_> = lengths.into_iter().collect();
        lengths.sort_by_key(|&(_, model)| model);
        let compile = |(length, _)| {
            let model = Arc::new(Model::with_slices(network.clone(), length));
            (Solver::new(model.clone(), options.clone()), Families::new(&model))
        };
        Expectation { parameters, data, jobs, originals, models: lengths.into_iter().map(compile).collect() }
    }

    /// How many batches the data can be cut into, at most.
    pub fn most_batches(&self) -> usize {
        self.jobs.len()
    }

    /// `network` has the parameters `values`.
    pub fn pass(
        &mut self,
        values: &[f64],
        network: &Arc<Network>,
        batch: Batch,
        detail: Detail,
    ) -> Result<Pass, InferError> {
        for (solver, _) in &mut self.models {
            let slices = solver.model().slices().unwrap_or(0);
            *solver = solver.reloaded(Arc::new(Model::with_slices(network.clone(), slices)));
        }
        let jobs: Vec<&Job> = self.jobs.iter().skip(batch.index).step_by(batch.of).collect();
        let piece =
            |jobs: &[&Job]| Piece::new(self, Ledger::new(self.parameters, values, network), detail).run(jobs);
        sum_pieces(&jobs, jobs.len().div_ceil(PIECES), &piece)
    }

    /// The log-likelihood of every case, from a pass with [`Detail::Cases`].
    pub fn by_case(&self, totals: &Totals) -> Vec<f64> {
        let mut all = vec![0.0; self.originals.len()];
        totals.cases.iter().for_each(|&(case, ln_p)| all[case] = ln_p);
        self.originals.iter().map(|&original| all[original]).collect()
    }

    /// A solver for a case, with the parameters of the last pass.
    pub fn solver_for(&self, case: usize) -> Option<&Solver> {
        let fits =
            |solver: &&Solver| solver.model().slices().is_none_or(|n| n == self.data.rows_of(case).len());
        self.models.iter().map(|model| &model.0).find(fits)
    }
}

fn sum_pieces(
    jobs: &[&Job],
    size: usize,
    piece: &(impl Fn(&[&Job]) -> Result<Pass, InferError> + Sync),
) -> Result<Pass, InferError> {
    if jobs.len() <= size {
        return piece(jobs);
    }
    let (left, right) = jobs.split_at(jobs.len() / 2);
    let (left, right) = rayon::join(|| sum_pieces(left, size, piece), || sum_pieces(right, size, piece));
    let (mut sum, right) = (left?, right?);
    sum.statistics.merge(&right.statistics);
    sum.totals.merge(&right.totals);
    Ok(sum)
}

/// A run of jobs on one thread.
struct Piece<'a> {
    expectation: &'a Expectation<'a>,
    detail: Detail,
    ledger: Ledger<'a>,
    totals: Totals,
    /// With the index of its model.
    worker: Option<(usize, Worker<'a>)>,
    findings: Vec<Finding>,
    case: Case,
}

impl<'a> Piece<'a> {
    fn new(expectation: &'a Expectation<'a>, ledger: Ledger<'a>, detail: Detail) -> Self {
        let (totals, findings, case) = Default::default();
        Piece { expectation, detail, ledger, totals, worker: None, findings, case }
    }

    fn run(mut self, jobs: &[&Job]) -> Result<Pass, InferError> {
        for job in jobs {
            let (solver, _) = &self.expectation.models[0];
            solver.options().cancel.check()?;
            match job {
                Job::Case { case, weight, model, is_sampled } => {
                    self.add_case(*case, *weight, *model, is_sampled)?
                }
                Job::Pattern(pattern) => {
                    if !pattern.add(solver.model(), &mut self.ledger, &mut self.totals, self.detail) {
                        let never = AtomicBool::new(false);
                        pattern.cases().iter().try_for_each(|&case| self.add_case(case, 1.0, 0, &never))?;
                    }
                }
            }
        }
        Ok(Pass { statistics: self.ledger.statistics, totals: self.totals })
    }

    fn add_case(
        &mut self,
        case: usize,
        weight: f64,
        model: usize,
        is_sampled: &AtomicBool,
    ) -> Result<(), InferError> {
        let (solver, families) = &self.expectation.models[model];
        self.expectation.data.write_findings(case, &mut self.findings);
        if self.findings.is_empty() {
            return Ok(());
        }
        let wanted = match self.detail {
            Detail::Cases => Wanted::Evidence,
            Detail::Statistics => {
                families.add_seen(&mut self.ledger, &mut self.case, solver.model(), &self.findings, weight)
            }
        };
        let mut absorb = |answer: Result<&dyn Posterior, InferError>| {
            let posterior = match answer {
                Err(InferError::Impossible) => {
                    self.totals.add(case, weight, f64::NEG_INFINITY, self.detail);
                    return Ok(());
                }
                other => other?,
            };
            self.totals.add(case, weight, posterior.log_evidence(), self.detail);
            if let Some(sampled) = posterior.sampled() {
                let (cases, samples) = (weight as usize, sampled.samples);
                self.totals.approximate(Approximation { cases, samples, least_effective: sampled.effective });
            }
            self.case.add_inferred(&mut self.ledger, solver.model(), posterior, weight)
        };
        if !is_sampled.load(Ordering::Relaxed) {
            self.worker.take_if(|(index, _)| *index != model);
            let (_, worker) = self.worker.get_or_insert_with(|| (model, solver.worker()));
            match worker.solve(&self.findings, &wanted) {
                Ok(posterior) if posterior.sampled().is_some() => is_sampled.store(true, Ordering::Relaxed),
                exact => return absorb(exact),
            }
        }
        // With one seed for all cases, their sampling errors would add up instead of cancelling.
        let seed = solver.options().seed.wrapping_add((case as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let options = Options { engine: Some(Engine::Sampling), seed, ..solver.options().clone() };
        let answer = Solver::new(solver.model().clone(), options).solve(&self.findings, &wanted);
        absorb(answer.as_deref().map_err(InferError::clone))
    }
}
