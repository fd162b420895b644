//! All that decides an answer.

use std::sync::Arc;

use crate::infer::temporal::Pass;
use crate::infer::{Engine, Options, Solver};
use crate::model::{Finding, Model};

/// How an answer is to be computed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Approach {
    /// `None` picks one from the model and the findings.
    pub engine: Option<Engine>,
    pub pass: Pass,
}

#[derive(Clone)]
pub struct Case {
    pub model: Arc<Model>,
    pub findings: Arc<[Finding]>,
    pub approach: Approach,
}

impl PartialEq for Case {
    fn eq(&self, other: &Case) -> bool {
        Arc::ptr_eq(&self.model, &other.model)
            && self.approach == other.approach
            && (Arc::ptr_eq(&self.findings, &other.findings) || self.findings == other.findings)
    }
}

impl Case {
    /// A solver for this case, unless the given one will do.
    pub fn other_solver(&self, solver: &Solver) -> Option<Solver> {
        if solver.options().engine != self.approach.engine {
            let options = Options { engine: self.approach.engine, ..solver.options().clone() };
            return Some(Solver::new(self.model.clone(), options));
        }
        (!Arc::ptr_eq(solver.model(), &self.model)).then(|| solver.reloaded(self.model.clone()))
    }

    /// Whether some of the model's numbers are placeholders.
    pub fn is_unlearned(&self) -> bool {
        self.model.network().dists.iter().any(|dist| dist.unknown)
    }
}
