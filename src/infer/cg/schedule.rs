//! Which steps have been taken, and which remain.

use rustc_hash::FxHashMap;

use super::Case;
use crate::infer::Step;
use crate::model::{Var, Vars};

/// In place of a clique: the variable is in no head any more.
pub const GONE: usize = usize::MAX;

#[derive(Clone, Debug, Default)]
pub struct Progress {
    /// How many ENTER and ASSIGN steps are done. They come first, in one order.
    prepared: usize,
    /// Whether a clique has sent its COLLECT message; for a root, whether it is normalised.
    pub collected: Vec<bool>,
    pub distributed: Vec<bool>,
    pub roots_left: usize,
    /// The clique in whose head each continuous variable stands, once COLLECT has passed it.
    pub head_of: Vec<usize>,
    /// The hidden variables pushed over the separator above a clique.
    pushed: FxHashMap<usize, Vars>,
}

impl Progress {
    pub fn new(case: &Case) -> Self {
        let cliques = &case.tree().cliques;
        Progress {
            collected: vec![false; cliques.len()],
            distributed: vec![false; cliques.len()],
            roots_left: cliques.iter().filter(|clique| clique.parent.is_none()).count(),
            head_of: if case.has_gaussians { case.tree().home.clone() } else { Vec::new() },
            ..Progress::default()
        }
    }

    #[inline]
    pub fn pushed_over(&self, clique: usize) -> &[Var] {
        self.pushed.get(&clique).map_or(&[], |vars| vars)
    }

    /// How many variables a clique's tail can have.
    #[inline]
    pub fn tail_len(&self, case: &Case, clique: usize) -> usize {
        case.clique(clique).separator.iter().filter(|&&var| case.is_hidden(var)).count()
            + self.pushed_over(clique).len()
    }

    #[inline]
    pub fn note(&mut self, case: &Case, step: &Step) {
        match step {
            Step::Enter { .. } | Step::Assign { .. } => self.prepared += 1,
            Step::Collect { from, .. } => self.collected[*from] = true,
            Step::Distribute { to, .. } => self.distributed[*to] = true,
            Step::Normalise { clique } => {
                (self.collected[*clique], self.distributed[*clique]) = (true, true);
                self.roots_left -= 1;
            }
            Step::Observe { var, .. } => self.head_of[*var] = GONE,
            Step::Merge { clique, vars } => {
                let kept = self.tail_len(case, *clique);
                vars[kept..].iter().for_each(|&var| self.head_of[var] = GONE);
            }
            Step::Push { from, to, vars } => {
                for &var in vars {
                    self.head_of[var] = *to;
                    if case.is_hidden(var) {
                        self.pushed.entry(*from).or_default().push(var);
                    }
                }
            }
        }
    }
}

/// Hands each remaining step to `emit`, in an order that does not depend on how findings were typed.
pub fn remaining<E>(
    case: &Case,
    progress: &Progress,
    emit: &mut impl FnMut(Step) -> Result<(), E>,
) -> Result<(), E> {
    let mut done = progress.prepared;
    preparation(case, &mut |step| {
        if done > 0 {
            done -= 1;
            Ok(())
        } else {
            emit(step)
        }
    })?;
    let mut findings = Findings::new(case, progress);
    let cliques = &case.tree().cliques;
    for (from, clique) in cliques.iter().enumerate().rev().filter(|(i, _)| !progress.collected[*i]) {
        if case.has_gaussians && case.is_top(from) {
            findings.observe_region(from, emit)?;
        }
        emit(clique.parent.map_or(Step::Normalise { clique: from }, |to| Step::Collect { from, to }))?;
    }
    for (to, clique) in
        cliques.iter().enumerate().filter(|(i, _)| case.needed[*i] && !progress.distributed[*i])
    {
        clique.parent.map_or(Ok(()), |from| emit(Step::Distribute { from, to }))?;
    }
    Ok(())
}

fn preparation<E>(case: &Case, emit: &mut impl FnMut(Step) -> Result<(), E>) -> Result<(), E> {
    for (var, _) in case.evidence.iter().filter(|(var, _)| case.is_discrete(*var)) {
        emit(Step::Enter { var, clique: case.tree().host[var] })?;
    }
    for (clique, held) in case.tree().cliques.iter().enumerate() {
        let mut vars: Vars = held.assigned.iter().copied().filter(|&var| case.is_relevant(var)).collect();
        vars.sort_unstable_by_key(|&var| case.model.rank(var));
        vars.into_iter().try_for_each(|var| emit(Step::Assign { var, clique }))?;
    }
    Ok(())
}

/// The continuous findings that wait in each clique.
///
/// The paper pushes each finding to the top alone, which is quadratic on a chain. Here they rise
/// together, and are merged whenever they outnumber what their tail can tell apart.
struct Findings<'a> {
    case: &'a Case,
    progress: &'a Progress,
    waiting: Vec<Vars>,
}

impl<'a> Findings<'a> {
    fn new(case: &'a Case, progress: &'a Progress) -> Self {
        let mut waiting = vec![Vars::new(); if case.has_gaussians { case.tree().cliques.len() } else { 0 }];
        for (var, _) in case.evidence.iter().filter(|(var, _)| !case.is_discrete(*var)) {
            if let Some(vars) = waiting.get_mut(progress.head_of[var]) {
                vars.push(var);
            }
        }
        Findings { case, progress, waiting }
    }

    fn observe_region<E>(
        &mut self,
        top: usize,
        emit: &mut impl FnMut(Step) -> Result<(), E>,
    ) -> Result<(), E> {
        let case = self.case;
        let (mut region, mut stack) = (Vars::new(), Vars::from_slice(&[top]));
        while let Some(clique) = stack.pop() {
            region.push(clique);
            stack.extend(
                case.clique(clique).children.iter().rev().copied().filter(|&child| !case.is_top(child)),
            );
        }
        // A finding without hidden parents needs no PUSH. It goes first, so that it is never merged.
        for &clique in &region {
            let alone = |var: Var| !case.compiled.structure.parents[var].iter().any(|&p| case.is_hidden(p));
            for var in std::mem::take(&mut self.waiting[clique]) {
                if alone(var) { emit(Step::Observe { var, clique })? } else { self.waiting[clique].push(var) }
            }
        }
        for &from in region.iter().rev() {
            self.settle(from, emit)?;
            let vars = std::mem::take(&mut self.waiting[from]);
            if let Some(to) = case.clique(from).parent.filter(|_| !vars.is_empty()) {
                self.waiting[to].extend_from_slice(&vars);
                emit(Step::Push { from, to, vars })?;
                self.settle(to, emit)?;
            }
        }
        Ok(())
    }

    /// Observes a clique's findings if its tail is empty, or else keeps their number down.
    fn settle<E>(&mut self, clique: usize, emit: &mut impl FnMut(Step) -> Result<(), E>) -> Result<(), E> {
        let vars = &mut self.waiting[clique];
        if vars.is_empty() {
            return Ok(());
        }
        match self.progress.tail_len(self.case, clique) {
            0 => vars.drain(..).try_for_each(|var| emit(Step::Observe { var, clique })),
            tail if vars.len() > tail + 1 => {
                let step = Step::Merge { clique, vars: vars.clone() };
                vars.truncate(tail);
                emit(step)
            }
            _ => Ok(()),
        }
    }
}
