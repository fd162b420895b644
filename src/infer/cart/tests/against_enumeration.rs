use std::collections::BTreeMap;

use super::assert_close;
use super::enumeration::{Outcome, World, enumerate, expectation};
use crate::infer::cart::CartEngine;
use crate::infer::cart::random::{Generator, solve, start};
use crate::infer::{LeafVisit, Options, Posterior, Propagation, Wanted};
use crate::model::{Interval, Model, Var};

fn for_random_cases(seeds: std::ops::Range<u64>, check: impl Fn(&Model, &CartEngine, &[World])) {
    for seed in seeds {
        let mut generator = Generator::new(seed, false);
        let model = generator.model(3 + seed as usize % 5);
        let evidence = generator.evidence(&model);
        let (engine, (total, worlds)) = (solve(&model, &evidence).unwrap(), enumerate(&model, &evidence));
        println!("seed {seed}");
        assert_close(engine.log_evidence(), total.ln());
        check(&model, &engine, &worlds);
    }
}

fn check_marginal(model: &Model, engine: &CartEngine, worlds: &[World], var: Var) {
    for (state, p) in (0..model.state_count(var)).map(|state| (state, engine.probabilities(var)[state])) {
        assert_close(p, expectation(worlds, |o| f64::from(o[var].value.state() == state)));
    }
    if !model.is_discrete(var) {
        let mean = expectation(worlds, |o| o[var].value.real());
        assert_close(engine.moments(var).mean, mean);
        let variance = expectation(worlds, |o| o[var].variance + (o[var].value.real() - mean).powi(2));
        assert_close(engine.moments(var).variance, variance);
        let (mixture, range) = (engine.mixture(var).unwrap(), Interval::half_open(0.5, 1.5));
        assert_close(
            mixture.probability(&range),
            expectation(worlds, |o| f64::from(range.contains(o[var].value.real()))),
        );
        assert!(mixture.components.len() <= engine.mixture_size(var));
    }
}

#[test]
fn marginals() {
    for_random_cases(0..150, |model, engine, worlds| {
        model.vars().for_each(|var| check_marginal(model, engine, worlds, var))
    });
}

#[test]
fn one_wanted_marginal() {
    for_random_cases(150..210, |model, whole, worlds| {
        let var = model.len() / 2;
        let mut engine =
            start(&whole.space.model, whole.evidence(), &Wanted::Vars(vec![var]), Options::default());
        engine.finish().unwrap();
        assert_close(engine.log_evidence(), whole.log_evidence());
        check_marginal(model, &engine, worlds, var);
    });
}

#[test]
fn joints() {
    for_random_cases(300..380, |model, engine, worlds| {
        let joint = engine.joint(&[model.len() - 1, 0, model.len() / 2]).unwrap();
        for cell in &joint.cells {
            let inside = |o: &[Outcome]| {
                f64::from(joint.discrete.iter().zip(&cell.states).all(|(&v, &s)| o[v].value.state() == s))
            };
            assert_close(cell.probability, expectation(worlds, inside));
            for (i, &x) in joint.continuous.iter().enumerate() {
                assert_close(
                    cell.probability * cell.mean[i],
                    expectation(worlds, |o| inside(o) * o[x].value.real()),
                );
                for (j, &y) in joint.continuous.iter().enumerate() {
                    let apart = |o: &[Outcome]| {
                        (o[x].value.real() - cell.mean[i]) * (o[y].value.real() - cell.mean[j])
                    };
                    let expected =
                        expectation(worlds, |o| inside(o) * (apart(o) + f64::from(i == j) * o[x].variance));
                    assert_close(cell.probability * cell.covariance[(i, j)], expected);
                }
            }
        }
    });
}

#[test]
fn family_statistics() {
    for_random_cases(400..460, |model, engine, worlds| {
        for var in model.vars() {
            // The weight of each leaf, and its sums of the value and of its square.
            let mut sums = vec![[0.0; 3]; model.family(var).dist.leaves.len()];
            let mut add = |leaf: usize, w: f64, x: f64, variance: f64| {
                sums[leaf].iter_mut().zip([1.0, x, x * x + variance]).for_each(|(sum, f)| *sum += w * f);
            };
            let mut visit = |visit: LeafVisit| match visit {
                LeafVisit::States { leaf, counts, .. } => {
                    counts.iter().zip(0..).for_each(|(&w, s)| add(leaf, w, s.into(), 0.0))
                }
                LeafVisit::Moments { leaf, weight, mean, root } => {
                    add(leaf, weight, mean[mean.len() - 1], root[root.len() - 1].powi(2));
                }
            };
            engine.visit_family(var, &mut visit).unwrap();
            worlds
                .iter()
                .map(|w| (w.weight, w.outcomes[var]))
                .for_each(|(w, o)| add(o.leaf, -w, o.value.real(), o.variance));
            sums.iter().flatten().for_each(|&difference| assert_close(difference, 0.0));
        }
    });
}

#[test]
fn most_probable_configurations() {
    for_random_cases(500..620, |model, engine, worlds| {
        let open: Vec<_> =
            model.vars().filter(|&v| model.is_discrete(v) && engine.evidence().value(v).is_none()).collect();
        let mut totals = BTreeMap::new();
        for world in worlds {
            let states: Vec<_> = open.iter().map(|&var| (var, world.outcomes[var].value.state())).collect();
            *totals.entry(states).or_insert(0.0) += world.weight;
        }
        let best = engine.most_probable().unwrap();
        assert_close(best.probability, totals.values().copied().fold(0.0, f64::max));
        assert_close(best.probability, totals[&best.states]);
    });
}
