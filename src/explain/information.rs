//! What to observe next: the mutual information between the target and each other variable.
//!
//! One propagation for each outcome of the target gives every candidate's distribution under it.
//! For an interval of a Gaussian variable, each candidate's joint with that variable does.

use std::f64::consts::LN_2;

use rayon::prelude::*;

use super::{Answer, Section, gate, with};
use crate::infer::{
    Component, Gate, GatedComponent, InferError, Mixture, Posterior, Solver, Wanted, power_at, quadrature,
    slivers,
};
use crate::model::{Density, Finding, Interval, Model, Observation, Var, same_value};

/// The quadrature is quadratic in the components of a marginal, so more than this are not tried.
const MOST_COMPONENTS: usize = 1024;

#[derive(Clone, Debug, PartialEq)]
pub struct Information {
    /// The target's own uncertainty, in bits: no observation can tell more.
    pub entropy: f64,
    /// In bits, the greatest first.
    pub candidates: Vec<(Var, f64)>,
    /// The continuous variables whose marginals have too many components, or were sampled.
    pub skipped: Vec<Var>,
}

/// A distribution, scaled by the probability of the outcome under which it holds.
#[derive(Clone)]
enum Law {
    States(Vec<f64>),
    Components(Vec<Component>),
    OutOfReach,
}

impl Law {
    fn of(posterior: &dyn Posterior, model: &Model, var: Var, p: f64) -> Result<Law, InferError> {
        if model.is_discrete(var) {
            return Ok(Law::States(posterior.probabilities(var).into_iter().map(|q| p * q).collect()));
        } else if posterior.sampled().is_some() || posterior.mixture_size(var) > MOST_COMPONENTS {
            return Ok(Law::OutOfReach);
        }
        let scaled = |component: Component| Component { weight: p * component.weight, ..component };
        match posterior.mixture(var) {
            Ok(Mixture { components }) => Ok(Law::Components(components.into_iter().map(scaled).collect())),
            Err(InferError::TooLarge(_)) => Ok(Law::OutOfReach),
            Err(error) => Err(error),
        }
    }

    fn add(&mut self, other: Law) {
        match (self, other) {
            (Law::States(own), Law::States(other)) => own.iter_mut().zip(other).for_each(|(p, q)| *p += q),
            (Law::Components(own), Law::Components(other)) => own.extend(other),
            (own, _) => *own = Law::OutOfReach,
        }
    }
}

/// The outcomes of the target, each a list of disjoint findings: its variable's states, or the
/// inside and the outside of its interval.
fn outcomes(model: &Model, target: &Finding) -> Vec<Vec<Finding>> {
    let finding = |observation| Finding { var: target.var, observation };
    let Observation::Interval(range) = target.observation else {
        return (0..model.state_count(target.var))
            .map(|state| vec![finding(Observation::State(state))])
            .collect();
    };
    vec![vec![target.clone()], range.outside().map(|side| finding(Observation::Interval(side))).collect()]
}

pub fn information(solver: &Solver, findings: &[Finding], target: &Finding) -> Section<Information> {
    let model = solver.model();
    let mut open = vec![true; model.len()];
    let seen =
        findings.iter().filter(|finding| finding.observation.value().is_some()).map(|finding| finding.var);
    seen.chain(model.interventions().iter().map(|set| set.0))
        .chain([target.var])
        .for_each(|var| open[var] = false);
    let vars: Vec<Var> = model.vars().filter(|&var| open[var]).collect();
    let Measured { probabilities, bits, exact } = match gate(solver, findings, target) {
        Some(gate) => through_gate(solver, findings, gate, &vars)?,
        None => by_outcome(solver, findings, target, &vars)?,
    };
    let entropy = probabilities.iter().map(|p| -p * p.log2()).sum::<f64>().max(0.0) + 0.0;
    let mut value = Information { entropy, candidates: Vec::new(), skipped: Vec::new() };
    for (var, bits) in vars.into_iter().zip(bits) {
        match bits {
            Some(bits) => value.candidates.push((var, bits.min(entropy))),
            None => value.skipped.push(var),
        }
    }
    value.candidates.sort_by(|a, b| b.1.total_cmp(&a.1));
    Ok(Answer { value, exact })
}

struct Measured {
    /// Of the outcomes that are possible.
    probabilities: Vec<f64>,
    /// By candidate, for those within reach.
    bits: Vec<Option<f64>>,
    exact: bool,
}

fn by_outcome(
    solver: &Solver,
    findings: &[Finding],
    target: &Finding,
    vars: &[Var],
) -> Result<Measured, InferError> {
    let (model, now) = (solver.model(), solver.solve(findings, &Wanted::Vars(vec![target.var]))?);
    let (mut exact, mut probabilities) = (now.sampled().is_none(), Vec::new());
    let mut laws: Vec<Vec<Law>> = vec![Vec::new(); vars.len()];
    for pieces in outcomes(model, target) {
        let outcome = probabilities.len();
        for piece in &pieces {
            let p = now.probability(piece)?;
            let posterior = match (p > 0.0).then(|| solver.solve(&with(findings, piece), &Wanted::All)) {
                None | Some(Err(InferError::Impossible)) => continue,
                Some(other) => other?,
            };
            exact &= posterior.sampled().is_none();
            probabilities.resize(outcome + 1, 0.0);
            probabilities[outcome] += p;
            laws.par_iter_mut().zip(vars).try_for_each(|(laws, &var)| {
                solver.options().cancel.check()?;
                let law = Law::of(&*posterior, model, var, p)?;
                match laws.get_mut(outcome) {
                    Some(so_far) => so_far.add(law),
                    None => laws.push(law),
                }
                Ok::<_, InferError>(())
            })?;
        }
    }
    let measure = |laws: &Vec<Law>| solver.options().cancel.check().map(|()| bits(laws, &probabilities));
    let bits = laws.par_iter().map(measure).collect::<Result<_, _>>()?;
    Ok(Measured { probabilities, bits, exact })
}

fn through_gate(
    solver: &Solver,
    findings: &[Finding],
    gate: Gate,
    vars: &[Var],
) -> Result<Measured, InferError> {
    let posterior = solver.solve(findings, &Wanted::All)?;
    let mixture = posterior.mixture(gate.var)?;
    let probabilities = gate.split(|range| mixture.probability(range));
    if probabilities.contains(&0.0) {
        return Ok(Measured { probabilities: vec![1.0], bits: vec![Some(0.0); vars.len()], exact: true });
    }
    let measure = |var: Var| {
        solver.options().cancel.check()?;
        if solver.model().is_discrete(var) {
            let cells = gate.states(&*posterior, var)?;
            return Ok(Some(cells.iter().map(|joint| divergence(joint, &probabilities)).sum()));
        } else if posterior.mixture_size(var) > MOST_COMPONENTS {
            return Ok(None);
        }
        let components = gate.components(&*posterior, var)?;
        Ok((components.len() <= MOST_COMPONENTS).then(|| gated_nats(gate, &components, &probabilities)))
    };
    let in_bits = |&var: &Var| match measure(var) {
        Err(InferError::TooLarge(_)) => Ok(None),
        nats => nats.map(|nats: Option<f64>| nats.map(|nats| nats / LN_2 + 0.0)),
    };
    let bits = vars.par_iter().map(in_bits).collect::<Result<_, _>>()?;
    Ok(Measured { probabilities: probabilities.to_vec(), bits, exact: true })
}

fn gated_nats(gate: Gate, components: &[GatedComponent], probabilities: &[f64; 2]) -> f64 {
    let sides = |component: &GatedComponent, x: f64, height: f64| {
        let law = component.given(x);
        gate.split(|range| height * law.ln_mass(range).exp())
    };
    let mut points: [Vec<Component>; 2] = Default::default();
    for (component, x) in components.iter().filter_map(|c| Some((c, c.own.density.point()?))) {
        for (side, weight) in points.iter_mut().zip(sides(component, x, component.own.weight)) {
            side.push(Component { weight, ..component.own });
        }
    }
    let at_node = |(x, width): (f64, f64)| {
        let heights = components.iter().map(|c| (c, width * c.own.weight * c.own.density.ln_pdf(x).exp()));
        let shares = heights.filter(|(_, height)| *height > 0.0).map(|(c, height)| sides(c, x, height));
        divergence(&shares.fold([0.0; 2], |sum, share| [sum[0] + share[0], sum[1] + share[1]]), probabilities)
    };
    at_points(&[&points[0], &points[1]], probabilities)
        + gate.quadrature(components).into_iter().map(at_node).sum::<f64>()
}

/// `laws` and `probabilities` are by outcome.
fn bits(laws: &[Law], probabilities: &[f64]) -> Option<f64> {
    let (mut tables, mut mixtures) = (Vec::new(), Vec::new());
    for law in laws {
        match law {
            Law::States(joint) => tables.push(joint),
            Law::Components(components) => mixtures.push(&components[..]),
            Law::OutOfReach => return None,
        }
    }
    let states = 0..tables.first().map_or(0, |table| table.len());
    let discrete: f64 =
        states.map(|s| divergence(&Vec::from_iter(tables.iter().map(|t| t[s])), probabilities)).sum();
    Some(
        (discrete + at_points(&mixtures, probabilities) + between_points(&mixtures, probabilities)) / LN_2
            + 0.0,
    )
}

/// `Σ p(t, x) ln(p(t, x) / p(t) p(x))` at one `x`, as a sum of terms that cannot be negative.
fn divergence(joint: &[f64], probabilities: &[f64]) -> f64 {
    let marginal: f64 = joint.iter().sum();
    let term = |(&joint, p): (&f64, &f64)| match (joint / marginal, p) {
        (posterior, p) if posterior > 0.0 => (posterior * (posterior.ln() - p.ln()) - posterior + p).max(0.0),
        (_, &p) => p,
    };
    marginal * joint.iter().zip(probabilities).map(term).sum::<f64>()
}

fn at_points(mixtures: &[&[Component]], probabilities: &[f64]) -> f64 {
    let mut points = Vec::new();
    for (outcome, components) in mixtures.iter().enumerate() {
        points.extend(components.iter().filter_map(|c| Some((c.density.point()?, outcome, c.weight))));
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let at_one = |same: &[(f64, usize, f64)]| {
        let mut joint = vec![0.0; mixtures.len()];
        same.iter().for_each(|&(_, outcome, weight)| joint[outcome] += weight);
        divergence(&joint, probabilities)
    };
    points.chunk_by(|a, b| same_value(a.0, b.0, 0.0)).map(at_one).sum()
}

fn between_points(mixtures: &[&[Component]], probabilities: &[f64]) -> f64 {
    let all = mixtures.iter().copied().flatten();
    let (mut nodes, slivers) = (quadrature(all.clone()), slivers(all));
    nodes.retain(|(x, _)| !slivers.iter().any(|sliver| sliver.contains(*x)));
    let mut heights = vec![0.0; nodes.len() * mixtures.len()];
    for (outcome, components) in mixtures.iter().enumerate() {
        for Component { weight, density, within } in components.iter().filter(|c| c.density.point().is_none())
        {
            let ln_scale = weight.ln() - density.ln_mass(within);
            for (node, &(x, width)) in nodes.iter().enumerate().filter(|(_, node)| within.contains(node.0)) {
                heights[node * mixtures.len() + outcome] += width * (ln_scale + density.ln_pdf(x)).exp();
            }
        }
    }
    let beside_poles: f64 = slivers.iter().map(|sliver| beside_pole(sliver, mixtures, probabilities)).sum();
    beside_poles
        + heights.chunks(mixtures.len().max(1)).map(|joint| divergence(joint, probabilities)).sum::<f64>()
}

/// In a sliver, the log of its width over the distance from the pole is exponential for every component.
fn beside_pole(sliver: &Interval, mixtures: &[&[Component]], probabilities: &[f64]) -> f64 {
    let end = if sliver.low == 0.0 { 0.0 } else { 1.0 };
    let exponential = |c: &Component| Component {
        weight: c.weight * c.density.share(sliver, &c.within),
        density: Density::Exponential { rate: power_at(&c.density, end) },
        within: Interval::ALL,
    };
    let spread = |mixture: &&[Component]| {
        let parts = mixture.iter().filter(|c| c.density.point().is_none()).map(exponential);
        parts.filter(|c| c.weight > 0.0).collect::<Vec<_>>()
    };
    let moved: Vec<_> = mixtures.iter().map(spread).collect();
    between_points(&moved.iter().map(Vec::as_slice).collect::<Vec<_>>(), probabilities)
}
