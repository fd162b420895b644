//! Every kind of answer against the dense oracle.

use std::sync::Arc;

use rand::seq::{IteratorRandom, SliceRandom};

use super::dense::{Dense, World};
use super::random::{Example, example};
use super::{assert_close, seeds, solver};
use crate::infer::cg::prune::Zeros;
use crate::infer::cg::{Cg, Planner};
use crate::infer::{InferError, LeafVisit, Options, Posterior, Propagation, Wanted};
use crate::model::{Evidence, Interval, Leaf, Model, Observation, Value, Var};

const TOLERANCE: f64 = 1e-6;

fn for_each_example(count: u64, check: impl Fn(u64, &mut Example, &dyn Posterior, &Dense)) {
    for seed in seeds(count) {
        let mut example = example(seed, [0.0, 0.25, 0.6][seed as usize % 3], 1.0);
        let posterior = solver(&example.model).solve(&example.findings, &Wanted::Families);
        let posterior = posterior.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let dense = Dense::new(&example.model, &example.findings);
        check(seed, &mut example, &*posterior, &dense);
    }
}

pub fn assert_marginal(model: &Model, posterior: &dyn Posterior, dense: &Dense, var: Var, seed: u64) {
    let what = (seed, var);
    if model.is_discrete(var) {
        for (state, p) in posterior.probabilities(var).into_iter().enumerate() {
            assert_close(p, dense.expect(|w| f64::from(w.states[var] == state)), TOLERANCE, what);
        }
        return;
    }
    let mean = dense.expect(|w| w.mean[var]);
    let variance = dense.expect(|w| w.covariance[(var, var)] + (w.mean[var] - mean).powi(2));
    assert_close(posterior.moments(var).mean, mean, TOLERANCE, what);
    assert_close(posterior.moments(var).variance, variance, TOLERANCE, what);
    let cut = mean + 0.123;
    let below =
        |w: &World| 0.5 * libm::erfc((w.mean[var] - cut) / (2.0 * w.covariance[(var, var)].abs()).sqrt());
    let mixture = posterior.mixture(var).unwrap();
    assert!(mixture.components.len() <= posterior.mixture_size(var));
    assert_close(
        mixture.probability(&Interval::half_open(f64::NEG_INFINITY, cut)),
        dense.expect(below),
        TOLERANCE,
        what,
    );
}

#[test]
fn marginals_mixtures_and_evidence_match() {
    for_each_example(240, |seed, example, posterior, dense| {
        assert_close(posterior.log_evidence(), dense.log_evidence, TOLERANCE, seed);
        example.model.vars().for_each(|var| assert_marginal(&example.model, posterior, dense, var, seed));
    });
}

#[test]
fn asking_for_one_variable_gives_the_same_marginal() {
    for_each_example(100, |seed, Example { model, findings, rng, .. }, _, dense| {
        let Some(var) = model.vars().choose(rng) else { return };
        let posterior = solver(model).solve(findings, &Wanted::Vars(vec![var])).unwrap();
        assert_close(posterior.log_evidence(), dense.log_evidence, TOLERANCE, seed);
        assert_marginal(model, &*posterior, dense, var, seed);
    });
}

#[test]
fn states_that_zeros_rule_out_are_dropped_without_changing_answers() {
    let mut dropped = 0;
    for seed in seeds(150) {
        let Example { model, findings, .. } = example(seed, 0.6, 1.0);
        let evidence = Evidence::new(&model, &findings).unwrap();
        let mut case = Planner::new(model.clone()).case(evidence, &Wanted::All, &Options::default()).unwrap();
        let whole = case.cost().entries;
        Zeros::new(&case).prune(&mut case);
        dropped += usize::from(case.cost().entries < whole);
        let (mut engine, dense) = (Cg::new(case), Dense::new(&model, &findings));
        engine.finish().unwrap();
        assert_close(engine.log_evidence(), dense.log_evidence, TOLERANCE, seed);
        model.vars().for_each(|var| assert_marginal(&model, &engine, &dense, var, seed));
    }
    assert!(dropped > 20);
}

#[test]
fn joints_across_cliques_match() {
    for_each_example(120, |seed, Example { model, findings, rng, .. }, _, dense| {
        let mut vars = model.vars().choose_multiple(rng, 4);
        vars.shuffle(rng);
        let joint = solver(model).solve(findings, &Wanted::Vars(vars.clone())).unwrap().joint(&vars).unwrap();
        for cell in &joint.cells {
            let inside = |w: &World| {
                f64::from(joint.discrete.iter().zip(&cell.states).all(|(&v, &s)| w.states[v] == s))
            };
            assert_close(cell.probability, dense.expect(inside), TOLERANCE, seed);
            for (i, &a) in joint.continuous.iter().enumerate() {
                assert_close(
                    cell.probability * cell.mean[i],
                    dense.expect(|w| inside(w) * w.mean[a]),
                    TOLERANCE,
                    seed,
                );
                for (j, &b) in joint.continuous.iter().enumerate() {
                    let spread = |w: &World| {
                        w.covariance[(a, b)] + (w.mean[a] - cell.mean[i]) * (w.mean[b] - cell.mean[j])
                    };
                    let expected = dense.expect(|w| inside(w) * spread(w));
                    assert_close(cell.probability * cell.covariance[(i, j)], expected, TOLERANCE, seed);
                }
            }
        }
    });
}

#[test]
fn family_statistics_match() {
    for_each_example(100, |seed, Example { model, .. }, posterior, dense| {
        for var in model.vars() {
            let family = model.family(var);
            let other =
                family.parents.iter().rposition(|&p| !model.is_discrete(p)).unwrap_or(family.parents.len());
            let mut got = vec![0.0; family.dist.leaves.len()];
            let mut add = |visit: LeafVisit| match visit {
                LeafVisit::States { leaf, counts, .. } => got[leaf] += counts[0],
                LeafVisit::Moments { leaf, weight, mean, root } => {
                    let (own, n) = (mean.len() - 1, root.len() / mean.len());
                    let covariance: f64 = (0..n).map(|k| root[own * n + k] * root[other * n + k]).sum();
                    got[leaf] += weight * (covariance + mean[own] * mean[other]);
                }
            };
            posterior.visit_family(var, &mut add).unwrap();
            let other = family.parents.get(other).copied().unwrap_or(var);
            for (leaf, got) in got.into_iter().enumerate() {
                let inside = |w: &World| {
                    f64::from(family.dist.leaf_at(|s| Value::State(w.states[family.parents[s]])) == leaf)
                };
                let statistic = |w: &World| match model.is_discrete(var) {
                    true => f64::from(w.states[var] == 0),
                    false => w.covariance[(var, other)] + w.mean[var] * w.mean[other],
                };
                assert_close(got, dense.expect(|w| inside(w) * statistic(w)), TOLERANCE, (seed, var));
            }
        }
    });
}

#[test]
fn the_most_probable_configuration_matches() {
    for_each_example(100, |seed, _, posterior, dense| {
        let best = posterior.most_probable().unwrap();
        assert_close(
            best.probability,
            dense.worlds.iter().map(|w| w.weight).fold(0.0, f64::max),
            TOLERANCE,
            seed,
        );
        let chosen =
            dense.expect(|w| f64::from(best.states.iter().all(|&(var, state)| w.states[var] == state)));
        assert_close(best.probability, chosen, TOLERANCE, seed);
    });
}

#[test]
fn findings_are_impossible_exactly_when_the_oracle_says_so() {
    let mut impossible = 0;
    for seed in seeds(150) {
        let Example { model, mut findings, .. } = example(seed, 0.7, 1.0);
        let Some(finding) = findings.last_mut() else { continue };
        finding.observation = match finding.observation {
            Observation::Value(x) => Observation::Value(x + 0.1),
            _ => Observation::State(0),
        };
        let refused =
            solver(&model).solve(&findings, &Wanted::Evidence).err() == Some(InferError::Impossible);
        assert_eq!(refused, Dense::new(&model, &findings).worlds.is_empty(), "seed {seed}");
        impossible += usize::from(refused);
    }
    assert!(impossible > 10);
}

#[test]
fn the_order_of_findings_changes_no_bit() {
    for_each_example(60, |seed, Example { model, findings, rng, .. }, first, _| {
        findings.shuffle(rng);
        let second = solver(model).solve(findings, &Wanted::Families).unwrap();
        assert_eq!(first.log_evidence(), second.log_evidence(), "seed {seed}");
        for var in model.vars() {
            match model.is_discrete(var) {
                true => assert_eq!(first.probabilities(var), second.probabilities(var)),
                false => assert_eq!(first.mixture(var), second.mixture(var)),
            }
        }
    });
}

#[test]
fn weak_moments_are_those_of_the_full_mixture_far_from_zero() {
    for seed in seeds(150) {
        let Example { model, .. } = example(seed, 0.8, 1.0);
        let mut network = (**model.network()).clone();
        for leaf in network.dists.iter_mut().flat_map(|dist| &mut dist.leaves) {
            if let Leaf::Linear { mean, .. } = leaf {
                mean.intercept += 1e6 * mean.weights.iter().fold(1.0, |rest, (_, weight)| rest - weight);
            }
        }
        let (shifted, dense) = (Arc::new(Model::new(Arc::new(network))), Dense::new(&model, &[]));
        let posterior = solver(&shifted).solve(&[], &Wanted::All).unwrap();
        for var in model.vars().filter(|&var| !model.is_discrete(var)) {
            let mean = dense.expect(|w| w.mean[var]);
            let variance = dense.expect(|w| w.covariance[(var, var)] + (w.mean[var] - mean).powi(2));
            assert_close(posterior.moments(var).mean - 1e6, mean, TOLERANCE, (seed, var));
            assert_close(posterior.moments(var).variance, variance, TOLERANCE, (seed, var));
        }
    }
}

#[test]
fn units_do_not_change_answers() {
    for (seed, unit) in seeds(120).chain([540]).zip([1e-9, 1e9].into_iter().cycle()) {
        let (plain, scaled) = (example(seed, 0.4, 1.0), example(seed, 0.4, unit));
        let solve =
            |example: &Example| solver(&example.model).solve(&example.findings, &Wanted::All).unwrap();
        let (expected, got) = (solve(&plain), solve(&scaled));
        for var in plain.model.vars() {
            if plain.model.is_discrete(var) {
                assert_close(got.probabilities(var)[0], expected.probabilities(var)[0], 1e-9, seed);
            } else {
                assert_close(got.moments(var).mean / unit, expected.moments(var).mean, 1e-9, seed);
                assert_close(
                    got.moments(var).variance / unit / unit,
                    expected.moments(var).variance,
                    1e-9,
                    seed,
                );
            }
        }
    }
}
