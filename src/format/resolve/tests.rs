use rand::{Rng, SeedableRng};

use super::coverage::{Coverage, Pattern};
use crate::format::parse;
use crate::format::rules::states_in;
use crate::format::tests::{assert_refused, network};
use crate::model::{Leaf, Network, Value};

/// A temporal model in which `nodes` start on line 5.
fn model(nodes: &str) -> String {
    format!(
        r#"Network(version: 1, slices: 2, nodes: [
        Discrete(name: "coin", states: ["heads", "tails"], dist: Probs([0.5, 0.5])),
        Continuous(name: "level", dist: Normal(mean: 0, sd: 1)),
        Vector(name: "v", components: ["x", "y"], dist: MultiNormal(mean: [0, 0], covariance: [[1, 0], [0, 1]])),
        {nodes}])"#
    )
}

fn continuous(fields: &str) -> String {
    model(&format!(r#"Continuous(name: "n", {})"#, fields.replace("LEAF", "Normal(mean: 0, sd: 1)")))
}

fn parents(network: &Network, node: usize) -> Vec<String> {
    network.nodes[node].dist.parents.iter().map(|&parent| network.parent_name(parent)).collect()
}

#[test]
fn each_fault_names_its_line_and_node() {
    let faults = [
        ("dist: Normal(mean: 0, varience: 1)", "did you mean `variance`?"),
        ("dist: Normall(mean: 0, sd: 1)", "did you mean `Normal`?"),
        ("dist: Normal(mean: 0)", "exactly one of"),
        ("dist: Normal(mean: 0, sd: 1, variance: 1)", "exactly one of"),
        ("dist: Normal(mean: NaN, sd: 1)", "`mean` must be a finite"),
        ("dist: Normal(mean: 0, sd: -1)", "must not be negative"),
        ("dist: Normal(mean: 0, sd: 1e200)", "out of the range"),
        ("dist: Uniform(min: 1, max: 1)", "above `min`"),
        ("dist: Gamma(shape: 0, rate: 1)", "`shape` must be positive"),
        ("dist: Probs([1])", "leaves of a continuous node"),
        ("dist: Mixture([(0.5, LEAF)])", "sum to 0.5"),
        ("dist: Mixture([(1, Unknown(parents: []))])", "a whole `dist`"),
        (r#"dist: Linear(weights: {"levle": 1}, sd: 1)"#, "did you mean `level`?"),
        (r#"dist: Linear(weights: {"v.z": 1}, sd: 1)"#, "did you mean `v.x`?"),
        (r#"dist: Linear(weights: {"v": 1}, sd: 1)"#, "name one component"),
        (r#"dist: Linear(weights: {"coin": 1}, sd: 1)"#, "is discrete"),
        (r#"dist: Linear(weights: {"level": 1, "level": 2}, sd: 1)"#, "two weights"),
        (r#"dist: Linear(weights: {"n": 1}, sd: 1)"#, "cycle: n -> n"),
        (r#"dist: Linear(weights: {"n@1": 1}, sd: 1)"#, "written `n@-1`"),
        (r#"dist: Linear(weights: {"n@-1": 1}, sd: 1)"#, "add a `start`"),
        (r#"start: Linear(weights: {"n@-1": 1}, sd: 1), dist: LEAF"#, "`start` cannot use it"),
        (r#"constant: true, dist: Linear(weights: {"level": 1}, sd: 1)"#, "parent of a constant"),
        (r#"dist: Split(on: "level", at: [1, 1], then: [LEAF, LEAF, LEAF])"#, "must ascend"),
        (r#"dist: Split(on: "level", at: [1], then: [LEAF])"#, "needs 2 distributions"),
        (r#"dist: Table(on: ["level"], rows: {["*"]: LEAF})"#, "is continuous"),
        (r#"dist: Table(on: ["coin"], rows: {["heads"]: LEAF})"#, r#"no row for ["tails"]"#),
        (r#"dist: Table(on: ["coin"], rows: {["head"]: LEAF})"#, "did you mean `heads`?"),
        (r#"dist: Table(on: ["coin"], rows: {["*"]: LEAF, ["*"]: LEAF})"#, "is repeated"),
        (r#"dist: Table(on: ["coin"], rows: {["*", "*"]: LEAF})"#, "names 2 states"),
        (r#"dist: SameAs(node: "coin")"#, "cannot share"),
        (r#"dist: SameAs(node: "n")"#, "cycle"),
        (r#"dist: SameAs(node: "level", rename: {"coin": "coin"})"#, "not a parent of `level`"),
        (r#"dist: LEAF, fixed: ["sd"]"#, "did you mean `variance`?"),
    ];
    for (fields, says) in faults {
        assert_refused("m.ron", &continuous(fields), &["m.ron:5:", "node `n`", says]);
    }
}

#[test]
fn covariances_are_symmetric_and_semidefinite_in_any_units() {
    let vector = |covariance: &str| {
        model(&format!(
            r#"Vector(name: "n", components: ["a", "b"], dist: MultiLinear(covariance: {covariance}))"#
        ))
    };
    network("m.ron", &vector("[[0.0025e-18, 0.005e-18], [0.005e-18, 0.01e-18]]"));
    assert_refused("m.ron", &vector("[[1e-20, 2e-20], [2e-20, 1e-20]]"), &["m.ron:5:", "semidefinite"]);
    assert_refused("m.ron", &vector("[[1e-20, 0], [1e-21, 1e-20]]"), &["not symmetric"]);
    assert_refused("m.ron", &vector("[[1, 0], [0]]"), &["has 1 number"]);
}

#[test]
fn all_errors_come_together() {
    let text = r#"Network(version: 1, nodes: [
        Discrete(name: "a", states: [], dist: Probs([1])),
        Continuous(name: "b", dist: Linear(weights: {"b@-1": 1}, variance: -1)),
    ], scenarios: {"s": ["c=1"]})"#;
    let says =
        ["m.ron:2:37", "one state", "m.ron:3:54", "no `slices`", "m.ron:3:76", "m.ron:4:26", "scenario `s`"];
    assert_refused("m.ron", text, &says);
}

#[test]
fn a_newer_version_is_named_before_its_new_fields() {
    assert_refused("m.ron", "Network(novelty: 1, version: 2)", &["version 2", "upgrade"]);
}

#[test]
fn sums_near_one_are_normalised() {
    let read = |p: &str| {
        parse(
            "m.ron",
            model(&format!(r#"Discrete(name: "n", states: ["a", "b"], dist: Probs([0.5, {p}]))"#)).as_bytes(),
        )
    };
    assert_eq!(["0.49999", "0.48", "0.52"].map(|p| read(p).unwrap().warnings.len()), [0, 1, 1]);
    assert_eq!(read("0.48").unwrap().network.dists[3].leaves, [Leaf::Probs(vec![0.5 / 0.98, 0.48 / 0.98])]);
    assert!(read("0.47").is_err());
}

#[test]
fn the_first_matching_row_wins_and_a_shadowed_one_is_a_warning() {
    let text =
        continuous(r#"dist: Table(on: ["coin"], rows: {["tails"]: LEAF, ["*"]: LEAF, ["heads"]: LEAF})"#);
    let loaded = parse("m.ron", text.as_bytes()).unwrap();
    assert_eq!([0, 1].map(|state| loaded.network.dists[3].leaf_at(|_| Value::State(state))), [1, 0]);
    assert!(loaded.warnings.len() == 1 && loaded.warnings[0].contains(r#"["heads"] can never match"#));
}

#[test]
fn coverage_agrees_with_enumeration() {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    let sizes = [2, 3, 1, 2];
    for _ in 0..1000 {
        let mut rows: Vec<Pattern> = Vec::new();
        for _ in 0..rng.random_range(0..9) {
            let row = sizes.map(|size| rng.random_bool(0.6).then(|| rng.random_range(0..size))).to_vec();
            rows.extend((!rows.contains(&row)).then_some(row));
        }
        let winner = |states: &[usize]| {
            rows.iter().position(|row| row.iter().zip(states).all(|(r, s)| r.is_none_or(|r| r == *s)))
        };
        let winners: Vec<_> =
            (0..12).map(|configuration| winner(&states_in(configuration, &sizes))).collect();
        let mut coverage = Coverage::new(&rows, sizes.to_vec());
        let gap = coverage.unmatched().unwrap();
        assert_eq!(gap.map(|gap| winner(&gap)), winners.contains(&None).then_some(None));
        let shadowed: Vec<_> = (0..rows.len()).filter(|&row| !winners.contains(&Some(row))).collect();
        assert_eq!(coverage.shadowed(), shadowed);
    }
}

#[test]
fn a_decision_list_on_sixty_parents_is_checked_without_enumeration() {
    let row = |first: usize| (0..60).map(|i| (i <= first).then_some(usize::from(i == first))).collect();
    let rows: Vec<Pattern> = (0..=60).map(row).collect();
    assert_eq!(Coverage::new(&rows, vec![2; 60]).unmatched().unwrap(), None);
    assert_eq!(Coverage::new(&rows[..60], vec![2; 60]).unmatched().unwrap(), Some(vec![0; 60]));
}

#[test]
fn ties_chain_and_carry_their_start() {
    let network = network(
        "m.ron",
        &model(
            r#"
        Continuous(name: "c", dist: SameAs(node: "b", rename: {"b": "c", "v.x": "v.y"})),
        Continuous(name: "b", dist: SameAs(node: "a", rename: {"a@-1": "b@-2", "level": "v.x"})),
        Continuous(name: "a", start: Normal(mean: 0, sd: 1), dist: Linear(weights: {"a@-1": 1, "level": 2}, sd: 1))"#,
        ),
    );
    assert_eq!(parents(&network, 3), ["c@-2", "v.y"]);
    let (c, a) = (&network.nodes[3], &network.nodes[5]);
    assert_eq!((c.dist.dist, &c.start), (a.dist.dist, &a.start));
}

#[test]
fn a_tie_does_not_pair_states_listed_in_another_order() {
    let text = model(r#"Discrete(name: "n", states: ["tails", "heads"], dist: SameAs(node: "coin"))"#);
    assert_refused("m.ron", &text, &["different orders"]);
}

#[test]
fn a_declared_name_wins_over_a_component() {
    let nodes = r#"Continuous(name: "v.x", dist: Normal(mean: 0, sd: 1)),
        Continuous(name: "n", dist: Linear(weights: {"v.x": 1}, sd: 1))"#;
    assert_eq!(network("m.ron", &model(nodes)).nodes[4].dist.parents[0].node, 3);
}

#[test]
fn unknown_has_a_leaf_for_each_discrete_configuration() {
    let network = network("m.ron", &continuous(r#"dist: Unknown(parents: ["v", "coin"])"#));
    assert_eq!(parents(&network, 3), ["v.x", "v.y", "coin"]);
    let dist = &network.dists[3];
    assert!(dist.unknown && dist.leaves.len() == 2 && dist.leaves[1].weighted_slots() == [0, 1]);
}

#[test]
fn depth_and_size_have_limits() {
    let nested = |depth: usize| {
        let open = r#"Split(on: "level", at: [0], then: [LEAF, "#.repeat(depth);
        continuous(&format!("dist: {open}LEAF{}", "])".repeat(depth)))
    };
    assert_eq!(network("m.ron", &nested(500)).dists[3].leaves.len(), 501);
    assert_refused("m.ron", &nested(600), &["m.ron:5:", "limit"]);
    let lags: Vec<_> = (1..70).map(|lag| format!("coin@-{lag}")).collect();
    assert_refused(
        "m.ron",
        &continuous(&format!("start: LEAF, dist: Unknown(parents: {lags:?})")),
        &["limit"],
    );
}
