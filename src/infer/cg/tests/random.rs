//! Seeded random CG networks, and findings that they can produce.

use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::model::*;

pub struct Example {
    pub model: Arc<Model>,
    pub findings: Vec<Finding>,
    /// The draw that the findings came from.
    pub world: Vec<Value>,
    pub rng: Pcg64Mcg,
}

/// `zeros` is the chance of a zero variance or probability. Continuous variables are in `unit`s.
pub fn example(seed: u64, zeros: f64, unit: f64) -> Example {
    let mut rng = Pcg64Mcg::seed_from_u64(seed);
    let (discrete, continuous) = (rng.random_range(0..5), rng.random_range(0..13));
    let mut places: Vec<usize> = (0..discrete + continuous).collect();
    places.shuffle(&mut rng);
    let counts: Vec<usize> =
        (0..places.len()).map(|i| if i < discrete { rng.random_range(1..4) } else { 0 }).collect();
    let (mut nodes, mut dists, mut world) = (Vec::new(), Vec::new(), vec![Value::State(0); places.len()]);
    for (i, &count) in counts.iter().enumerate() {
        // Odd seeds give trees with leafy hubs, on which findings are merged.
        let hub = discrete + rng.random_range(0..2) + i.saturating_sub(discrete) / 5;
        let chance = |p: usize| match seed % 2 {
            1 if p >= discrete => f64::from(p == hub.min(i - 1)),
            _ => {
                if p + 1 == i {
                    0.6
                } else {
                    0.25
                }
            }
        };
        let parents: Vec<usize> = (0..i).filter(|&p| rng.random_bool(chance(p))).collect();
        let on: Vec<usize> = (0..parents.len()).filter(|&slot| parents[slot] < discrete).collect();
        let sizes: Vec<usize> = on.iter().map(|&slot| counts[parents[slot]]).collect();
        let rows = sizes.iter().product();
        let leaves = (0..rows).map(|_| leaf(&mut rng, count, on.len()..parents.len(), zeros, unit)).collect();
        let tree = Tree::Table(Box::new(Table::dense(on, sizes, (0..rows).map(Tree::Leaf).collect())));
        let dist = Dist { owner: places[i], tree, leaves, unknown: false };
        world[places[i]] = draw(&mut rng, &dist, |slot| world[places[parents[slot]]]);
        let states = (0..count).map(|s| format!("s{s}")).collect();
        let kind = if count > 0 { Kind::Discrete { states } } else { Kind::Continuous };
        let parents = parents.iter().map(|&p| Parent { node: places[p], component: 0, lag: 0 }).collect();
        let (name, local) = (format!("v{}", places[i]), Local { dist: i, parents });
        nodes.push((
            places[i],
            Node { name, label: None, kind, dist: local, start: None, constant: false, fixed: vec![] },
        ));
        dists.push(dist);
    }
    nodes.sort_by_key(|(place, _)| *place);
    let network =
        Network { nodes: nodes.into_iter().map(|(_, node)| node).collect(), dists, ..Network::default() };
    let model = Arc::new(Model::new(Arc::new(network)));
    let share = rng.random_range(0.0..0.7);
    let mut findings = Vec::new();
    for var in model.vars() {
        let observation = match world[var] {
            Value::Real(x) => Observation::Value(x),
            Value::State(state) if rng.random() => Observation::State(state),
            Value::State(state) => {
                let weight = |s| if s == state || rng.random() { rng.random_range(0.1..2.0) } else { 0.0 };
                Observation::Likelihood((0..model.state_count(var)).map(weight).collect())
            }
        };
        findings.extend(rng.random_bool(share).then_some(Finding { var, observation }));
    }
    Example { model, findings, world, rng }
}

/// Numbers come from a few round values, so that terms cancel and point masses coincide.
fn leaf(rng: &mut Pcg64Mcg, states: usize, slots: std::ops::Range<usize>, zeros: f64, unit: f64) -> Leaf {
    if states > 0 {
        let mut p: Vec<f64> = (0..states)
            .map(|_| if rng.random_bool(zeros) { 0.0 } else { rng.random_range(0.1..1.0) })
            .collect();
        p[rng.random_range(0..states)] += 0.1;
        let total: f64 = p.iter().sum();
        return Leaf::Probs(p.iter().map(|p| p / total).collect());
    }
    let weights =
        slots.map(|slot| (slot, [-1.0, -0.7, 0.0, 0.3, 0.7, 1.0][rng.random_range(0..6)])).collect();
    let intercept = f64::from(rng.random_range(-2..3)) * 0.1 * unit;
    let variance = if rng.random_bool(zeros) { 0.0 } else { rng.random_range(0.2..2.0) * unit * unit };
    Leaf::Linear { mean: Affine { intercept, weights }, variance }
}

fn draw(rng: &mut Pcg64Mcg, dist: &Dist, parent: impl Fn(Slot) -> Value) -> Value {
    match &dist.leaves[dist.leaf_at(&parent)] {
        Leaf::Probs(p) => Value::State(rng.sample(rand::distr::weighted::WeightedIndex::new(p).unwrap())),
        Leaf::Linear { mean, variance } => {
            Value::Real(mean.at(|slot| parent(slot).real()) + variance.sqrt() * rng.random_range(-2.0..2.0))
        }
        _ => unreachable!(),
    }
}
