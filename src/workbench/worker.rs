//! The thread that owns the engine. It answers the newest question, then fills in what is on screen.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::baseline::{Origin, Reference};
use super::case::Case;
use super::lane::Queue;
use super::run::Run;
use super::snapshot::{advice, kept, read_shape};
use super::timeline::Timeline;
use super::{Breakpoint, Export, Look, Marginal, Notice, Outcome, Post, Snapshot, Travel, Update};
use crate::infer::{Cancel, Engine, InferError, Move, Options, Sampled, Site, Solver, Wanted, temporal};
use crate::model::Var;
use crate::report::Method;

/// Work that takes longer than this reports as it goes.
const REPORT_EVERY: Duration = Duration::from_millis(50);

/// A temporal model with more variables than this is answered without steps.
const MOST_STEPPED: usize = 5000;
/// A sampled answer is refined until it has this many times the samples that it began with.
const REFINEMENT: usize = 8;

pub enum Job {
    /// Supersedes every earlier job but a `Look` or an `Export`.
    Ask(Question),
    Travel(Travel),
    Run(Vec<Breakpoint>),
    ByHand(Move),
    Look(Look),
    Export(Export, PathBuf),
}

#[derive(Clone)]
pub struct Question {
    pub case: Case,
    pub baseline: (Origin, Case),
}

pub struct Worker {
    post: Post,
    solver: Solver,
    question: Question,
    run: Option<Run>,
    reference: Option<Reference>,
    look: Look,
    snapshot: Snapshot,
}

impl Worker {
    pub fn new(question: Question, options: Options, post: Post) -> Self {
        let Case { model, findings, .. } = question.case.clone();
        let solver = Solver::new(model.clone(), options);
        let snapshot = Snapshot::pending(model, findings);
        Worker { post, solver, question, run: None, reference: None, look: Look::default(), snapshot }
    }

    pub fn work(&mut self, mut jobs: Vec<Job>, queue: &Queue) {
        self.solver.options().cancel.set(false);
        self.drop_superseded(&mut jobs);
        let failure = match catch_unwind(AssertUnwindSafe(|| self.perform(jobs, queue))) {
            Ok(Ok(())) => None,
            // The question that cancelled this one is about to be answered.
            Ok(Err(InferError::Cancelled)) if queue.has_more() => {
                self.fail(InferError::Cancelled.to_string());
                return;
            }
            Ok(Err(error)) => Some(advice(&error.to_string())),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
                Some(format!("a bug in sepset stopped the computation: {text}"))
            }
        };
        if let Some(reason) = failure {
            self.fail(reason);
        }
        self.publish();
    }

    /// Keeps the last `Look`, and the newest question with what follows it.
    fn drop_superseded(&mut self, jobs: &mut Vec<Job>) {
        for job in jobs.iter() {
            if let Job::Look(look) = job {
                self.look = look.clone();
            }
        }
        let first_export = jobs.iter().position(|job| matches!(job, Job::Export(..))).unwrap_or(jobs.len());
        let newest = jobs[..first_export].iter().rposition(|job| matches!(job, Job::Ask(_)));
        jobs.drain(..newest.unwrap_or(0));
        jobs.retain(|job| !matches!(job, Job::Look(_)));
    }

    fn perform(&mut self, jobs: Vec<Job>, queue: &Queue) -> Result<(), InferError> {
        let mut jobs = jobs.into_iter().peekable();
        while let Some(job) = jobs.next() {
            let mut pace = pacer(self.solver.options().cancel.clone(), self.post.clone());
            match (job, &mut self.run) {
                (Job::Ask(question), _) => self.ask(question)?,
                (Job::Look(_), _) => continue,
                (Job::Export(what, path), run) => {
                    let answer = run.as_ref().filter(|run| run.is_answer()).map(Run::posterior);
                    (self.post)(Update::Notice(what.write(&path, &self.snapshot, answer)));
                    continue;
                }
                (Job::Travel(first), Some(Run::Stepped(timeline))) => {
                    let mut journeys = vec![first];
                    while let Some(Job::Travel(next)) = jobs.next_if(|job| matches!(job, Job::Travel(_))) {
                        journeys.push(next);
                    }
                    timeline.travel(&journeys, &mut pace)?;
                }
                (Job::Run(breakpoints), Some(Run::Stepped(timeline))) => {
                    if let Some(hit) = timeline.run(&self.snapshot.model, &breakpoints, &mut pace)? {
                        (self.post)(Update::Notice(Notice::warning(format!(
                            "Stopped at the breakpoint {hit}."
                        ))));
                    }
                }
                (Job::ByHand(wish), Some(Run::Stepped(timeline))) => {
                    if let Err(rule) = timeline.by_hand(wish, &mut pace)? {
                        (self.post)(Update::Notice(Notice::error(format!("Not allowed: {rule}"))));
                        continue;
                    }
                }
                (_, Some(Run::Whole(posterior))) => {
                    let text = match posterior.sampled() {
                        Some(_) => "A sampled answer has no steps.",
                        None => {
                            "Only exact smoothing of a short series has steps: see :slices, :filter and :collapse."
                        }
                    };
                    (self.post)(Update::Notice(Notice::warning(text)));
                    continue;
                }
                (_, None) => self.ask(self.question.clone())?,
            }
            self.read_run();
        }
        self.fill_in(queue);
        self.refine(queue);
        Ok(())
    }

    fn ask(&mut self, question: Question) -> Result<(), InferError> {
        let old = std::mem::replace(&mut self.question, question);
        self.retire(old.case);
        let Case { model, findings, approach } = self.question.case.clone();
        if let Some(solver) = self.question.case.other_solver(&self.solver) {
            self.solver = solver;
        }
        self.snapshot = Snapshot::pending(model, findings.clone());
        if self.question.case.is_unlearned() {
            self.snapshot.outcome = Outcome::Unlearned;
            return Ok(());
        }
        let started = self.start();
        let impossible = match &started {
            Ok(Run::Stepped(timeline)) => timeline.propagation().is_impossible(),
            other => matches!(other, Err(InferError::Impossible)),
        };
        self.snapshot.outcome = if impossible {
            let clash = temporal::clash(&self.solver, &findings, approach.pass);
            self.solver.options().cancel.check()?;
            (self.run, self.snapshot.refining) = (started.ok(), false);
            Outcome::Impossible(clash.into_iter().map(|index| findings[index].clone()).collect())
        } else {
            self.run = Some(started?);
            Outcome::Possible
        };
        Ok(())
    }

    fn start(&mut self) -> Result<Run, InferError> {
        let Case { model, findings, approach } = self.question.case.clone();
        let is_temporal = model.slices().is_some();
        if !is_temporal || (model.len() <= MOST_STEPPED && temporal::takes_tree(&model, approach.pass)) {
            match self.start_on_tree() {
                // A pass over the slices needs less memory.
                Err(InferError::TooLarge(_)) if is_temporal => self.snapshot.plan = None,
                outcome => return outcome,
            }
        }
        temporal::solve(&self.solver, &findings, &Wanted::All, approach.pass).map(Run::Whole)
    }

    fn start_on_tree(&mut self) -> Result<Run, InferError> {
        let findings = &self.question.case.findings;
        let plan = self.snapshot.plan.insert(self.solver.plan(findings, &Wanted::All)?);
        if plan.engine == Engine::Sampling {
            self.snapshot.refining = true;
            return self.solver.solve(findings, &Wanted::All).map(Run::Whole);
        }
        let mut timeline = Timeline::new(self.solver.start(findings, &Wanted::All)?);
        timeline
            .travel(&[Travel::Live], &mut pacer(self.solver.options().cancel.clone(), self.post.clone()))?;
        Ok(Run::Stepped(Box::new(timeline)))
    }

    /// Frees the last answer, or keeps it if it is the new baseline.
    fn retire(&mut self, case: Case) {
        let wanted = &self.question.baseline.1;
        self.reference.take_if(|reference| reference.case != *wanted);
        let run =
            self.run.take().filter(|run| run.is_answer() && case == *wanted && self.reference.is_none());
        let Some(posterior) = run.map(Run::into_posterior) else { return };
        self.reference = Some(Reference::new(case, self.snapshot.marginals.clone(), posterior));
    }

    fn read_run(&mut self) {
        let Some(run) = &self.run else { return };
        let (snapshot, posterior) = (&mut self.snapshot, run.posterior());
        let possible = snapshot.outcome == Outcome::Possible;
        let read = |var| match possible && run.is_ready(Some(var)) {
            true => Marginal::read(&snapshot.model, posterior, var),
            false => Marginal::NotYet,
        };
        snapshot.marginals = snapshot.model.vars().map(read).collect();
        snapshot.log_evidence = (possible && run.is_ready(None)).then(|| posterior.log_evidence());
        snapshot.method = Some(Method::of(posterior, self.question.case.approach.pass.filter));
        let sampled = snapshot.model.vars().take_while(|_| posterior.sampled().is_some());
        snapshot.errors = sampled.map(|var| posterior.standard_errors(var)).collect();
        if let Run::Stepped(timeline) = run {
            snapshot.progress = Some(Arc::new(timeline.progress()));
        }
        snapshot.shapes.clear();
        (snapshot.potential, snapshot.joint) = (None, None);
    }

    /// Computes what is on screen, a piece at a time, until another job comes.
    fn fill_in(&mut self, queue: &Queue) {
        let mut reported = Instant::now();
        // A cancelled piece leaves the answer whole.
        while self.fill_in_one(queue).unwrap_or(false) {
            if reported.elapsed() > REPORT_EVERY {
                self.publish();
                if queue.has_more() {
                    return;
                }
                reported = Instant::now();
            }
        }
    }

    /// Draws more samples, a round at a time, until another job comes or there are enough.
    fn refine(&mut self, queue: &Queue) {
        let round = self.solver.options().samples;
        while self.snapshot.refining && !queue.has_more() {
            self.publish();
            let posterior = self.run.as_ref().map(Run::posterior);
            let is_short = |sampled: Sampled| sampled.samples < round.saturating_mul(REFINEMENT);
            match posterior
                .filter(|own| own.sampled().is_some_and(is_short))
                .and_then(|own| own.refined(round))
            {
                Some(Ok(better)) => {
                    self.run = Some(Run::Whole(better));
                    self.read_run();
                    // All at once, so that no histogram blinks.
                    while self.fill_in_one(queue).unwrap_or(false) {}
                }
                _ => self.snapshot.refining = false,
            }
        }
    }

    /// False when nothing is missing.
    fn fill_in_one(&mut self, queue: &Queue) -> Result<bool, InferError> {
        let (Some(run), snapshot) = (&self.run, &mut self.snapshot) else { return Ok(false) };
        if let (Run::Stepped(timeline), Some(site)) = (run, self.look.site) {
            let (Site::Clique(clique) | Site::Separator(clique)) = site;
            let exists = clique < timeline.propagation().tree().cliques.len();
            if exists && snapshot.potential.as_ref().is_none_or(|(shown, _)| *shown != site) {
                snapshot.potential = Some((site, timeline.propagation().potential(site)));
            }
        }
        let is_real = |marginal: &Marginal| marginal.moments().is_some();
        let mut mixtures = self.look.mixtures.iter().copied();
        if let Some(var) =
            mixtures.find(|&v| is_real(snapshot.marginal(v)) && !snapshot.shapes.contains_key(&v))
        {
            snapshot.shapes.insert(var, read_shape(run.posterior(), var)?);
            return Ok(true);
        }
        if let Some(vars) = &self.look.joint
            && snapshot.joint.as_ref().is_none_or(|(shown, _)| shown != vars)
        {
            let joint = match run.is_answer() && vars.iter().all(|&var| var < snapshot.model.len()) {
                true => kept(run.posterior().joint(vars))?,
                false => Err("a joint distribution needs a finished answer".to_owned()),
            };
            snapshot.joint = Some((vars.clone(), joint));
            return Ok(true);
        }
        self.fill_in_baseline(queue)
    }

    fn fill_in_baseline(&mut self, queue: &Queue) -> Result<bool, InferError> {
        let (origin, case) = &self.question.baseline;
        if *case == self.question.case {
            return Ok(false);
        }
        let Some(reference) = &mut self.reference else {
            self.publish();
            if !queue.has_more() {
                self.reference = Some(Reference::solve(&self.solver, case.clone())?);
            }
            return Ok(self.reference.is_some());
        };
        let Snapshot { model, baseline, .. } = &mut self.snapshot;
        if baseline.is_none() {
            *baseline = reference.baseline(*origin, model);
        }
        let Some(baseline) = baseline else { return Ok(false) };
        let is_real = |var: Var| var < model.len() && baseline.marginal(var).moments().is_some();
        let missing =
            self.look.mixtures.iter().find(|&&var| is_real(var) && !baseline.shapes.contains_key(&var));
        if let Some(&var) = missing {
            baseline.shapes.insert(var, reference.shape(&model.name(var))?);
        }
        Ok(missing.is_some())
    }

    fn fail(&mut self, reason: String) {
        let Case { model, findings, .. } = self.question.case.clone();
        let plan = self.snapshot.plan.take().filter(|_| Arc::ptr_eq(&model, &self.snapshot.model));
        self.run = None;
        self.snapshot =
            Snapshot { plan, outcome: Outcome::Failed(reason), ..Snapshot::pending(model, findings) };
    }

    fn publish(&self) {
        (self.post)(Update::Snapshot(Box::new(self.snapshot.clone())));
    }
}

/// Checks for cancellation before each step, and reports progress now and then.
fn pacer(cancel: Cancel, post: Post) -> impl FnMut(usize, usize) -> Result<(), InferError> {
    let mut reported = Instant::now();
    move |done, total| {
        if reported.elapsed() > REPORT_EVERY {
            reported = Instant::now();
            post(Update::Working(done as f64 / total as f64));
        }
        cancel.check()
    }
}
