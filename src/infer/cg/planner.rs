//! The trees of one model: the one without findings, and the last one made for particular findings.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::case::Cost;
use super::prune::Zeros;
use super::{Case, Compiled, Cpts, structure};
use crate::graph::Structure;
use crate::infer::sharpness::has_sharp_leaf;
use crate::infer::{InferError, Options, Wanted};
use crate::model::{Evidence, Model};

/// A smaller tree keeps the rows that zeros rule out, since people read it whole.
const WORTH_PRUNING: f64 = 5e3;
/// With fewer entries than this, propagating is quicker than triangulating again.
const WORTH_TAILORING: f64 = 3e7;
/// The tree keeps its shape unless another is this many times smaller.
const LARGE_FACTOR: f64 = 3.0;

pub struct Planner {
    model: Arc<Model>,
    cpts: Arc<Cpts>,
    zeros: OnceLock<Zeros>,
    general: OnceLock<Arc<Compiled>>,
    tailored: Mutex<Option<Arc<Compiled>>>,
}

pub struct Planned {
    pub case: Case,
    pub cost: Cost,
    /// The size of the tables, with the states that only zeros rule out still counted.
    pub entries: f64,
    pub retriangulated: bool,
}

/// The arcs before any finding.
fn general_structure(model: &Model) -> Structure {
    structure(model, has_sharp_leaf(model), None)
}

impl Planner {
    pub fn new(model: Arc<Model>) -> Self {
        Planner {
            cpts: Arc::new(Cpts::new(&model)),
            model,
            zeros: OnceLock::new(),
            general: OnceLock::new(),
            tailored: Mutex::default(),
        }
    }

    pub fn reloaded(&self, model: Arc<Model>) -> Self {
        let same = self.general.get().filter(|compiled| compiled.structure == general_structure(&model));
        let general = same.cloned().map_or_else(OnceLock::new, OnceLock::from);
        Planner { general, tailored: Mutex::new(self.last_tailored().clone()), ..Planner::new(model) }
    }

    fn last_tailored(&self) -> std::sync::MutexGuard<'_, Option<Arc<Compiled>>> {
        self.tailored.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn plan(&self, evidence: Evidence, wanted: &Wanted, options: &Options) -> Planned {
        let general = self.general.get_or_init(|| Arc::new(Compiled::new(general_structure(&self.model))));
        let mut case =
            Case::new(self.model.clone(), general.clone(), self.cpts.clone(), evidence, wanted, options);
        let mut cost = case.cost();
        let sliced = cost.entries;
        if sliced > WORTH_PRUNING {
            self.zeros.get_or_init(|| Zeros::new(&case)).prune(&mut case);
            cost = case.cost();
        }
        let fits = |cost: &Cost| cost.bytes <= options.max_memory as f64;
        if (cost.entries.max(cost.bytes / 16.0) > WORTH_TAILORING || !fits(&cost))
            && let Some(other) = self.tailor(&case)
        {
            let smaller = other.cost();
            if smaller.entries * LARGE_FACTOR < cost.entries || (!fits(&cost) && smaller.bytes < cost.bytes) {
                return Planned {
                    case: other,
                    cost: smaller,
                    entries: smaller.entries,
                    retriangulated: true,
                };
            }
        }
        Planned { case, cost, entries: sliced, retriangulated: false }
    }

    /// The case on a tree for what its findings leave, if they remove anything.
    fn tailor(&self, case: &Case) -> Option<Case> {
        let children_first = case.compiled.structure.children_first;
        let left =
            structure(&self.model, children_first, Some((&case.evidence, &|var| case.is_relevant(var))));
        if left == case.compiled.structure {
            return None;
        }
        let kept = self.last_tailored().clone().filter(|compiled| compiled.structure == left);
        let compiled = kept.unwrap_or_else(|| Arc::new(Compiled::new(left)));
        *self.last_tailored() = Some(compiled.clone());
        Some(case.on(compiled))
    }

    /// A case that is within the memory limit.
    pub fn case(&self, evidence: Evidence, wanted: &Wanted, options: &Options) -> Result<Case, InferError> {
        let Planned { mut case, cost, .. } = self.plan(evidence, wanted, options);
        case.afford(&cost, 1.0)?;
        case.room = (cost.bytes / 8.0) as usize;
        Ok(case)
    }
}
