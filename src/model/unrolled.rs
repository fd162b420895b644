//! The scalar variables of a network, unrolled in time. Engines see nothing else.
//!
//! Slices are computed from a template, so a million of them take no memory here.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Dist, DistId, Kind, Leaf, Local, Network, Node, Parent, Value, nearest, scalar};

/// A scalar variable. Those that exist once come first, in file order; then slice after slice.
pub type Var = usize;
pub type Vars = SmallVec<[Var; 4]>;

#[derive(Clone, Debug)]
pub struct Model {
    network: Arc<Network>,
    slices: usize,
    /// The variables that exist once, then those of the first slice.
    template: Vec<Scalar>,
    once: usize,
    /// The template index of each node's first component.
    first: Vec<usize>,
    by_name: FxHashMap<String, usize>,
    /// For the distribution of a vector, a scalar one per component.
    expanded: Vec<Vec<Dist>>,
    /// What interventions put in place of a variable's distribution.
    replaced: BTreeMap<Var, (Dist, Vars)>,
    interventions: Vec<(Var, Value)>,
}

#[derive(Clone, Debug)]
struct Scalar {
    node: usize,
    component: usize,
    /// Zero for a continuous variable.
    states: usize,
    /// How many slices use `start`.
    start_slices: usize,
    /// Its position in a topological order of the template.
    rank: usize,
}

/// Where a variable comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub node: usize,
    pub component: usize,
    /// From 1. `None` for a variable that exists once.
    pub slice: Option<usize>,
}

/// A variable's own distribution, which has no vector leaves.
///
/// A component of a vector is regressed on the node's parents and then on the components before
/// it, so the family of the last component holds the whole node.
#[derive(Clone, Debug)]
pub struct Family<'a> {
    pub dist: &'a Dist,
    /// By slot.
    pub parents: Vars,
    /// The declared distribution, whose leaves are numbered alike. `None` under an intervention.
    pub source: Option<DistId>,
}

/// The nodes in file order, but for those that must wait for a parent in their own slice. The order
/// decides which of two findings that determine each other gives the density, so users must be able
/// to predict it.
fn parents_first(nodes: &[Node]) -> Vec<usize> {
    let mut children = vec![Vec::new(); nodes.len()];
    let mut waiting = vec![0usize; nodes.len()];
    for (child, node) in nodes.iter().enumerate() {
        let parents = node.start.iter().chain([&node.dist]).flat_map(|local| &local.parents);
        for parent in parents.filter(|parent| parent.lag == 0) {
            children[parent.node].push(child);
            waiting[child] += 1;
        }
    }
    let mut ready: BinaryHeap<_> = (0..nodes.len()).filter(|&node| waiting[node] == 0).map(Reverse).collect();
    let mut order = Vec::with_capacity(nodes.len());
    while let Some(Reverse(node)) = ready.pop() {
        order.push(node);
        for &child in &children[node] {
            waiting[child] -= 1;
            if waiting[child] == 0 {
                ready.push(Reverse(child));
            }
        }
    }
    // Only a cycle leaves nodes waiting.
    order.extend((0..nodes.len()).filter(|&node| waiting[node] > 0));
    order
}

impl Model {
    /// Unrolls a temporal network to its declared number of slices.
    pub fn new(network: Arc<Network>) -> Self {
        let slices = network.slices.unwrap_or(0);
        Model::with_slices(network, slices)
    }

    /// `slices` is ignored unless the network is temporal.
    pub fn with_slices(network: Arc<Network>, slices: usize) -> Self {
        let nodes = &network.nodes;
        let exists_once = |node: usize| network.slices.is_none() || nodes[node].constant;
        let mut order: Vec<usize> = (0..nodes.len()).collect();
        order.sort_by_key(|&node| !exists_once(node));
        let (mut template, mut first) = (Vec::new(), vec![0; nodes.len()]);
        let mut expanded = vec![Vec::new(); network.dists.len()];
        for node in order {
            let Node { kind, dist, start, .. } = &nodes[node];
            first[node] = template.len();
            let states = kind.states().map_or(0, <[_]>::len);
            let start_slices = start.as_ref().map_or(0, |_| dist.max_lag().max(1));
            let scalar = |component| Scalar { node, component, states, start_slices, rank: 0 };
            template.extend((0..kind.width()).map(scalar));
            for local in start.iter().chain([dist]).filter(|_| matches!(kind, Kind::Vector { .. })) {
                expanded[local.dist] =
                    scalar::expand(&network.dists[local.dist], kind.width(), local.parents.len());
            }
        }
        let named = template.iter().enumerate().map(|(i, s)| (nodes[s.node].scalar_name(s.component), i));
        let (components, declared): (Vec<_>, Vec<_>) =
            named.partition(|(_, i)| matches!(nodes[template[*i].node].kind, Kind::Vector { .. }));
        let mut model = Model {
            slices: network.slices.map_or(0, |_| slices),
            once: template.iter().filter(|s| exists_once(s.node)).count(),
            // A declared name wins over the same text read as a component.
            by_name: components.into_iter().chain(declared).collect(),
            template,
            first,
            expanded,
            replaced: BTreeMap::new(),
            interventions: Vec::new(),
            network,
        };
        model.rank_template();
        model
    }

    fn rank_template(&mut self) {
        let nodes = &self.network.nodes;
        let mut order = parents_first(nodes);
        order.sort_by_key(|&node| self.first[node] >= self.once);
        let scalars = order.iter().flat_map(|&node| {
            let first = self.first[node];
            first..first + nodes[node].kind.width()
        });
        for (rank, index) in scalars.enumerate() {
            self.template[index].rank = rank;
        }
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// `None` unless the model is temporal.
    pub fn slices(&self) -> Option<usize> {
        self.network.slices.map(|_| self.slices)
    }

    pub fn len(&self) -> usize {
        self.once + self.slices * self.slice_width()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn vars(&self) -> Range<Var> {
        0..self.len()
    }

    /// The variables that exist once: all of them, unless the model is temporal.
    pub fn constants(&self) -> Range<Var> {
        0..self.once
    }

    pub fn slice_width(&self) -> usize {
        self.template.len() - self.once
    }

    /// The variables of a slice, counted from 1.
    pub fn slice(&self, slice: usize) -> Range<Var> {
        let width = self.slice_width();
        self.once + (slice - 1) * width..self.once + slice * width
    }

    /// The same variable in the first slice, and its own slice (0 if it exists once).
    #[inline]
    pub fn in_template(&self, var: Var) -> (Var, usize) {
        if var < self.once {
            return (var, 0);
        }
        let (offset, width) = (var - self.once, self.slice_width());
        (self.once + offset % width, offset / width + 1)
    }

    pub fn place(&self, var: Var) -> Place {
        let (index, slice) = self.in_template(var);
        let Scalar { node, component, .. } = self.template[index];
        Place { node, component, slice: (slice > 0).then_some(slice) }
    }

    /// The variable of a node's component in a slice, which is ignored if the node exists once.
    #[inline]
    pub fn var_at(&self, node: usize, component: usize, slice: usize) -> Var {
        let index = self.first[node] + component;
        if index < self.once { index } else { index + (slice - 1) * self.slice_width() }
    }

    pub fn node(&self, var: Var) -> &Node {
        &self.network.nodes[self.place(var).node]
    }

    /// `None` for a continuous variable.
    pub fn states(&self, var: Var) -> Option<&[String]> {
        self.node(var).kind.states()
    }

    /// The number of states: zero for a continuous variable.
    #[inline]
    pub fn state_count(&self, var: Var) -> usize {
        self.template[self.in_template(var).0].states
    }

    #[inline]
    pub fn is_discrete(&self, var: Var) -> bool {
        self.state_count(var) > 0
    }

    /// `name`, `name.component`, and in time either followed by `@slice`.
    pub fn name(&self, var: Var) -> String {
        let Place { node, component, slice } = self.place(var);
        let name = self.network.nodes[node].scalar_name(component);
        match slice {
            Some(slice) => format!("{name}@{slice}"),
            None => name,
        }
    }

    /// The variable with this full name.
    pub fn var(&self, name: &str) -> Option<Var> {
        if let Some(var) = self.template_var(name).filter(|&var| var < self.once) {
            return Some(var);
        }
        let (stem, slice) = name.rsplit_once('@')?;
        let slice = slice.parse().ok().filter(|slice| (1..=self.slices).contains(slice))?;
        let index = self.template_var(stem).filter(|&index| index >= self.once)?;
        Some(index + (slice - 1) * self.slice_width())
    }

    /// The variable that a name without `@slice` has in the first slice, or once.
    pub fn template_var(&self, name: &str) -> Option<Var> {
        self.by_name.get(name).copied()
    }

    /// The valid variable name most like `typed`.
    pub fn nearest_name(&self, typed: &str) -> Option<String> {
        let slice = typed.rsplit_once('@').and_then(|(_, slice)| slice.parse::<usize>().ok());
        let slice = slice.unwrap_or(1).clamp(1, self.slices.max(1));
        nearest(typed, self.template.iter().map(|s| self.name(self.var_at(s.node, s.component, slice))))
    }

    /// A position in a topological order of all variables.
    #[inline]
    pub fn rank(&self, var: Var) -> usize {
        let (index, _) = self.in_template(var);
        self.template[index].rank + (var - index)
    }

    /// All variables, parents first.
    pub fn topological_order(&self) -> Vec<Var> {
        let mut order = vec![0; self.len()];
        self.vars().for_each(|var| order[self.rank(var)] = var);
        order
    }

    pub fn family(&self, var: Var) -> Family<'_> {
        if let Some((dist, parents)) = self.replaced.get(&var) {
            return Family { dist, parents: parents.clone(), source: None };
        }
        let (local, component, mut parents) = self.declared(var);
        parents.extend(var - component..var);
        let dist = self.expanded[local.dist].get(component).unwrap_or(&self.network.dists[local.dist]);
        Family { dist, parents, source: Some(local.dist) }
    }

    pub fn parents(&self, var: Var) -> Vars {
        self.family(var).parents
    }

    /// The `dist` or `start` in force, the variable's component, and the node's parents.
    fn declared(&self, var: Var) -> (&Local, usize, Vars) {
        let (index, slice) = self.in_template(var);
        let scalar = &self.template[index];
        let node = &self.network.nodes[scalar.node];
        let start = node.start.as_ref().filter(|_| (1..=scalar.start_slices).contains(&slice));
        let local = start.unwrap_or(&node.dist);
        let bind = |p: &Parent| self.var_at(p.node, p.component, slice.saturating_sub(p.lag));
        (local, scalar.component, local.parents.iter().map(bind).collect())
    }

    /// The model in which these variables are set from outside, their incoming arcs cut.
    /// A later value for the same variable wins.
    pub fn intervene(&self, settings: &[(Var, Value)]) -> Model {
        let mut model = self.clone();
        let all: BTreeMap<Var, Value> = self.interventions.iter().chain(settings).copied().collect();
        for (&var, &value) in &all {
            let (local, component, mut parents) = self.declared(var);
            let whole = var - component..var - component + self.node(var).kind.width();
            if !self.expanded[local.dist].is_empty() {
                let pin = |dist, (set, value): (&Var, &Value)| {
                    scalar::pin_component(&dist, set - whole.start, value.real())
                };
                let pinned = all.range(whole.clone()).fold(self.network.dists[local.dist].clone(), pin);
                for (sibling, dist) in whole.clone().zip(scalar::expand(&pinned, whole.len(), parents.len()))
                {
                    if !all.contains_key(&sibling) {
                        model.replaced.insert(sibling, (dist, parents.clone()));
                    }
                    parents.push(sibling);
                }
            }
            let leaf = match value {
                Value::State(set) => {
                    Leaf::Probs((0..self.state_count(var)).map(|s| f64::from(s == set)).collect())
                }
                Value::Real(x) => Leaf::normal(x, 0.0),
            };
            model.replaced.insert(var, (Dist::single(self.place(var).node, leaf), Vars::new()));
        }
        model.interventions = all.into_iter().collect();
        model
    }

    pub fn interventions(&self) -> &[(Var, Value)] {
        &self.interventions
    }
}
