//! The numbers of a leaf, in one fixed order, and their names.

use crate::model::{Affine, Density, Kind, Leaf, Local, Network, Node, Parent, Slot};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Probability,
    /// The weight of a part of a mixture.
    Share,
    Mean,
    Intercept,
    Weight(Slot),
    Variance,
    /// With this earlier component, or the same one.
    Covariance(usize),
    Other(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Label {
    pub role: Role,
    /// The state, the component or the part that the parameter is for.
    pub of: usize,
}

type Visitor<'a> = dyn FnMut(Label, &mut f64) + 'a;

/// Visits the numbers of a leaf; of a mixture, only its weights.
pub fn visit_own(leaf: &mut Leaf, visit: &mut Visitor) {
    let label = |role, of| Label { role, of };
    match leaf {
        Leaf::Probs(p) => p.iter_mut().enumerate().for_each(|(s, p)| visit(label(Role::Probability, s), p)),
        Leaf::Mixture(parts) => {
            parts.iter_mut().enumerate().for_each(|(k, part)| visit(label(Role::Share, k), &mut part.0));
        }
        Leaf::Softmax(scores) => {
            for (state, score) in scores.iter_mut().enumerate() {
                score.iter_mut().for_each(|score| visit_affine(score, Role::Intercept, state, visit));
            }
        }
        Leaf::Density(density) => {
            density_parameters(density).into_iter().for_each(|(role, value)| visit(label(role, 0), value));
        }
        Leaf::Linear { mean, variance } => {
            visit_affine(mean, Role::Intercept, 0, visit);
            visit(label(Role::Variance, 0), variance);
        }
        Leaf::Multi { means, covariance } => {
            for (component, mean) in means.iter_mut().enumerate() {
                let role = if mean.weights.is_empty() { Role::Mean } else { Role::Intercept };
                visit_affine(mean, role, component, visit);
            }
            for (i, j) in (0..means.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                visit(label(Role::Covariance(j), i), &mut covariance[(i, j)]);
                covariance[(j, i)] = covariance[(i, j)];
            }
        }
    }
}

/// Visits the numbers of a leaf and then of its parts.
pub fn visit_all(leaf: &mut Leaf, visit: &mut Visitor) {
    visit_own(leaf, visit);
    if let Leaf::Mixture(parts) = leaf {
        parts.iter_mut().for_each(|part| visit_all(&mut part.1, visit));
    }
}

fn visit_affine(affine: &mut Affine, role: Role, of: usize, visit: &mut Visitor) {
    visit(Label { role, of }, &mut affine.intercept);
    affine
        .weights
        .iter_mut()
        .for_each(|(slot, weight)| visit(Label { role: Role::Weight(*slot), of }, weight));
}

fn density_parameters(density: &mut Density) -> Vec<(Role, &mut f64)> {
    use Role::Other;
    match density {
        Density::Normal { mean, variance } => vec![(Role::Mean, mean), (Role::Variance, variance)],
        Density::Uniform { min, max } => vec![(Other("min"), min), (Other("max"), max)],
        Density::Exponential { rate } => vec![(Other("rate"), rate)],
        Density::Gamma { shape, rate } => vec![(Other("shape"), shape), (Other("rate"), rate)],
        Density::LogNormal { mu, sigma } => vec![(Other("mu"), mu), (Other("sigma"), sigma)],
        Density::Beta { alpha, beta } => vec![(Other("alpha"), alpha), (Other("beta"), beta)],
    }
}

impl Label {
    /// `part` numbers the way down through mixtures, from 1.
    pub fn name(&self, network: &Network, node: &Node, local: &Local, part: &[usize]) -> String {
        let owners: &[String] = match &node.kind {
            Kind::Discrete { states } => states,
            Kind::Vector { components } => components,
            Kind::Continuous => &[],
        };
        let base = match self.role {
            Role::Probability | Role::Share => "p".to_owned(),
            Role::Mean => "mean".to_owned(),
            Role::Intercept => "intercept".to_owned(),
            Role::Weight(slot) => format!("weight:{}", network.parent_name(local.parents[slot])),
            Role::Variance => "variance".to_owned(),
            Role::Covariance(other) => format!("covariance:{}", owners[other]),
            Role::Other(name) => name.to_owned(),
        };
        let parts = part.iter().copied().chain((self.role == Role::Share).then_some(self.of + 1));
        let qualifiers = owners.get(self.of).cloned().into_iter().chain(parts.map(|k| k.to_string()));
        qualifiers.fold(base, |name, qualifier| format!("{name}:{qualifier}"))
    }

    /// Whether an entry of a node's `fixed` list names this parameter.
    pub fn is_named_by(&self, entry: &str, network: &Network, node: &Node, local: &Local) -> bool {
        let is_parent = |name: &str, parent: Parent| {
            let lag = if parent.lag > 0 { format!("@-{}", parent.lag) } else { String::new() };
            name == network.parent_name(parent) || name == network.nodes[parent.node].name.clone() + &lag
        };
        match self.role {
            Role::Probability => {
                node.kind.states().is_some_and(|states| entry.strip_prefix("p:") == Some(&states[self.of]))
            }
            Role::Share => entry == "weights",
            Role::Mean | Role::Intercept => matches!(entry, "mean" | "intercept"),
            Role::Weight(slot) => {
                entry == "weights"
                    || entry.strip_prefix("weight:").is_some_and(|name| is_parent(name, local.parents[slot]))
            }
            Role::Variance | Role::Covariance(_) => matches!(entry, "variance" | "covariance"),
            Role::Other(name) => entry == name,
        }
    }
}
