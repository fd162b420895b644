//! The posterior of a small random network by listing every combination of cells, for tests.

use crate::infer::cart::random::THRESHOLDS;
use crate::model::{Evidence, Interval, Model, Observation, Value, Var};

/// One variable in one combination.
#[derive(Clone, Copy)]
pub struct Outcome {
    /// Its state, or its mean within its cell.
    pub value: Value,
    pub leaf: usize,
    pub variance: f64,
}

#[derive(Clone)]
pub struct World {
    pub weight: f64,
    /// How many findings it meets with a point mass.
    atoms: usize,
    pub outcomes: Vec<Outcome>,
}

/// The probability of the findings, and the worlds with their posterior weights. Parents must come first.
pub fn enumerate(model: &Model, evidence: &Evidence) -> (f64, Vec<World>) {
    let mut worlds = vec![World { weight: 1.0, atoms: 0, outcomes: Vec::new() }];
    for var in model.vars() {
        worlds = worlds.iter().flat_map(|world| extend(world, model, var, evidence.get(var))).collect();
        worlds.retain(|world| world.weight > 0.0);
    }
    let most = worlds.iter().map(|world| world.atoms).max();
    worlds.retain(|world| Some(world.atoms) == most);
    let total: f64 = worlds.iter().map(|world| world.weight).sum();
    worlds.iter_mut().for_each(|world| world.weight /= total);
    (total, worlds)
}

fn extend(world: &World, model: &Model, var: Var, finding: Option<&Observation>) -> Vec<World> {
    let family = model.family(var);
    let parent = |slot: usize| world.outcomes[family.parents[slot]].value;
    let leaf = family.dist.leaf_at(parent);
    let mut worlds = Vec::new();
    let mut add = |weight: f64, is_atom: bool, value: Value, variance: f64| {
        let outcomes = [&world.outcomes[..], &[Outcome { value, leaf, variance }]].concat();
        worlds.push(World {
            weight: world.weight * weight,
            atoms: world.atoms + usize::from(is_atom),
            outcomes,
        });
    };
    for (state, ln) in
        family.dist.leaves[leaf].ln_probabilities(|slot| parent(slot).real()).iter().enumerate()
    {
        add(ln.exp() * finding.map_or(1.0, |finding| finding.weight(state)), false, Value::State(state), 0.0);
    }
    let ends = [&[f64::NEG_INFINITY][..], &THRESHOLDS, &[f64::INFINITY]].concat();
    for (weight, density) in family.dist.leaves[leaf].densities(&|slot| parent(slot).real()) {
        let allowed = match finding {
            Some(&Observation::Value(x)) => {
                let is_atom = density.point() == Some(x);
                add(
                    weight * if is_atom { 1.0 } else { density.ln_pdf(x).exp() },
                    is_atom,
                    Value::Real(x),
                    0.0,
                );
                continue;
            }
            Some(Observation::Interval(range)) => *range,
            _ => Interval::ALL,
        };
        for cell in ends.windows(2).map(|pair| Interval::half_open(pair[0], pair[1]).intersect(&allowed)) {
            let (mean, variance) = density.moments(&cell);
            add(weight * density.ln_mass(&cell).exp(), false, Value::Real(mean), variance);
        }
    }
    worlds
}

pub fn expectation(worlds: &[World], f: impl Fn(&[Outcome]) -> f64) -> f64 {
    worlds.iter().map(|world| world.weight * f(&world.outcomes)).sum()
}
