use super::{rewrite, write};
use crate::format::parse;
use crate::format::tests::{assert_mutations_are_handled, network};
use crate::model::{Leaf, Network};

/// Every branch, leaf and field.
const EVERYTHING: &str = r##"#![enable(implicit_some)]
Network(version: 1, name: r#"A "quoted" title"#, slices: 3, nodes: [
    Continuous(name: "bias", label: Some("Offset"), constant: true, dist: Normal(mean: 0, sd: 2)), // (
    Discrete(name: "mode", states: ["a", "b"], start: Probs([0.9, 0.1]), dist: Table(on: ["mode@-1"], rows: {
        ["b"]: Softmax({"b": Score(weights: {"bias": -1})}), /* ] /* nested */ */
        ["*"]: Split(on: "bias", at: [0], then: [Probs([0.3, 0.7]), Probs([1, 0])]),
    })),
    Vector(name: "v", components: ["x", "y"], fixed: ["start", "weight:v@-2"],
        start: MultiNormal(mean: [0, 1], covariance: [[1, 1], [1, 1]]),
        dist: MultiLinear(weights: {"v@-2": [[1, 2], [3, 4]], "bias": [[5], [6]]}, covariance: [[2, 1], [1, 2]])),
    Vector(name: "w", components: ["x", "y"], dist: SameAs(node: "v", rename: {"v": "w"})),
    Continuous(name: "z", dist: Mixture([
        (0.5, Linear(weights: {"v.y": 2}, variance: 1)), (0.1, Uniform(min: 0, max: 1)), (0.1, Exponential(rate: 1)),
        (0.1, Gamma(shape: 1, rate: 2)), (0.1, LogNormal(mu: 0, sigma: 1)), (0.1, Beta(alpha: 1, beta: 2)),
    ])),
    Continuous(name: "u", dist: Unknown(parents: ["v", "mode"])),
], scenarios: {"late": ["mode@40=a"]})
"##;

/// The text after `refit` has changed the leaves, which must read back as they are.
fn refitted(text: &str, refit: impl Fn(&mut Leaf)) -> String {
    let loaded = parse("m.ron", text.as_bytes()).unwrap();
    let mut fitted = Network::clone(&loaded.network);
    for dist in &mut fitted.dists {
        dist.unknown = false;
        dist.leaves.iter_mut().for_each(&refit);
    }
    let rewritten = rewrite(&loaded, &fitted);
    assert_eq!(network("m.ron", &rewritten).dists, fitted.dists);
    rewritten
}

#[test]
fn what_is_written_reads_back_exactly() {
    let original = network("m.ron", EVERYTHING);
    assert_eq!(network("m.ron", &write(&original)), original);
}

#[test]
fn the_models_in_the_manual_are_valid() {
    let blocks = include_str!("../../../docs/model-format.md")
        .split("```ron")
        .filter_map(|rest| rest.split("```").next());
    let models: Vec<_> = blocks.filter(|block| block.trim_start().starts_with("Network")).collect();
    assert_eq!(models.iter().map(|text| network("m.ron", text).nodes.len()).collect::<Vec<_>>(), [3, 3]);
}

#[test]
fn mutated_text_is_read_or_refused() {
    assert_mutations_are_handled("m.ron", EVERYTHING, 800);
}

#[test]
fn rewriting_keeps_comments_sd_and_unchanged_numbers() {
    let before = "Network(version: 1, nodes: [ // a comment\r
        Continuous(name: \"a\", dist: Normal(mean: 1.50, sd: /* wide */ 2)),\r
        Continuous(name: \"b\", dist: Linear(\r
            weights: {\"a\": 1e0},\r
            variance: 0.10,\r
        )),\r
    ])";
    let after = refitted(before, |leaf| match leaf {
        Leaf::Linear { mean, .. } => mean.intercept = -0.25,
        _ => *leaf = Leaf::normal(1.5, 9.0),
    });
    let expected =
        before.replace("*/ 2", "*/ 3").replace("weights", "intercept: -0.25,\r\n            weights");
    assert_eq!(after, expected);
}

#[test]
fn rewriting_reaches_every_kind_of_leaf_and_expands_unknown() {
    fn shift(leaf: &mut Leaf) {
        match leaf {
            Leaf::Probs(p) => p.reverse(),
            Leaf::Softmax(scores) => scores.iter_mut().flatten().for_each(|score| score.intercept += 1.0),
            Leaf::Density(_) => *leaf = Leaf::normal(7.0, 16.0),
            Leaf::Linear { mean, variance } => (mean.weights[0].1, *variance) = (8.0, 9.0),
            Leaf::Mixture(parts) => {
                (parts[0].0, parts[1].0) = (parts[1].0, parts[0].0);
                shift(&mut parts[0].1);
            }
            Leaf::Multi { means, covariance } => {
                *covariance *= 3.0;
                means[1].intercept += 1.0;
                means[1].weights.iter_mut().for_each(|weight| weight.1 += 0.5);
            }
        }
    }
    let text = EVERYTHING.replace(r#"["v", "mode"]"#, r#"["mode", "v"]"#);
    let after = refitted(&text, shift);
    assert!(
        after.contains("/* nested */") && after.contains("SameAs") && !after.contains("Unknown"),
        "{after}"
    );
}

#[test]
fn another_format_is_rewritten_whole() {
    let loaded =
        parse("m.bif", b"variable a { type discrete[1] {x}; } probability (a) { table 1; }").unwrap();
    assert_eq!(rewrite(&loaded, &loaded.network), write(&loaded.network));
}

#[test]
fn habits_from_other_notations_get_advice() {
    let good = r#"Network(version: 1, nodes: [
        Discrete(name: "a", states: ["x", "y"], dist: Probs([0.9, 0.1])),
        Continuous(name: "t", dist: Normal(mean: 36.8, sd: 0.3)),
    ])"#;
    for (right, wrong, advice) in [
        ("mean: 36.8, sd: 0.3", "36.8, 0.3", "`36.8` has no field name"),
        ("Normal", "Gaussian", "did you mean `Normal`?"),
        ("0.1])),", "0.1]),", "node `a`: a `)` is missing"),
        ("Probs([0.9, 0.1])", "[0.9, 0.1]", "expected a kind of distribution"),
        ("0.9, 0.1", "9/10, 1/10", "as a decimal"),
        ("0.9, 0.1", "90%, 10%", "as a decimal"),
        ("Continuous", "# fever\nContinuous", "a comment starts with"),
        (r#""y"]"#, r#""y]"#, "a closing quote is missing"),
    ] {
        let error = crate::format::parse("test.ron", good.replace(right, wrong).as_bytes()).unwrap_err();
        assert!(error.to_string().contains(advice), "{error}");
    }
}
