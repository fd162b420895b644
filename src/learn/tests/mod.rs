mod arma;
mod fitting;
mod gradients;
mod hard_numbers;
mod honesty;
mod random;

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::infer::{Forward, Options};
use crate::model::{Finding, Model, Network, Observation, Value};

/// `body` is what follows the version in a model file.
fn network(body: &str) -> Arc<Network> {
    let text = format!("Network(version: 1, {body})");
    crate::format::parse("test.ron", text.as_bytes()).unwrap_or_else(|error| panic!("{error}")).network
}

fn example(name: &str) -> Arc<Network> {
    crate::format::load(format!("{}/models/{name}", env!("CARGO_MANIFEST_DIR")).as_ref()).unwrap().network
}

/// Forward samples, each value missing with the chance that `gaps` gives for its node's name.
fn sample(network: &Arc<Network>, cases: usize, seed: u64, gaps: impl Fn(&str) -> f64) -> Data {
    let model = Model::new(network.clone());
    let (mut rng, mut data, mut case) = (Pcg64::seed_from_u64(seed), Data::new(&model), Vec::new());
    for _ in 0..cases {
        Forward::new(&model).draw(&mut rng, &mut case);
        for slice in 1..=model.slices().unwrap_or(1) {
            let vars = model.constants().filter(|_| slice == 1).chain(model.slice(slice));
            let finding = |var: usize| match case[var] {
                Value::State(state) => Finding { var, observation: Observation::State(state) },
                Value::Real(x) => Finding { var, observation: Observation::Value(x) },
            };
            let seen: Vec<_> =
                vars.filter(|&var| !rng.random_bool(gaps(&model.node(var).name))).map(finding).collect();
            data.push(data.rows() + 2, slice, &seen);
        }
    }
    data
}

/// Rows of findings, separated by semicolons.
fn rows(network: &Arc<Network>, text: &str) -> Data {
    let model = Model::new(network.clone());
    let mut data = Data::new(&model);
    for row in text.split(';') {
        let findings: Vec<_> =
            row.split_whitespace().map(|text| Finding::parse(&model, text).unwrap()).collect();
        data.push(data.rows() + 2, 0, &findings);
    }
    data
}

fn fit_by(method: Method, network: &Arc<Network>, data: &Data) -> Fit {
    fit(network, data, &Settings { method, ..Settings::default() }, &mut |_| {}).unwrap()
}

/// The free parameters, in file order.
fn values(fit: &Fit) -> Vec<f64> {
    fit.leaves.iter().flat_map(|leaf| &leaf.parameters).map(|parameter| parameter.value).collect()
}

/// Within `tolerance` of each expected value's size, or of 1 if that is more.
#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs().max(1.0);
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "{found:?}\nis not\n{expected:?}"
    );
}
