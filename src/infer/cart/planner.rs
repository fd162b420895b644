//! The trees of one model: the one without findings, and the last one made for particular findings.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::cost::SPARSE;
use super::{CartEngine, Cost, Space};
use crate::graph::{JunctionTree, Structure};
use crate::infer::{InferError, Options, Wanted};
use crate::model::{Evidence, Local, Model};

/// With fewer terms than this, propagating is quicker than triangulating again.
const WORTH_TAILORING: f64 = 2e5;
/// The tree keeps its shape unless another is this many times cheaper.
const LARGE_FACTOR: f64 = 3.0;
/// About how many table entries can be propagated in the time of one term.
const ENTRIES_PER_TERM: f64 = 500.0;
/// Tables this small are quick enough whatever the regions would cost.
const FEW_ENTRIES: f64 = 1e6;

struct Triangulated {
    structure: Structure,
    tree: Arc<JunctionTree>,
}

pub struct Planner {
    model: Arc<Model>,
    has_sparse_tree: bool,
    general: OnceLock<Arc<Triangulated>>,
    /// What an earlier version of the model had as its tree without findings.
    earlier: Option<Arc<Triangulated>>,
    tailored: Mutex<Option<Arc<Triangulated>>>,
}

/// A question with the tree on which it will be answered.
pub struct Planned {
    pub space: Space,
    pub tree: Arc<JunctionTree>,
    pub cost: Cost,
    pub retriangulated: bool,
}

impl Triangulated {
    /// `known` is reused if it has this structure.
    fn of(structure: Structure, known: Option<Arc<Triangulated>>) -> Arc<Triangulated> {
        let same = known.filter(|known| known.structure == structure);
        same.unwrap_or_else(|| {
            Arc::new(Triangulated { tree: Arc::new(JunctionTree::new(&structure)), structure })
        })
    }
}

impl Planner {
    pub fn new(model: Arc<Model>) -> Self {
        Planner {
            has_sparse_tree: has_sparse_tree(&model),
            model,
            general: OnceLock::new(),
            earlier: None,
            tailored: Mutex::default(),
        }
    }

    pub fn reloaded(&self, model: Arc<Model>) -> Self {
        Planner { earlier: self.general.get().or(self.earlier.as_ref()).cloned(), ..Planner::new(model) }
    }

    pub fn plan(&self, evidence: Evidence, wanted: &Wanted, options: &Options) -> Planned {
        let general = self.general.get_or_init(|| {
            let space = Space::new(self.model.clone(), Evidence::default(), &Wanted::All);
            Triangulated::of(space.structure(), self.earlier.clone())
        });
        let space = Space::new(self.model.clone(), evidence, wanted);
        let cost = Cost::new(&space, &general.tree);
        let is_dear = cost.terms > WORTH_TAILORING + 100.0 * self.model.len() as f64
            || cost.bytes > options.max_memory as f64;
        if let Some(left) = is_dear.then(|| space.structure()).filter(|left| *left != general.structure) {
            let last = || self.tailored.lock().unwrap_or_else(PoisonError::into_inner);
            let known = last().clone();
            let tailored = Triangulated::of(left, known);
            *last() = Some(tailored.clone());
            let smaller = Cost::new(&space, &tailored.tree);
            if smaller.terms * LARGE_FACTOR < cost.terms {
                return Planned { space, tree: tailored.tree.clone(), cost: smaller, retriangulated: true };
            }
        }
        Planned { space, tree: general.tree.clone(), cost, retriangulated: false }
    }

    /// Whether some tree has so few leaves for its discrete parents that regions could beat a table.
    pub fn has_sparse_tree(&self) -> bool {
        self.has_sparse_tree
    }

    /// Whether to answer a question that tables of this many entries and bytes could answer too.
    pub fn beats_tables(
        &self,
        entries: f64,
        bytes: f64,
        evidence: &Evidence,
        wanted: &Wanted,
        options: &Options,
    ) -> bool {
        let limit = options.max_memory as f64;
        if entries < FEW_ENTRIES && bytes <= limit {
            return false;
        }
        let Planned { space, cost, .. } = self.plan(evidence.clone(), wanted, options);
        let is_better = match (bytes <= limit, cost.bytes <= limit) {
            (true, fits) => fits && cost.terms * ENTRIES_PER_TERM < entries,
            // The estimate may be too high, so it is worth a try, unless collapsing is the way out.
            (false, fits) => fits || self.model.slices().is_none(),
        };
        is_better && space.obstacle().is_none()
    }

    pub fn start(
        &self,
        evidence: Evidence,
        wanted: &Wanted,
        options: &Options,
    ) -> Result<CartEngine, InferError> {
        CartEngine::new(self.plan(evidence, wanted, options), options.clone())
    }
}

fn has_sparse_tree(model: &Model) -> bool {
    let network = model.network();
    let is_sparse = |local: &Local| {
        let states = local.parents.iter().filter_map(|parent| network.nodes[parent.node].kind.states());
        let rows: f64 = states.map(|states| states.len() as f64).product();
        rows > SPARSE * network.dists[local.dist].leaves.len() as f64
    };
    network.nodes.iter().any(|node| is_sparse(&node.dist))
}
