use super::write;
use crate::format::Format;
use crate::format::tests::network;
use crate::model::{Network, Value};

const AWKWARD: &str = r#"Network(version: 1, name: "A <small> & odd one", nodes: [
    Discrete(name: "table", label: "Größe; 50%", states: ["<5", "5-12", "12+", "lt_5"], dist: Probs([0.1, 0.2, 0.7, 1e-300])),
    Discrete(name: "a b", states: ["0", "say \"no\"\\"], dist: Probs([0.3333333333333333, 0.6666666666666667])),
    Discrete(name: "a_b", states: ["é", "è", " e"], dist: Table(on: ["a b", "table"], rows: {
        ["0", "12+"]: Probs([0.2, 0.3, 0.5]),
        ["*", "<5"]: Probs([0, 0, 1]),
        ["*", "*"]: Probs([0.6, 0.3, 0.1]),
    })),
    // more
])"#;

fn with(nodes: &str) -> Network {
    network("m.ron", &AWKWARD.replace("// more", nodes))
}

fn assert_round_trip(original: &Network, format: Format) {
    let text = write(original, format).unwrap().text;
    let again = network(&format!("m.{format}"), &text);
    assert_eq!((&again.name, &again.nodes), (&original.name, &original.nodes), "{text}");
    for (old, new) in original.dists.iter().zip(&again.dists) {
        for configuration in 0..8 {
            let state = |slot| Value::State(if slot == 0 { configuration % 2 } else { configuration / 2 });
            assert_eq!(old.leaves[old.leaf_at(state)], new.leaves[new.leaf_at(state)], "{text}");
        }
    }
}

#[test]
fn names_labels_and_numbers_survive_every_format() {
    for format in [Format::Ron, Format::Bif, Format::Net, Format::Xdsl, Format::XmlBif] {
        assert_round_trip(&with(""), format);
    }
}

#[test]
fn gaussians_survive_net_and_xdsl() {
    let hybrid = with(
        r#"Continuous(name: "pm2.5", dist: Normal(mean: -1e-9, sd: 0.1)),
        Continuous(name: "normal", dist: Table(on: ["a b", "table"], rows: {
            ["0", "5-12"]: Linear(intercept: -2, weights: {"pm2.5": -1e30}, variance: 0),
            ["*", "*"]: Linear(weights: {"pm2.5": 0.1}, sd: 3),
        })),"#,
    );
    assert_round_trip(&hybrid, Format::Net);
    assert_round_trip(&hybrid, Format::Xdsl);
    assert!(write(&hybrid, Format::Bif).unwrap_err().to_string().contains("`pm2.5`: it is continuous"));
}

#[test]
fn a_state_renamed_in_another_tool_keeps_its_new_name() {
    let text = write(&with(""), Format::Bif).unwrap().text.replace("x12_", "many");
    assert_eq!(network("m.bif", &text).nodes[0].kind.states().unwrap()[2], "many");
}

#[test]
fn xdsl_lists_parents_first() {
    let reversed = r#"Network(version: 1, nodes: [
        Continuous(name: "child", dist: Linear(weights: {"parent": 1}, sd: 1)),
        Continuous(name: "parent", dist: Normal(mean: 0, sd: 1)),
    ])"#;
    let text = write(&network("m.ron", reversed), Format::Xdsl).unwrap().text;
    assert_eq!(network("m.xdsl", &text).nodes[0].name, "parent");
}

#[test]
fn everything_that_a_format_cannot_hold_is_named() {
    let rich = with(
        r#"Continuous(name: "g", dist: Gamma(shape: 1, rate: 1)),
        Continuous(name: "s", dist: Split(on: "g", at: [], then: [Normal(mean: 0, sd: 1)])),
        Continuous(name: "u", dist: Unknown(parents: [])),
        Vector(name: "v", components: ["x"], dist: MultiNormal(mean: [0], covariance: [[1]])),"#,
    );
    let message = write(&rich, Format::Net).unwrap_err().to_string();
    assert!(["`g`", "`s`", "`u`", "`v`"].iter().all(|name| message.contains(name)), "{message}");
    let temporal = Network { slices: Some(2), ..with("") };
    assert!(write(&temporal, Format::Xdsl).unwrap_err().to_string().contains("temporal"));
}
