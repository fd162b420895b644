//! What the template of a temporal model implies: who reads each variable, and how.

use petgraph::unionfind::UnionFind;

use crate::infer::Engine;
use crate::infer::sharpness::has_sharp_leaf;
use crate::model::{Leaf, Model, Tree, Var};

/// How the children of a variable, in any slice, use it.
#[derive(Clone, Debug, Default)]
pub struct Role {
    /// Each child, as a variable of the template, and how many slices later it lies.
    pub children: Vec<(Var, usize)>,
    /// The same, looking back.
    pub parents: Vec<(Var, usize)>,
    /// Every threshold that a child splits it at, ascending.
    pub thresholds: Vec<f64>,
    /// Whether a child gives it a weight.
    pub weighted: bool,
}

pub struct Template {
    /// For the constants and the variables of the first slice.
    pub roles: Vec<Role>,
    pub max_lag: usize,
    /// The family of models that it belongs to.
    pub engine: Engine,
    pub has_point_masses: bool,
    pub has_sharp_leaf: bool,
}

impl Template {
    pub fn new(model: &Model) -> Self {
        let network = model.network();
        let max_lag = network.nodes.iter().map(|node| node.dist.max_lag()).max().unwrap_or(0);
        // No intervention, and long enough for every `start` to give way to its `dist`.
        let plain = Model::with_slices(network.clone(), max_lag.saturating_add(2));
        let roles = vec![Role::default(); plain.slice(1).end];
        let mut template = Template {
            roles,
            max_lag,
            engine: Engine::Cg,
            has_point_masses: false,
            has_sharp_leaf: has_sharp_leaf(&plain),
        };
        for var in plain.constants().chain(plain.slice(1)).chain(plain.slice(max_lag + 2)) {
            template.read_family(&plain, var);
        }
        for role in &mut template.roles {
            role.thresholds.sort_by(f64::total_cmp);
            role.thresholds.dedup();
            for arcs in [&mut role.children, &mut role.parents] {
                arcs.sort_unstable();
                arcs.dedup();
            }
        }
        template
    }

    fn read_family(&mut self, model: &Model, var: Var) {
        let (family, (child, slice)) = (model.family(var), model.in_template(var));
        for (parent, parent_slice) in family.parents.iter().map(|&parent| model.in_template(parent)) {
            let lag = if parent_slice == 0 { 0 } else { slice - parent_slice };
            self.roles[parent].children.push((child, lag));
            self.roles[child].parents.push((parent, lag));
        }
        let parent = |slot: usize| model.in_template(family.parents[slot]).0;
        let visit = |tree: &Tree| match tree {
            Tree::Table(_) => {}
            Tree::Split { on, at, .. } => {
                self.roles[parent(*on)].thresholds.extend(at);
                self.engine = Engine::Cart;
            }
            Tree::Leaf(leaf) => {
                let leaf = &family.dist.leaves[*leaf];
                leaf.weighted_slots().into_iter().for_each(|slot| self.roles[parent(slot)].weighted = true);
                self.has_point_masses |=
                    leaf.densities(&|_| 0.0).iter().any(|(_, part)| part.point().is_some());
                if matches!(leaf, Leaf::Mixture(_) | Leaf::Density(_)) && leaf.regression().is_none() {
                    self.engine = Engine::Cart;
                }
            }
        };
        family.dist.visit_open(|_| None, visit);
    }

    /// Whether a discrete variable of each slice can steer Gaussians that run through time.
    pub fn is_switching(&self, model: &Model) -> bool {
        let temporal = || self.roles.iter().enumerate().skip(model.constants().end);
        let steers = |role: &Role| role.children.iter().any(|&(child, _)| !model.is_discrete(child));
        temporal().any(|(var, role)| model.is_discrete(var) && steers(role))
            && temporal().any(|(_, role)| role.weighted && role.children.iter().any(|&(_, lag)| lag > 0))
    }

    /// Whether any variable is given a weight, so that Gaussians are conditioned on each other.
    pub fn carries_gaussians(&self) -> bool {
        self.roles.iter().any(|role| role.weighted)
    }

    /// The groups of variables that no arc joins, each ascending. Those of `together` share a group.
    pub fn parts(&self, together: &[Var]) -> Vec<Vec<Var>> {
        let mut sets = UnionFind::new(self.roles.len());
        for (var, role) in self.roles.iter().enumerate() {
            role.children.iter().for_each(|&(child, _)| _ = sets.union(var, child));
        }
        together.windows(2).for_each(|pair| _ = sets.union(pair[0], pair[1]));
        let mut parts = vec![Vec::new(); self.roles.len()];
        sets.into_labeling().into_iter().enumerate().for_each(|(var, part)| parts[part].push(var));
        parts.retain(|part| !part.is_empty());
        parts
    }
}
