//! Networks built in code answer as the frozen files that spell out the same.

use sepset::{Dist, Findings, Network, NetworkBuilder, Node};

use crate::version_1::{GAUSSIAN, SOFTMAX, TEMPORAL, TREES, assert_answers, assert_learns};
use crate::{assert_bad_input, assert_near, load, query};

const YES_NO: [&str; 2] = ["no", "yes"];

fn with(nodes: impl IntoIterator<Item = Node>) -> NetworkBuilder {
    nodes.into_iter().fold(Network::builder(), NetworkBuilder::node)
}

/// The network answers so, and again once written and read back.
fn assert_builds(builder: NetworkBuilder, checks: &[(&str, &str, f64)]) {
    let network = builder.build().unwrap();
    assert_answers(&network, checks);
    assert_answers(&Network::parse(&network.to_ron()).unwrap(), checks);
}

#[test]
fn gaussian_leaves_vectors_and_ties() {
    let x = [
        (["yes", "<5"], Dist::normal(10.0, 0.0)),
        (["yes", "*"], Dist::normal(2.0, 4.0)),
        (["*", "*"], Dist::normal(-1.0, 1.0)),
    ];
    let weights = [("v", [vec![1.0, 1.0], vec![0.0, 3.0]]), ("pm2.5", [vec![1.0], vec![0.0]])];
    let builder = with([
        Node::continuous("x", Dist::table(["a", "CO2"], x)).label("Level"),
        Node::discrete("a", YES_NO, Dist::probs([0.75, 0.25])),
        Node::discrete("CO2", ["<5", ">=7.5", "NA"], Dist::probs([0.2, 0.5, 0.3])),
        Node::continuous("pm2.5", Dist::normal(4.0, 1.0)),
        Node::continuous("gauge1", Dist::linear(1.0, [("x", 2.0)], 9.0)),
        Node::continuous("gauge2", Dist::same_as_renamed("gauge1", [("x", "pm2.5")])),
        Node::continuous("gauge3", Dist::same_as("gauge2")),
        Node::vector("v", ["p", "q"], Dist::multi_normal([1.0, 2.0], [[1.0, 2.0], [2.0, 4.0]])),
        Node::vector("w", ["p", "q"], Dist::multi_linear([10.0, 20.0], weights, [[1.0, 0.0], [0.0, 1.0]])),
        Node::vector("u", ["only"], Dist::multi_linear([0.0], [("v.q", [[5.0]])], [[0.0]])),
        Node::continuous("y", Dist::linear(0.0, [("v.q", 2.0)], 0.0)),
    ]);
    let builder = builder.scenario("state", ["a=yes", "CO2=>=7.5"]).scenario("sets", ["a!=no", "CO2=<5|NA"]);
    assert_builds(builder.scenario("likelihood", ["a~0.2,0.9"]).scenario("value", ["v.p=3"]), GAUSSIAN);
}

#[test]
fn splits_and_other_densities() {
    let d = [[1.0, 0.0], [0.5, 0.5], [0.2, 0.8]].map(Dist::probs);
    let yes = Dist::split("uniform", [2.0], [1.0, 0.1].map(Dist::exponential));
    let parts = [(0.75, Dist::normal(0.0, 0.0)), (0.25, Dist::uniform(2.0, 6.0))];
    let builder = with([
        Node::continuous("uniform", Dist::uniform(-1.0, 3.0)),
        Node::continuous("exponential", Dist::exponential(4.0)),
        Node::continuous("gamma", Dist::gamma(3.0, 2.0)),
        Node::continuous("lognormal", Dist::log_normal(-1.0, 2.0)),
        Node::continuous("beta", Dist::beta(1.0, 3.0)),
        Node::continuous("mixture", Dist::mixture(parts)),
        Node::discrete("d", YES_NO, Dist::split("uniform", [0.0, 2.0], d)),
        Node::continuous("nested", Dist::table(["d"], [(["no"], Dist::normal(0.0, 1.0)), (["yes"], yes)])),
    ]);
    let builder = builder.scenario("threshold", ["uniform=2"]).scenario("interval", ["1<uniform<=3"]);
    assert_builds(builder.scenario("bound", ["uniform<0"]), TREES);
}

#[test]
fn softmax() {
    let buy = Node::discrete("buy", ["no", "yes", "later"], Dist::softmax([("yes", 5.0, [("price", -1.0)])]));
    let builder = with([Node::continuous("price", Dist::normal(5.0, 1.0)), buy]);
    assert_builds(builder.scenario("cheap", ["price=4"]), SOFTMAX);
}

#[test]
fn time() {
    let level = Dist::linear(0.0, [("level@-1", 1.0), ("level@-2", 2.0)], 1.0);
    let state = Dist::multi_linear([0.0; 2], [("state@-1", [[1.0, 1.0], [0.0, 1.0]])], [[0.0; 2]; 2]);
    let mode =
        Dist::table(["mode@-1"], [(["on"], Dist::probs([0.5, 0.5])), (["off"], Dist::probs([0.0, 1.0]))]);
    let builder = with([
        Node::continuous("bias", Dist::normal(10.0, 1.0)).constant(),
        Node::continuous("level", level).start(Dist::normal(1.0, 1.0)),
        Node::continuous("twin", Dist::same_as_renamed("level", [("level", "twin")])),
        Node::continuous("late", Dist::linear(0.0, [("state.speed@-1", 4.0)], 1.0))
            .start(Dist::same_as("level")),
        Node::continuous("flow", Dist::linear(0.0, [("level", 1.0), ("bias", 1.0)], 1.0)),
        Node::vector("state", ["position", "speed"], state)
            .start(Dist::multi_normal([0.0, 2.0], [[1.0, 0.0], [0.0, 1.0]])),
        Node::discrete("mode", ["on", "off"], mode).start(Dist::probs([1.0, 0.0])),
    ]);
    assert_builds(builder.slices(4).scenario("fast", ["state.speed@2=5"]), TEMPORAL);
}

#[test]
fn unknown_and_fixed() {
    let builder = with([
        Node::discrete("a", YES_NO, Dist::unknown()),
        Node::discrete("b", YES_NO, Dist::unknown_given(["a"])),
        Node::continuous("x", Dist::unknown_given(["a", "b"])),
        Node::continuous("y", Dist::unknown_given(["x"])),
        Node::continuous("z", Dist::normal(7.0, 1.0)).fixed(["mean"]),
    ]);
    assert_learns(&builder.build().unwrap());
}

#[test]
fn every_fault_is_reported_together() {
    let builder = with([
        Node::discrete("coin", ["heads", "tails"], Dist::probs([0.5, 0.9])),
        Node::continuous("level", Dist::normal(f64::NAN, 1.0)),
        Node::continuous("gauge", Dist::linear(0.0, [("levle", 1.0)], 1.0)),
    ]);
    for words in ["node `coin`", "finite", "did you mean `level`?"] {
        assert_bad_input(builder.clone().build(), words);
    }
    let nearly =
        with([Node::discrete("coin", YES_NO, Dist::probs([0.5, 0.51]))]).name("Coin").build().unwrap();
    assert_eq!((nearly.warnings().len(), nearly.name()), (1, Some("Coin")));
    assert_bad_input(Network::parse("Network(version: 1, nodes: [Coin()])"), "<text>:1:");
    assert_bad_input(Network::load("no such file.ron"), "cannot read");
}

#[test]
fn deep_trees_are_built_up_to_a_limit() {
    let nested = |depth: u32| {
        let deeper = |dist, i| Dist::split("x", [f64::from(i)], [dist, Dist::normal(0.0, 1.0)]);
        let y = Node::continuous("y", (0..depth).fold(Dist::normal(7.0, 1.0), deeper));
        with([Node::continuous("x", Dist::normal(0.0, 1.0)), y]).build()
    };
    let read_back = Network::parse(&nested(300).unwrap().to_ron()).unwrap();
    assert_near(query(&read_back, &Findings::new().value("x", -1.0)).mean("y").unwrap(), 7.0, 1e-12);
    assert_bad_input(nested(1000), "nest");
}

#[test]
fn saving_follows_the_extension() {
    let (folder, waste) = (tempfile::tempdir().unwrap(), load("models/waste.ron"));
    for (name, warnings) in [("copy.ron", 0), ("copy.net.gz", 1)] {
        assert_eq!(waste.save(folder.path().join(name)).unwrap().len(), warnings);
        let copy = Network::load(folder.path().join(name)).unwrap();
        assert_eq!(copy.states("B").unwrap(), ["stable", "unstable"]);
        assert_near(query(&copy, &Findings::new()).mean("C").unwrap(), -1.85, 1e-12);
    }
    assert_bad_input(waste.save(folder.path().join("copy.bif")), "BIF cannot hold");
    assert_bad_input(waste.save(folder.path().join("absent/copy.ron")), "cannot write");
}
