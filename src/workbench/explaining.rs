//! The explanation that is on screen, computed again whenever the question changes.

use std::sync::Arc;

use super::case::Case;
use super::snapshot::advice;
use super::{Update, Workbench};
use crate::explain::{Bar, Explanation, explain, tornado};
use crate::infer::{InferError, Options, Solver};
use crate::model::{Finding, Model};

/// Each finding is left out in turn, which is quadratic in their number.
const MOST_FINDINGS: usize = 2000;

pub struct Explained {
    pub model: Arc<Model>,
    pub explanation: Explanation,
    /// The parameters that matter, the weightiest first.
    pub bars: Vec<Bar>,
}

impl Workbench {
    /// That of the target in the last [`Look`](super::Look), or why there is none. `None` until it is found.
    pub fn explanation(&self) -> Option<&Result<Arc<Explained>, String>> {
        self.explanation.as_ref()
    }

    pub(super) fn explain_anew(&mut self) {
        self.explanation = None;
        self.explainer.abandon();
        let Some(target) = self.look.explain.clone() else { return };
        let (case, options, post) = (self.question.case.clone(), self.options(), self.post.clone());
        self.explainer.start(move |cancel| {
            let outcome = explained(&case, &target, Options { cancel: cancel.clone(), ..options });
            post(Update::Explained(cancel, outcome.map(Arc::new)));
        });
    }
}

fn explained(case: &Case, target: &Finding, options: Options) -> Result<Explained, String> {
    if case.is_unlearned() {
        return Err("the model has no numbers yet".to_owned());
    }
    if case.findings.len() > MOST_FINDINGS {
        return Err(format!(
            "there are over {MOST_FINDINGS} findings to leave out in turn; try fewer :slices"
        ));
    }
    let solver = Solver::new(case.model.clone(), options);
    let explanation = explain(&solver, &case.findings, target).map_err(|error| match error {
        InferError::TooLarge(_) if case.model.slices().is_some() => {
            "it needs the exact posterior, which is too large here; try fewer :slices".to_owned()
        }
        other => advice(&other.to_string()).replace('\n', "; "),
    })?;
    let bars = explanation.sensitivity.as_ref().map(|leaves| tornado(&leaves.value)).unwrap_or_default();
    Ok(Explained { model: case.model.clone(), explanation, bars })
}
