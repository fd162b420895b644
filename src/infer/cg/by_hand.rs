//! Messages sent by hand, and the rules that forbid them.

use super::schedule::GONE;
use super::{Cg, narrate};
use crate::infer::{Move, Propagation, Step};
use crate::model::{Var, Vars};

impl Cg {
    pub(super) fn steps_for(&self, wish: Move) -> Result<Vec<Step>, String> {
        // `top` is the clique whose findings must be observed first, if any.
        let (step, top) = match wish {
            Move::Collect(from) => {
                (self.collect_by_hand(from)?, Some(from).filter(|&from| self.case.is_top(from)))
            }
            Move::Distribute(to) => self.distribute_by_hand(to)?,
            Move::Push(var) => (self.push_by_hand(var)?, None),
        };
        let needed = |earlier: &Step| match earlier {
            Step::Enter { .. } | Step::Assign { .. } => true,
            Step::Collect { .. } | Step::Distribute { .. } => false,
            _ => Some(self.case.compiled.top[earlier.cliques().0]) == top,
        };
        Ok(self.schedule().into_iter().filter(needed).chain([step]).collect())
    }

    fn name(&self, clique: usize) -> String {
        narrate::clique(&self.case, clique)
    }

    fn parent(&self, clique: usize) -> Result<usize, String> {
        let root = || format!("{} is a root: there is no edge above it", self.name(clique));
        self.case.clique(clique).parent.ok_or_else(root)
    }

    /// A child of `clique`, among those that pass, that has not sent its COLLECT message.
    fn silent_child(&self, clique: usize, among: impl Fn(usize) -> bool) -> Option<String> {
        let mut children = self.case.clique(clique).children.iter();
        children
            .find(|&&child| among(child) && !self.state.progress.collected[child])
            .map(|&child| self.name(child))
    }

    fn collect_by_hand(&self, from: usize) -> Result<Step, String> {
        let (to, name) = (self.parent(from)?, self.name(from));
        if self.state.progress.collected[from] {
            return Err(format!("{name} has sent its COLLECT message already: each edge carries one"));
        }
        match self.silent_child(from, |_| true) {
            Some(child) => Err(format!(
                "{name} may COLLECT only after hearing from every clique below it, and {child} has not sent (section 5.2)"
            )),
            None => Ok(Step::Collect { from, to }),
        }
    }

    fn distribute_by_hand(&self, to: usize) -> Result<(Step, Option<usize>), String> {
        let (from, progress) = (self.parent(to)?, &self.state.progress);
        let (step, name) = (Step::Distribute { from, to }, self.name(from));
        if progress.distributed[to] {
            Err(format!(
                "{} has received its DISTRIBUTE message already: each edge carries one",
                self.name(to)
            ))
        } else if !self.case.needed[to] {
            Err(format!("nothing that was asked for lies in {} or below it", self.name(to)))
        } else if progress.distributed[from] {
            Ok((step, None))
        } else if self.case.clique(from).parent.is_some() {
            Err(format!("{name} may DISTRIBUTE only after hearing from the clique above it (section 5.3)"))
        } else if let Some(child) = self.silent_child(from, |_| true) {
            Err(format!(
                "the root may DISTRIBUTE only after COLLECT is complete, and {child} has not sent (section 5.3)"
            ))
        } else {
            Ok((step, Some(from)))
        }
    }

    fn push_by_hand(&self, var: Var) -> Result<Step, String> {
        let (case, progress, name) = (&self.case, &self.state.progress, self.case.model.name(var));
        if case.is_discrete(var) {
            return Err(format!(
                "{name} is discrete: its marginal is strong where it is, so it needs no PUSH (section 6.1)"
            ));
        }
        let from = progress.head_of[var];
        if from == GONE || !case.is_relevant(var) {
            return Err(format!(
                "{name} is in no clique's head any more, so there is nothing to PUSH (section 7)"
            ));
        }
        if progress.tail_len(case, from) == 0 {
            return Err(format!(
                "{name} is in {}, whose tail is empty: it need go no further (section 6.4)",
                self.name(from)
            ));
        }
        let to = self.parent(from)?;
        match self.silent_child(to, |child| !case.is_top(child)) {
            Some(child) => Err(format!(
                "PUSH acts on complements, so {child} must send its COLLECT message first (section 6.2)"
            )),
            None => Ok(Step::Push { from, to, vars: Vars::from_slice(&[var]) }),
        }
    }
}
