use std::sync::Arc;

use super::Sampler;
use crate::infer::cart::random::{Generator, evidence, network, parse, solve};
use crate::infer::{InferError, LeafVisit, Options, Posterior, Wanted};
use crate::model::{Finding, Interval, Model};

fn crop() -> Arc<Model> {
    parse(include_str!("../../../models/crop.ron"))
}

fn sample(model: &Arc<Model>, findings: &[&str], options: Options) -> Result<Sampler, InferError> {
    Sampler::new(model.clone(), evidence(model, findings), &Wanted::Families, options)
}

fn samples(samples: usize) -> Options {
    Options { samples, ..Options::default() }
}

/// Each state's probability, or the mean.
fn estimates(posterior: &dyn Posterior, var: usize) -> Vec<f64> {
    if posterior.state_count(var) > 0 {
        posterior.probabilities(var)
    } else {
        vec![posterior.moments(var).mean]
    }
}

#[test]
fn errors_against_the_exact_engine_are_as_large_as_the_standard_errors_say() {
    let mut scores = Vec::new();
    for seed in 0..40 {
        let mut generator = Generator::new(seed, false);
        let model = generator.model(6);
        let evidence = generator.evidence(&model);
        let exact = solve(&model, &evidence).unwrap();
        let sampler =
            Sampler::new(model.clone(), evidence, &Wanted::All, Options { seed, ..samples(4000) }).unwrap();
        let effective = sampler.sampled().unwrap().effective;
        assert!(
            (sampler.log_evidence() - exact.log_evidence()).abs() < 5.0 / effective.sqrt(),
            "seed {seed}"
        );
        for var in model.vars() {
            let pairs = estimates(&sampler, var).into_iter().zip(estimates(&exact, var));
            for ((got, expected), error) in pairs.zip(sampler.standard_errors(var)) {
                assert!(
                    (got - expected).abs() <= 4.5 * error + 1e-12,
                    "seed {seed}: {got} ± {error}, not {expected}"
                );
                scores.extend((error > 2.0 / effective).then(|| (got - expected) / error));
            }
        }
    }
    let spread = (scores.iter().map(|z| z * z).sum::<f64>() / scores.len() as f64).sqrt();
    assert!(scores.len() > 150 && (0.8..1.2).contains(&spread), "{} scores spread by {spread}", scores.len());
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let answer = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let options = Options { max_memory: 1 << 20, ..samples(30_000) };
        let sampler = pool.install(|| sample(&crop(), &["buy=no"], options)).unwrap();
        (sampler.log_evidence(), sampler.probabilities(0), sampler.mixture(2).unwrap())
    };
    assert_eq!(answer(1), answer(3));
}

#[test]
fn refining_equals_drawing_more_at_once() {
    let refined = sample(&crop(), &["buy=no"], samples(4000)).unwrap().refined(16_000).unwrap().unwrap();
    let at_once = sample(&crop(), &["buy=no"], samples(20_000)).unwrap();
    assert_eq!((refined.sampled(), refined.probabilities(0)), (at_once.sampled(), at_once.probabilities(0)));
    assert!((refined.probabilities(0)[1] - 0.461507817689).abs() < 4.0 * refined.standard_errors(0)[1]);
}

#[test]
fn a_thinned_reservoir_stays_unbiased() {
    let sampler = sample(&crop(), &["buy=no"], Options { max_memory: 2 << 20, ..samples(60_000) }).unwrap();
    assert!(sampler.reservoir.weights().len() < 7000);
    let joint = sampler.joint(&[0, 2]).unwrap();
    assert!((joint.cells[1].probability - 0.461507817689).abs() < 0.025);
    assert!(
        (joint.cells[1].mean[0] - 15.0).abs() < 0.1 && (joint.cells[1].covariance[(0, 0)] - 2.0).abs() < 0.2
    );
}

#[test]
fn a_histogram_keeps_point_masses_and_narrow_peaks() {
    let parts =
        "(0.2, Normal(mean: 3, sd: 0)), (0.3, Normal(mean: 100, sd: 0.001)), (0.5, Exponential(rate: 1))";
    let model = network(&format!(r#"Continuous(name: "X", dist: Mixture([{parts}]))"#));
    let sampler = sample(&model, &[], samples(20_000)).unwrap();
    let mixture = sampler.mixture(0).unwrap();
    let [(3.0, weight)] = mixture.points().collect::<Vec<_>>()[..] else { panic!("{mixture:?}") };
    assert!((weight - 0.2).abs() < 0.015 && mixture.components.len() <= sampler.mixture_size(0));
    assert!((mixture.probability(&Interval::closed(99.99, 100.01)) - 0.3).abs() < 0.015);
    assert!((mixture.probability(&Interval::closed(0.0, 1.0)) - 0.316).abs() < 0.015);
    assert_eq!(mixture.probability(&Interval::closed(20.0, 90.0)), 0.0);
    assert!((sampler.probability(&Finding::parse(&model, "X=3").unwrap()).unwrap() - weight).abs() < 1e-9);
}

#[test]
fn an_interval_far_in_a_tail_wastes_no_sample() {
    let sampler = sample(&crop(), &["crop>55"], samples(2000)).unwrap();
    assert!((sampler.sampled().unwrap().effective - 2000.0).abs() < 1e-6);
    assert!((sampler.log_evidence() + 1254.8313611394199).abs() < 1e-9);
}

#[test]
fn findings_that_sampling_cannot_meet_are_not_called_impossible() {
    let y = r#"Continuous(name: "Y", dist: Linear(weights: {"X": 0.3}, variance: 0))"#;
    let model = network(&format!(r#"Continuous(name: "X", dist: Normal(mean: 0, sd: 1)), {y}"#));
    let refusal = |findings| match sample(&model, findings, samples(1000)) {
        Err(InferError::Unsupported(reason)) => reason,
        _ => panic!("{findings:?} was not refused"),
    };
    assert!(refusal(&["Y=0.1"]).contains("exact function of the unobserved X"));
    assert!(refusal(&["Y>3"]).contains("none of 1,000 samples fits"));
    assert_eq!(sample(&model, &["X=41", "Y=12.3"], samples(10)).unwrap().moments(1).mean, 12.3);
}

#[test]
fn a_softmax_family_gives_the_gradient_of_equation_8() {
    let sampler = sample(&crop(), &["subsidy=no", "buy=no"], samples(20_000)).unwrap();
    let mut gradient = 0.0;
    let mut visit = |visit: LeafVisit| {
        let LeafVisit::States { counts, parents, .. } = visit else { panic!() };
        gradient += counts[1] - (counts[0] + counts[1]) / (1.0 + (parents[0] - 5.0).exp());
    };
    sampler.visit_family(3, &mut visit).unwrap();
    // With s the logistic function and z of variance 2, it is -E[s(z) s(-z)] / E[s(z)].
    let density = |z: f64| (-z * z / 4.0).exp() / (4.0 * std::f64::consts::PI).sqrt();
    let slope = |z: f64| density(z) / (2.0 + 2.0 * z.cosh());
    let expected = -2.0 * (-200..200).map(|k| 0.05 * slope(0.05 * f64::from(k))).sum::<f64>();
    assert!((gradient - expected).abs() < 0.006, "{gradient} is not {expected}");
}
