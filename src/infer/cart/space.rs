//! A model as one question sees it: the branches that the findings leave open, and their thresholds.

use std::sync::Arc;

use crate::graph::Structure;
use crate::infer::Wanted;
use crate::model::{Evidence, Model, Slot, Tree, Var, Vars};
use crate::potential::rp::Axis;

pub struct Space {
    pub(super) model: Arc<Model>,
    pub(super) evidence: Evidence,
    wanted: Wanted,
    /// Whether each variable's own posterior will be read.
    asked: Vec<bool>,
    /// `None` for a variable that is neither wanted, observed, nor an ancestor of one that is.
    families: Vec<Option<OpenFamily>>,
    /// The ascending thresholds at which open branches split each unobserved variable.
    cuts: Vec<Arc<[f64]>>,
}

/// What is left of a variable's tree once its observed parents are substituted.
#[derive(Clone, Default)]
pub(super) struct OpenFamily {
    /// Unobserved and ascending.
    pub parents: Vars,
    pub leaves: usize,
    pub splits: Vec<(Var, f64)>,
    /// An unobserved parent that enters a leaf with a weight.
    linear: Option<Var>,
}

impl Space {
    pub fn new(model: Arc<Model>, evidence: Evidence, wanted: &Wanted) -> Space {
        let mut asked = vec![matches!(wanted, Wanted::All | Wanted::Families); model.len()];
        if let Wanted::Vars(vars) = wanted {
            vars.iter().for_each(|&var| asked[var] = true);
        }
        let mut families = vec![None; model.len()];
        let mut cuts = vec![Vec::new(); model.len()];
        let mut stack: Vec<Var> =
            model.vars().filter(|&var| asked[var] || evidence.get(var).is_some()).collect();
        while let Some(var) = stack.pop() {
            if families[var].is_none() {
                let family = OpenFamily::new(&model, &evidence, var);
                stack.extend(&family.parents);
                family.splits.iter().for_each(|&(parent, threshold)| cuts[parent].push(threshold));
                families[var] = Some(family);
            }
        }
        let none: Arc<[f64]> = Arc::new([]);
        let distinct = |mut cuts: Vec<f64>| {
            cuts.sort_by(f64::total_cmp);
            cuts.dedup();
            if cuts.is_empty() { none.clone() } else { cuts.into() }
        };
        let cuts = cuts.into_iter().map(distinct).collect();
        Space { model, evidence, wanted: wanted.clone(), asked, families, cuts }
    }

    /// The graph to triangulate. No vertex is Gaussian, so the tree is an ordinary one.
    pub fn structure(&self) -> Structure {
        let parents = |var| self.family(var).map(|family| family.parents.clone()).unwrap_or_default();
        let (parents, sizes) = self.model.vars().map(|var| (parents(var), self.size(var))).unzip();
        Structure { parents, sizes, children_first: false }
    }

    /// Why the engine cannot answer, if it cannot.
    pub fn obstacle(&self) -> Option<String> {
        let (child, parent) = self.model.vars().find_map(|var| Some((var, self.family(var)?.linear?)))?;
        Some(format!("{} has a weight on the unobserved {}", self.model.name(child), self.model.name(parent)))
    }

    pub(super) fn family(&self, var: Var) -> Option<&OpenFamily> {
        self.families[var].as_ref()
    }

    pub(super) fn is_relevant(&self, var: Var) -> bool {
        self.families[var].is_some()
    }

    /// Whether the variable's posterior has to be computed.
    pub(super) fn wants(&self, var: Var) -> bool {
        self.asked[var] && self.evidence.value(var).is_none()
    }

    pub(super) fn wants_all(&self) -> bool {
        matches!(self.wanted, Wanted::All | Wanted::Families)
    }

    pub(super) fn cuts(&self, var: Var) -> &Arc<[f64]> {
        &self.cuts[var]
    }

    /// The first cell at or above a threshold of the variable.
    pub(super) fn cell_from(&self, var: Var, threshold: f64) -> usize {
        self.cuts[var].partition_point(|&cut| cut <= threshold)
    }

    pub(super) fn axis(&self, var: Var) -> Axis {
        match self.model.state_count(var) {
            0 => Axis { var, size: self.cuts[var].len() + 1, continuous: true },
            size => Axis { var, size, continuous: false },
        }
    }

    /// The cells that the findings leave.
    pub(super) fn size(&self, var: Var) -> usize {
        if self.is_relevant(var) && self.evidence.value(var).is_none() { self.axis(var).size } else { 1 }
    }
}

impl OpenFamily {
    fn new(model: &Model, evidence: &Evidence, var: Var) -> OpenFamily {
        let family = model.family(var);
        let known = |slot: Slot| evidence.value(family.parents[slot]);
        let unobserved = |&slot: &Slot| known(slot).is_none().then_some(family.parents[slot]);
        let mut open = OpenFamily::default();
        family.dist.visit_open(known, |tree| match tree {
            Tree::Leaf(leaf) => {
                open.leaves += 1;
                for parent in family.dist.leaves[*leaf].weighted_slots().iter().filter_map(unobserved) {
                    open.linear.get_or_insert(parent);
                    open.parents.push(parent);
                }
            }
            Tree::Table(table) => open.parents.extend(table.on().iter().filter_map(unobserved)),
            Tree::Split { on, at, .. } => {
                if let Some(parent) = unobserved(on) {
                    open.parents.push(parent);
                    open.splits.extend(at.iter().map(|&threshold| (parent, threshold)));
                }
            }
        });
        open.parents.sort_unstable();
        open.parents.dedup();
        open
    }
}
