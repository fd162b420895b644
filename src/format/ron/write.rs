//! Any network as readable RON.

use super::layout::Value;
use crate::format::spec::VERSION;
use crate::model::{Affine, Density, Kind, Leaf, Local, Network, Node, Parent, Table, Tree};

pub fn write(network: &Network) -> String {
    let nodes = network.nodes.iter().enumerate().map(|(index, node)| node_value(network, index, node));
    let scenarios = network.scenarios.iter().map(|s| (Value::string(&s.name), Value::strings(&s.findings)));
    let fields = [
        ("version", Some(Value::Atom(VERSION.to_string()))),
        ("name", network.name.as_deref().map(Value::string)),
        ("slices", network.slices.map(|slices| Value::Atom(slices.to_string()))),
        ("nodes", Some(Value::list(nodes).one_per_line())),
        ("scenarios", (!network.scenarios.is_empty()).then(|| Value::map(scenarios))),
    ];
    let mut text = String::new();
    Value::record("Network", fields).one_per_line().write("", &mut text);
    text + "\n"
}

fn node_value(network: &Network, index: usize, node: &Node) -> Value {
    let (kind, field, list) = match &node.kind {
        Kind::Discrete { states } => ("Discrete", "states", Some(states)),
        Kind::Continuous => ("Continuous", "", None),
        Kind::Vector { components } => ("Vector", "components", Some(components)),
    };
    let law = |local: &Local, is_start: bool| {
        let owner = network.dists[local.dist].owner;
        let source = &network.nodes[owner];
        let shared = source.start.as_ref().filter(|_| is_start).unwrap_or(&source.dist);
        let writer = DistWriter { network, node, local };
        if owner != index && shared.dist == local.dist {
            writer.same_as(source, shared)
        } else {
            writer.dist()
        }
    };
    let fields = [
        ("name", Some(Value::string(&node.name))),
        ("label", node.label.as_deref().map(Value::string)),
        (field, list.map(Value::strings)),
        ("constant", node.constant.then(|| Value::Atom("true".into()))),
        ("fixed", (!node.fixed.is_empty()).then(|| Value::strings(&node.fixed))),
        ("start", node.start.as_ref().map(|start| law(start, true))),
        ("dist", Some(law(&node.dist, false))),
    ];
    Value::record(kind, fields)
}

/// Writes one of a node's distributions.
pub struct DistWriter<'a> {
    pub network: &'a Network,
    pub node: &'a Node,
    pub local: &'a Local,
}

impl DistWriter<'_> {
    pub fn dist(&self) -> Value {
        let dist = &self.network.dists[self.local.dist];
        if !dist.unknown {
            return self.tree(&dist.tree);
        }
        let names = self.grouped(&self.local.parents).into_iter().map(|(name, _)| name);
        Value::record("Unknown", [("parents", Some(Value::strings(names)))])
    }

    fn same_as(&self, source: &Node, shared: &Local) -> Value {
        let pairs = || shared.parents.iter().zip(&self.local.parents);
        // A name without a lag renames every lag, so the others of that node are spelt out too.
        let moved = |node: usize| pairs().any(|(old, new)| old.node == node && old != new);
        let name = |parent: &Parent| Value::string(&self.network.parent_name(*parent));
        let rename: Vec<_> =
            pairs().filter(|(old, _)| moved(old.node)).map(|(old, new)| (name(old), name(new))).collect();
        let rename = (!rename.is_empty()).then(|| Value::map(rename));
        Value::record("SameAs", [("node", Some(Value::string(&source.name))), ("rename", rename)])
    }

    fn name(&self, slot: usize) -> Value {
        Value::string(&self.network.parent_name(self.local.parents[slot]))
    }

    /// Names for a run of parents, each with how many it covers: a whole vector goes by one name.
    fn grouped(&self, mut parents: &[Parent]) -> Vec<(String, usize)> {
        let mut names = Vec::new();
        while let Some(&first) = parents.first() {
            let node = &self.network.nodes[first.node];
            let whole = (0..node.kind.width()).map(|component| Parent { component, ..first });
            let (name, count) = match (parents.iter().copied().take(whole.len()).eq(whole.clone()), first.lag)
            {
                (true, 0) => (node.name.clone(), whole.len()),
                (true, lag) => (format!("{}@-{lag}", node.name), whole.len()),
                (false, _) => (self.network.parent_name(first), 1),
            };
            names.push((name, count));
            parents = &parents[count..];
        }
        names
    }

    fn tree(&self, tree: &Tree) -> Value {
        match tree {
            Tree::Leaf(leaf) => self.leaf(&self.network.dists[self.local.dist].leaves[*leaf]),
            Tree::Table(table) => self.table(table),
            Tree::Split { on, at, then } => {
                let then = Value::list(then.iter().map(|tree| self.tree(tree))).one_per_line();
                let at = Value::numbers(at.iter().copied());
                Value::record("Split", [("on", Some(self.name(*on))), ("at", Some(at)), ("then", Some(then))])
            }
        }
    }

    fn table(&self, table: &Table) -> Value {
        let state = |row: usize, column: usize| {
            let states = self.network.nodes[self.local.parents[table.on()[column]].node].kind.states();
            states.zip(table.pattern(row, column)).map_or("*", |(states, state)| &states[state])
        };
        let key = |row: usize| Value::strings((0..table.on().len()).map(|column| state(row, column)));
        let rows = Value::map(table.rows().iter().enumerate().map(|(row, tree)| (key(row), self.tree(tree))));
        let on = Value::list(table.on().iter().map(|&slot| self.name(slot)));
        Value::record("Table", [("on", Some(on)), ("rows", Some(rows.one_per_line()))])
    }

    pub fn leaf(&self, leaf: &Leaf) -> Value {
        match leaf {
            Leaf::Probs(p) => Value::tuple("Probs", [Value::numbers(p.iter().copied())]),
            Leaf::Softmax(scores) => {
                let scored = self.node.kind.states().unwrap_or_default().iter().zip(scores);
                let entry = |(state, score): (&String, &Option<Affine>)| {
                    Some((Value::string(state), self.affine("Score", score.as_ref()?, None)))
                };
                Value::tuple("Softmax", [Value::map(scored.filter_map(entry))])
            }
            Leaf::Density(density) => {
                let (name, parameters) = density_fields(density);
                let field = |index: usize| {
                    parameters.get(index).map_or(("", None), |&(field, x)| (field, Some(Value::number(x))))
                };
                Value::record(name, [field(0), field(1)])
            }
            Leaf::Linear { mean, variance } => self.affine("Linear", mean, Some(*variance)),
            Leaf::Mixture(parts) => {
                let part = |(weight, leaf): &(f64, Leaf)| {
                    Value::tuple("", [Value::number(*weight), self.leaf(leaf)])
                };
                Value::tuple("Mixture", [Value::list(parts.iter().map(part))])
            }
            Leaf::Multi { means, covariance } => self.multi(
                means,
                Value::list(covariance.row_iter().map(|row| Value::numbers(row.iter().copied()))),
            ),
        }
    }

    fn affine(&self, name: &str, affine: &Affine, variance: Option<f64>) -> Value {
        let weights = affine.weights.iter().map(|&(slot, weight)| (self.name(slot), Value::number(weight)));
        let fields = [
            ("intercept", (affine.intercept != 0.0).then(|| Value::number(affine.intercept))),
            ("weights", Some(Value::map(weights))),
            ("variance", variance.map(Value::number)),
        ];
        Value::record(name, fields)
    }

    fn multi(&self, means: &[Affine], covariance: Value) -> Value {
        let intercept = Value::numbers(means.iter().map(|mean| mean.intercept));
        let parents: Vec<Parent> =
            means.iter().take(1).flat_map(|mean| &mean.weights).map(|w| self.local.parents[w.0]).collect();
        if parents.is_empty() {
            return Value::record(
                "MultiNormal",
                [("mean", Some(intercept)), ("covariance", Some(covariance))],
            );
        }
        let mut next = 0;
        let matrix = |(name, count): (String, usize)| {
            next += count;
            let row = |mean: &Affine| Value::numbers(mean.weights[next - count..next].iter().map(|w| w.1));
            (Value::string(&name), Value::list(means.iter().map(row)))
        };
        let fields = [
            ("intercept", means.iter().any(|mean| mean.intercept != 0.0).then_some(intercept)),
            ("weights", Some(Value::map(self.grouped(&parents).into_iter().map(matrix)))),
            ("covariance", Some(covariance)),
        ];
        Value::record("MultiLinear", fields)
    }
}

/// A family's name in a file, and its fields.
pub fn density_fields(density: &Density) -> (&'static str, Vec<(&'static str, f64)>) {
    match *density {
        Density::Normal { mean, variance } => ("Normal", vec![("mean", mean), ("variance", variance)]),
        Density::Uniform { min, max } => ("Uniform", vec![("min", min), ("max", max)]),
        Density::Exponential { rate } => ("Exponential", vec![("rate", rate)]),
        Density::Gamma { shape, rate } => ("Gamma", vec![("shape", shape), ("rate", rate)]),
        Density::LogNormal { mu, sigma } => ("LogNormal", vec![("mu", mu), ("sigma", sigma)]),
        Density::Beta { alpha, beta } => ("Beta", vec![("alpha", alpha), ("beta", beta)]),
    }
}
