use std::sync::Arc;

use super::assert_close;
use crate::infer::cart::random::{Generator, parse};
use crate::infer::{Engine, Options, Solver, Wanted};
use crate::model::{Finding, Model};

fn compare(model: &Arc<Model>, findings: &[Finding]) {
    let [regions, tables] = [Engine::Cart, Engine::Cg].map(|engine| {
        let options = Options { engine: Some(engine), ..Options::default() };
        Solver::new(model.clone(), options).solve(findings, &Wanted::All).unwrap()
    });
    assert_close(regions.log_evidence(), tables.log_evidence());
    for var in model.vars() {
        if model.is_discrete(var) {
            regions
                .probabilities(var)
                .iter()
                .zip(tables.probabilities(var))
                .for_each(|(&a, b)| assert_close(a, b));
        } else {
            assert_close(regions.moments(var).mean, tables.moments(var).mean);
            assert_close(regions.moments(var).variance, tables.moments(var).variance);
        }
    }
}

#[test]
fn both_exact_engines_agree_on_random_networks_that_both_accept() {
    for seed in 0..60 {
        let mut generator = Generator::new(seed, true);
        let model = generator.model(6 + seed as usize % 20);
        let evidence = generator.evidence(&model);
        let findings: Vec<_> =
            evidence.iter().map(|(var, seen)| Finding { var, observation: seen.clone() }).collect();
        compare(&model, &findings);
    }
}

#[test]
fn both_exact_engines_agree_on_regressions_whose_parents_are_observed() {
    let model = parse(include_str!("../../../../models/waste.ron"));
    compare(
        &model,
        &["E=-3.2", "D=2.9", "Mi=-0.4", "L=1.1"].map(|text| Finding::parse(&model, text).unwrap()),
    );
}
