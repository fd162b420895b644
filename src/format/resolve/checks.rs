//! Checks of all but distributions: names, time, cycles, `fixed` and scenarios.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Step::{Field, Item, Key};
use super::{Laws, Resolver};
use crate::format::spec::{NodeSpec, VERSION};
use crate::format::{limits, rules};
use crate::model::{Density, Dist, Finding, Kind, Leaf, Local, Model, Network};

impl Resolver<'_> {
    pub(super) fn check_declarations(&mut self) {
        let spec = self.spec;
        if spec.version != VERSION {
            self.error(&[Field("version")], format!("there is no version {}; write {VERSION}", spec.version));
        }
        if spec.slices.is_some_and(|slices| !(1..=limits::SLICES).contains(&slices)) {
            self.error(&[Field("slices")], format!("`slices` must lie between 1 and {}", limits::SLICES));
        }
        for index in rules::repeats(spec.nodes.iter().map(|node| &node.name)) {
            self.enter(index);
            self.error(&[Field("name")], "an earlier node has the same name");
        }
        for index in 0..spec.nodes.len() {
            let node = self.enter(index);
            if let Some(fault) = rules::name_fault(&node.name) {
                self.error(&[Field("name")], format!("the name {fault}"));
            }
            match &node.kind {
                Kind::Discrete { states } => self.check_list("states", "state", states),
                Kind::Vector { components } => self.check_list("components", "component", components),
                Kind::Continuous => {}
            }
        }
    }

    fn check_list(&mut self, field: &'static str, noun: &str, names: &[String]) {
        if names.is_empty() {
            self.error(&[Field(field)], format!("it needs at least one {noun}"));
        }
        for (index, name) in names.iter().enumerate() {
            if let Some(fault) = rules::name_fault(name) {
                self.error(&[Field(field), Item(index)], format!("the name of this {noun} {fault}"));
            }
        }
        for index in rules::repeats(names) {
            self.error(&[Field(field), Item(index)], format!("the {noun} `{}` is repeated", names[index]));
        }
    }

    pub(super) fn check_nodes(&mut self, laws: &[Laws]) {
        let names: Vec<&str> = self.spec.nodes.iter().map(|node| node.name.as_str()).collect();
        let arcs = laws.iter().enumerate().flat_map(|(child, laws)| {
            let parents = laws.dist.iter().chain(&laws.start).flat_map(|law| &law.parents);
            parents.filter(|parent| parent.lag == 0).map(move |parent| (parent.node, child))
        });
        for (node, message) in rules::cycles(&names, arcs) {
            self.enter(node);
            self.error(&[Field("dist")], message);
        }
        for (index, laws) in laws.iter().enumerate() {
            let node = self.enter(index);
            self.check_start(node, laws);
            self.check_fixed(node, laws);
        }
    }

    fn check_start(&mut self, node: &NodeSpec, laws: &Laws) {
        let temporal = self.spec.slices.is_some();
        let lagged = laws.dist.iter().flat_map(|law| &law.parents).find(|parent| parent.lag > 0);
        if node.start.is_some() && !temporal {
            self.error(&[Field("start")], "`start` is for temporal models, but the network has no `slices`");
        } else if node.start.is_some() && node.constant {
            self.error(&[Field("start")], "a constant node exists once, so it has no `start`");
        } else if let Some(&parent) = lagged
            && temporal
            && !node.constant
            && node.start.is_none()
            && laws.start.is_none()
        {
            let name = self.parent_name(parent);
            self.error(
                &[Field("dist")],
                format!("`{name}` does not exist in the first slice; add a `start`"),
            );
        }
    }

    fn check_fixed(&mut self, node: &NodeSpec, laws: &Laws) {
        let broken = laws.dist.as_ref().is_none_or(|law| self.dists[law.dist].leaves.is_empty());
        if node.fixed.is_empty() || broken {
            return;
        }
        let mut valid = BTreeSet::from(["all", "start", "weights"].map(String::from));
        valid.extend(node.kind.states().unwrap_or_default().iter().map(|state| format!("p:{state}")));
        for law in laws.dist.iter().chain(&laws.start) {
            self.dists[law.dist].leaves.iter().for_each(|leaf| self.parameter_names(leaf, law, &mut valid));
        }
        for (index, name) in node.fixed.iter().enumerate().filter(|(_, name)| !valid.contains(*name)) {
            let hint = self.suggest(if name == "sd" { "variance" } else { name }, &valid);
            self.error(&[Field("fixed"), Item(index)], format!("there is no parameter `{name}`{hint}"));
        }
    }

    fn parameter_names(&self, leaf: &Leaf, law: &Local, names: &mut BTreeSet<String>) {
        let plain: &[&str] = match leaf {
            Leaf::Probs(_) => &[],
            Leaf::Softmax(_) => &["intercept"],
            Leaf::Linear { .. } | Leaf::Density(Density::Normal { .. }) => &["mean", "intercept", "variance"],
            Leaf::Multi { .. } => &["mean", "intercept", "variance", "covariance"],
            Leaf::Density(Density::Uniform { .. }) => &["min", "max"],
            Leaf::Density(Density::Exponential { .. }) => &["rate"],
            Leaf::Density(Density::Gamma { .. }) => &["shape", "rate"],
            Leaf::Density(Density::LogNormal { .. }) => &["mu", "sigma"],
            Leaf::Density(Density::Beta { .. }) => &["alpha", "beta"],
            Leaf::Mixture(parts) => {
                parts.iter().for_each(|(_, part)| self.parameter_names(part, law, names));
                &[]
            }
        };
        names.extend(plain.iter().map(|&name| name.to_owned()));
        for parent in leaf.weighted_slots().into_iter().map(|slot| law.parents[slot]) {
            let lag = if parent.lag > 0 { format!("@-{}", parent.lag) } else { String::new() };
            names.insert(format!("weight:{}{lag}", self.spec.nodes[parent.node].name));
            names.insert(format!("weight:{}", self.parent_name(parent)));
        }
    }

    pub(super) fn check_scenarios(&mut self, network: &Arc<Network>) {
        self.leave();
        let scenarios = &self.spec.scenarios.0;
        for index in rules::repeats(scenarios.iter().map(|(name, _)| name)) {
            let message = format!("the scenario `{}` is repeated", scenarios[index].0);
            self.error(&[Field("scenarios"), Key(index)], message);
        }
        if scenarios.is_empty() {
            return;
        }
        // A scenario may name slices beyond the default number.
        let model = Model::with_slices(network.clone(), limits::SLICES);
        for (index, (name, findings)) in scenarios.iter().enumerate() {
            for (item, finding) in findings.iter().enumerate() {
                if let Err(error) = Finding::parse(&model, finding) {
                    let at = [Field("scenarios"), Item(index), Item(item)];
                    self.error(&at, format!("scenario `{name}`: {error}"));
                }
            }
        }
    }
}

/// Strips a faulty network to its variables, against which scenarios can still be checked.
pub fn keep_only_names(network: &mut Network) {
    network.dists = vec![Dist::single(0, Leaf::normal(0.0, 1.0))];
    for node in &mut network.nodes {
        (node.dist, node.start) = (Local { dist: 0, parents: Vec::new() }, None);
    }
}
