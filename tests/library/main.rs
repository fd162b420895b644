//! The library, used as another crate uses it.

mod building;
mod learning;
mod querying;
mod version_1;

use std::fmt::Debug;

use sepset::{ErrorKind, Findings, Network, Options, Posterior, Result, Solver};

fn load(path: &str) -> Network {
    Network::load(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn query(network: &Network, findings: &Findings) -> Posterior {
    Solver::new(network, &Options::new()).unwrap().query(findings).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected}");
}

#[track_caller]
fn assert_bad_input<T: Debug>(outcome: Result<T>, words: &str) {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BadInput, "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn everything_can_cross_threads() {
    fn shared<T: Send + Sync + Debug>() {}
    shared::<(Network, Solver, Posterior, Findings, Options, sepset::Error)>();
    shared::<(sepset::NetworkBuilder, sepset::Data, sepset::Learning, sepset::Fit, sepset::Score)>();
}
