//! An engine's answer, with or without steps.

use super::timeline::Timeline;
use crate::infer::Posterior;
use crate::model::Var;

pub enum Run {
    Stepped(Box<Timeline>),
    /// Sampled, filtered, collapsed, or too long to step through.
    Whole(Box<dyn Posterior>),
}

impl Run {
    pub fn posterior(&self) -> &dyn Posterior {
        match self {
            Run::Stepped(timeline) => timeline.propagation(),
            Run::Whole(posterior) => &**posterior,
        }
    }

    pub fn into_posterior(self) -> Box<dyn Posterior> {
        match self {
            Run::Stepped(timeline) => timeline.into_propagation(),
            Run::Whole(posterior) => posterior,
        }
    }

    /// Whether a marginal is valid; for `None`, the probability of the findings.
    pub fn is_ready(&self, var: Option<Var>) -> bool {
        let Run::Stepped(timeline) = self else { return true };
        !timeline.propagation().is_impossible() && timeline.propagation().is_ready(var)
    }

    pub fn is_answer(&self) -> bool {
        self.is_ready(None) && !matches!(self, Run::Stepped(timeline) if !timeline.is_finished())
    }
}
