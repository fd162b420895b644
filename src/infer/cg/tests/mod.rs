mod against_dense;
mod dense;
mod hard_numbers;
mod random;
mod steps;

use std::sync::Arc;

use crate::infer::{Options, Solver};
use crate::model::{Finding, Model};

fn model(text: &str) -> Arc<Model> {
    Arc::new(Model::new(crate::format::parse("test.ron", text.as_bytes()).unwrap().network))
}

fn solver(model: &Arc<Model>) -> Solver {
    Solver::new(model.clone(), Options::default())
}

fn findings(model: &Model, texts: &[&str]) -> Vec<Finding> {
    texts.iter().map(|text| Finding::parse(model, text).unwrap()).collect()
}

/// How many seeds a property runs on. `SEPSET_SEEDS` asks for more.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SEPSET_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[track_caller]
fn assert_close(got: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!(
        (got - expected).abs() <= tolerance * (1.0 + expected.abs()),
        "{what:?}: {got} is not {expected}"
    );
}
