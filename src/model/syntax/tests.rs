use std::sync::Arc;

use super::*;
use crate::model::{Dist, Kind, Leaf, Local, Network, Node};

/// Only names matter here, so every node shares one distribution.
fn model(slices: Option<usize>, nodes: &[(&str, Kind)]) -> Model {
    let node = |(name, kind): &(&str, Kind)| Node {
        name: name.to_string(),
        label: None,
        kind: kind.clone(),
        dist: Local { dist: 0, parents: Vec::new() },
        start: None,
        constant: *name == "bias",
        fixed: Vec::new(),
    };
    let dists = vec![Dist::single(0, Leaf::normal(0.0, 1.0))];
    Model::new(Arc::new(Network {
        slices,
        nodes: nodes.iter().map(node).collect(),
        dists,
        ..Network::default()
    }))
}

fn states(names: &[&str]) -> Kind {
    Kind::Discrete { states: names.iter().map(|name| name.to_string()).collect() }
}

fn awkward() -> Model {
    let nodes = [
        ("age", states(&["young", "adult", "old"])),
        ("CO2Report", states(&["<7.5", ">=7.5"])),
        ("D", Kind::Continuous),
        ("665", Kind::Continuous),
        ("a", states(&["b=c", "x|y", "x", "not so"])),
        ("a=b", states(&["c", "!~"])),
        ("x<y, z", Kind::Continuous),
    ];
    model(None, &nodes)
}

fn temporal() -> Model {
    let state = Kind::Vector { components: vec!["x".into(), "v".into()] };
    model(Some(3), &[("bias", Kind::Continuous), ("state", state), ("y", Kind::Continuous)])
}

#[test]
fn every_form_is_read_and_written_back() {
    use Observation::{Likelihood, State, Value};
    let range = |low, includes_low, high, includes_high| {
        Observation::Interval(Interval { low, high, includes_low, includes_high })
    };
    let cases = [
        (" age = adult ", 0, State(1)),
        ("age==adult", 0, State(1)),
        ("age=young | old", 0, Likelihood(vec![1.0, 0.0, 1.0])),
        ("age!=young|old", 0, Likelihood(vec![0.0, 1.0, 0.0])),
        ("age~0.2, 3,0", 0, Likelihood(vec![0.2, 3.0, 0.0])),
        ("CO2Report=>=7.5", 1, State(1)),
        ("CO2Report!=<7.5", 1, Likelihood(vec![0.0, 1.0])),
        ("D=-1e-9", 2, Value(-1e-9)),
        ("D>3", 2, range(3.0, false, f64::INFINITY, false)),
        ("3 >= D", 2, range(f64::NEG_INFINITY, true, 3.0, true)),
        ("0.5<=D<2", 2, range(0.5, true, 2.0, false)),
        ("2>=D>0.5", 2, range(0.5, false, 2.0, true)),
        ("665<3", 3, range(f64::NEG_INFINITY, true, 3.0, false)),
        ("665<665<666", 3, range(665.0, false, 666.0, false)),
        ("a = b=c", 4, State(0)),
        ("a=x|y", 4, State(1)),
        ("a=x|x|y|not so", 4, Likelihood(vec![0.0, 1.0, 1.0, 1.0])),
        ("a=b=c", 5, State(0)),
        ("a=b=!~", 5, State(1)),
        ("0<x<y, z<1", 6, range(0.0, false, 1.0, false)),
    ];
    let model = awkward();
    for (text, var, observation) in cases {
        let finding = Finding { var, observation };
        assert_eq!(Finding::parse(&model, text).as_ref(), Ok(&finding), "{text}");
        assert_eq!(Finding::parse(&model, &finding.text(&model)), Ok(finding), "{text}");
    }
}

#[test]
fn errors_say_what_to_write() {
    let cases = [
        (awkward(), "agee=old", "did you mean `age`"),
        (awkward(), "0<DD<1", "did you mean `D`"),
        (awkward(), "age=young|olde", "`olde` (did you mean `old`?); its states are young, adult, old"),
        (awkward(), "age>3", "is discrete"),
        (awkward(), "age~1,2", "3 likelihoods, not 2"),
        (awkward(), "age~1,-2,1", "negative"),
        (awkward(), "age~1,inf,1", "not a finite number"),
        (awkward(), "D=NaN", "not a finite number"),
        (awkward(), "D=high", "`high` is not a number"),
        (awkward(), "D!=1", "is continuous"),
        (awkward(), "2<D<1", "lower end"),
        (awkward(), "1<D>2", "same way"),
        (awkward(), "D", "not a finding"),
        (awkward(), "", "not a finding"),
        (temporal(), "y=1", "as in `y@1`"),
        (temporal(), "y@4=1", "from 1 to 3"),
        (temporal(), "state@2=1", "state.x@2, state.v@2"),
        (temporal(), "bias@1=1", "exists once"),
    ];
    for (model, text, says) in cases {
        let error = Finding::parse(&model, text).unwrap_err().0;
        assert!(error.contains(says), "{text}: {error}");
    }
}

#[test]
fn a_target_can_stand_for_components_and_slices() {
    let model = temporal();
    assert_eq!(model.target_list("bias"), Ok(vec![0]));
    assert_eq!(model.target_list("y"), Ok(vec![3, 6, 9]));
    assert_eq!(model.target_list("state"), Ok(vec![1, 2, 4, 5, 7, 8]));
    assert_eq!(model.target_list("y@1, state@2,state.x@2"), Ok(vec![3, 4, 5]));
    assert_eq!(awkward().target_list("D,x<y, z,age"), Ok(vec![2, 6, 0]));
    assert!(model.target_list("y,stat.x").unwrap_err().0.contains("state.x@1"));
}
