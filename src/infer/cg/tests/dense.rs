//! An oracle that shares nothing with the engine: every discrete configuration with its dense
//! joint Gaussian, conditioned on one finding at a time.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};

use crate::model::{Finding, Leaf, Model, Observation, Value, Var};

/// Vectors and matrices are indexed by variable, with zeros for the discrete ones.
pub struct World {
    pub states: Vec<usize>,
    pub weight: f64,
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
    rank: usize,
}

pub struct Dense {
    /// The possible ones, with posterior weights.
    pub worlds: Vec<World>,
    pub log_evidence: f64,
}

fn prior(model: &Model, states: Vec<usize>) -> World {
    let n = model.len();
    let (mut weight, mut mean, mut loadings) = (1.0, DVector::zeros(n), DMatrix::zeros(n, n));
    for var in model.topological_order() {
        let family = model.family(var);
        let leaf =
            &family.dist.leaves[family.dist.leaf_at(|slot| Value::State(states[family.parents[slot]]))];
        if let Leaf::Probs(p) = leaf {
            weight *= p[states[var]];
            continue;
        }
        let (intercept, weights, variance) = leaf.regression().unwrap();
        (mean[var], loadings[(var, var)]) = (intercept, variance.sqrt());
        for &(slot, b) in weights {
            mean[var] += b * mean[family.parents[slot]];
            let row = loadings.row(var) + loadings.row(family.parents[slot]) * b;
            loadings.set_row(var, &row);
        }
    }
    World { states, weight, mean, covariance: &loadings * loadings.transpose(), rank: 0 }
}

fn condition(mut world: World, &(var, value): &(Var, f64)) -> World {
    let (miss, variance) = (value - world.mean[var], world.covariance[(var, var)]);
    if variance < 1e-10 {
        world.weight *= f64::from(miss.abs() < 1e-7);
        return world;
    }
    let cross = world.covariance.column(var).into_owned();
    world.weight *= (-0.5 * miss * miss / variance).exp() / (TAU * variance).sqrt();
    world.mean += &cross * (miss / variance);
    world.covariance -= &cross * cross.transpose() / variance;
    world.rank += 1;
    world
}

impl Dense {
    pub fn new(model: &Model, findings: &[Finding]) -> Dense {
        let mut configurations = vec![Vec::new()];
        for var in model.vars() {
            let longer = |start: &Vec<usize>| {
                (0..model.state_count(var).max(1)).map(|s| [&start[..], &[s]].concat()).collect::<Vec<_>>()
            };
            configurations = configurations.iter().flat_map(longer).collect();
        }
        let reading =
            |f: &Finding| if let Observation::Value(x) = f.observation { Some((f.var, x)) } else { None };
        let mut seen: Vec<(Var, f64)> = findings.iter().filter_map(reading).collect();
        seen.sort_by_key(|(var, _)| model.rank(*var));
        let mut worlds = Vec::new();
        for states in configurations {
            let mut world = prior(model, states);
            world.weight *=
                findings.iter().map(|f| f.observation.weight(world.states[f.var])).product::<f64>();
            worlds.extend(Some(seen.iter().fold(world, condition)).filter(|world| world.weight > 0.0));
        }
        // Findings on a thinner subspace are infinitely more likely.
        let thinnest = worlds.iter().map(|world| world.rank).min();
        worlds.retain(|world| Some(world.rank) == thinnest);
        let total: f64 = worlds.iter().map(|world| world.weight).sum();
        worlds.iter_mut().for_each(|world| world.weight /= total);
        Dense { worlds, log_evidence: total.ln() }
    }

    pub fn expect(&self, f: impl Fn(&World) -> f64) -> f64 {
        self.worlds.iter().map(|world| world.weight * f(world)).sum()
    }
}
