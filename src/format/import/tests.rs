use crate::format::parse;
use crate::format::tests::{assert_mutations_are_handled, assert_refused, network};
use crate::model::Leaf;

/// The network that each of the discrete samples spells.
const RON: &str = r#"Network(version: 1, name: "Lawn", nodes: [
    Discrete(name: "rain", label: "It rains", states: ["no", "yes"], dist: Probs([0.75, 0.25])),
    Discrete(name: "tap", states: ["<5", "12+"], dist: Probs([0.5, 0.5])),
    Discrete(name: "wet", states: ["no", "yes"], dist: Table(on: ["rain", "tap"], rows: {
        ["no", "<5"]: Probs([1, 0]), ["no", "12+"]: Probs([0.4, 0.6]),
        ["yes", "<5"]: Probs([0.3, 0.7]), ["yes", "12+"]: Probs([0.1, 0.9]),
    })),
])"#;

const BIF: &str = r#"network Lawn { property author someone; }
probability ( tap ) { default 0.5 0.5; } // before its variable }
variable rain { type discrete [ 2 ] { no, yes }; property label = "It rains"; }
variable "tap" { type discrete[2] {<5 12+}; property "position = (1; 2)" ; }
variable wet { /* } */ type discrete [ 2 ] { "no" "yes" }; }
probability ( rain ) { table 0.75, 0.25; }
probability ( wet | rain, tap ) { (yes, <5) 0.3, 0.7; (no, <5) 1.0, 0.0; default .4 6e-1; (yes, 12+) 0.1, 0.9; }
"#;

const NET: &str = r#"class Lawn { inputs = (); HR_Desc = "a; \"b\" }";
discrete node rain { label = "It
    rains"; states = ("no" "yes"); position = (1 -2); }
node tap { label = "tap"; states = ("<5" "12+"); }
node wet { states = ("no" "yes"); }
potential (rain |) { data = (0.75 0.25); experience = 12; }
potential (tap) { }
potential (wet | rain tap) { data = (((1 0) % rain=no;
    (0.4 0.6)) ((0.3 0.7) (1E-001 0.9))); }
} % class
"#;

const XDSL: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?>
<smile version="1.0" id="Lawn"><nodes>
<cpt id="rain"><state id="no"/><state id="yes"/><probabilities>0.75 0.25</probabilities></cpt>
<cpt id="tap"><state id="&lt;5"/><state id="12+"/><probabilities>0.5 0.5</probabilities></cpt>
<cpt id="wet"><state id="no"/><state id="yes"/><parents>rain tap</parents>
<probabilities>1 0 0.4 0.6 0.3 0.7 0.1 0.9</probabilities></cpt>
</nodes><extensions><genie><submodel id="s"><node id="rain"><name>It rains</name></node></submodel></genie></extensions></smile>"#;

const XMLBIF_2: &str = r#"<?XML VERSION="1.0"?>
<!DOCTYPE BIF [ <!ELEMENT BIF ( NETWORK )*> ]>
<BIF><NETWORK><NAME>Lawn</NAME>
<VARIABLE><NAME>rain</NAME><TYPE>discrete</TYPE><VALUE>no</VALUE><VALUE>yes</VALUE><PROPERTY>It rains</PROPERTY></VARIABLE>
<VARIABLE><NAME>tap</NAME><VALUE>&lt;5</VALUE><VALUE>12+</VALUE><PROPERTY>position = (1, 2)</PROPERTY></VARIABLE>
<VARIABLE><NAME>wet</NAME><VALUE>no</VALUE><VALUE>yes</VALUE></VARIABLE>
<PROBABILITY><FOR>rain</FOR><TABLE>0.75 <!-- dry --> 0.25</TABLE></PROBABILITY>
<PROBABILITY><FOR>tap</FOR><TABLE>0.5 0.5</TABLE></PROBABILITY>
<PROBABILITY><FOR>wet</FOR><GIVEN>rain</GIVEN><GIVEN>tap</GIVEN><TABLE>1 0.4 0.3 0.1 0 0.6 0.7 0.9</TABLE></PROBABILITY>
</NETWORK></BIF>"#;

const CG_RON: &str = r#"Network(version: 1, nodes: [
    Discrete(name: "d", states: ["a", "b"], dist: Probs([0.5, 0.5])),
    Continuous(name: "x", dist: Normal(mean: -1, variance: 4)),
    Continuous(name: "y", dist: Table(on: ["d"], rows: {
        ["a"]: Linear(intercept: -1.5, weights: {"x": -0.5}, variance: 25),
        ["b"]: Linear(intercept: 2, weights: {"x": 0}, variance: 0),
    })),
])"#;

const CG_NET: &str = r#"net { }
node d { states = ("a" "b"); } continuous node x { } continuous node y { }
potential (d) { data = (0.5 0.5); } potential (x) { data = normal (-1, 4); }
potential (y | x d) { data = (normal (-1.5-5E-01 * x, 25) normal (2, 0)); }"#;

fn cg_xdsl(equation: &str) -> String {
    format!(
        r#"<smile><nodes><cpt id="d"><state id="a"/><state id="b"/><probabilities>0.5 0.5</probabilities></cpt>
        <equation id="x"><definition>x=Normal(-1,2)</definition></equation>
        <equation id="y"><parents>x d</parents><definition>y={equation}</definition></equation></nodes></smile>"#
    )
}

#[test]
fn every_dialect_spells_the_same_network() {
    let java_bayes = format!(
        r#"{} probability ( "wet" "rain" "tap" ) {{ table 1 0.4 0.3 0.1 0 0.6 0.7 0.9 ; }}"#,
        &BIF[..BIF.rfind("probability").unwrap()]
    );
    let xmlbif_3 = XMLBIF_2.replace("PROBABILITY", "DEFINITION").replace("VALUE", "OUTCOME");
    let xmlbif_3 = xmlbif_3.replace("1 0.4 0.3 0.1 0 0.6 0.7", "1 0 0.4 0.6 0.3 0.7 0.1");
    let samples = [
        ("m.bif", BIF),
        ("m.bif", &java_bayes),
        ("m.oobn", NET),
        ("m.xdsl", XDSL),
        ("m.xml", XMLBIF_2),
        ("m.bif", &xmlbif_3),
    ];
    for (name, text) in samples {
        assert_eq!(network(name, text), network("m.ron", RON), "{text}");
    }
    assert_eq!(parse("m.bif", BIF.as_bytes()).unwrap().node_lines, [3, 4, 5]);
}

#[test]
fn net_gives_variances_and_xdsl_standard_deviations() {
    let expected = network("m.ron", CG_RON);
    assert_eq!(network("m.net", CG_NET), expected);
    let equations = [
        r#"If(d="a", Normal(-1.5 - x/2, 5), 2)"#,
        r#"(d&lt;&gt;"a") ? 2 : -(x + 3)*0.5 + Normal(0, 3) - 2*Normal(0, 2)"#,
        "Choose(d, x*-0.5 + Normal(-1.5, 5), 1 + 1)",
    ];
    for equation in equations {
        assert_eq!(network("m.xdsl", &cg_xdsl(equation)), expected, "{equation}");
    }
}

#[test]
fn other_equations_are_refused() {
    let deep = "(".repeat(10_000);
    for equation in [
        "x*x",
        "1/x",
        "Exp(x)",
        "Normal(0, x)",
        "x^2",
        "d",
        "If(x&gt;0, 1, 2)",
        "Choose(d, 1)",
        "1/0",
        "z",
        &deep,
    ] {
        assert_refused("m.xdsl", &cg_xdsl(equation), &["m.xdsl:3:", "node `y`", "cannot represent"]);
    }
}

#[test]
fn deterministic_and_noisy_max_nodes_become_tables() {
    let wet = |kind: &str, body: &str| {
        let (start, end) = (XDSL.find(r#"<cpt id="wet">"#).unwrap(), XDSL.find("</nodes>").unwrap());
        let states = r#"<state id="much"/><state id="some"/><state id="none"/><parents>rain tap</parents>"#;
        let text = format!(r#"{}<{kind} id="wet">{states}{body}</{kind}>{}"#, &XDSL[..start], &XDSL[end..]);
        network("m.xdsl", &text).dists.remove(2).leaves
    };
    let leaves = wet("deterministic", "<resultingstates>none some much much</resultingstates>");
    assert_eq!(leaves[1], Leaf::Probs(vec![0.0, 1.0, 0.0]));
    let parameters = "0.5 0.25 0.25  0 0 1  0 0.5 0.5  0 0 1  0.25 0 0.75";
    let leaves =
        wet("noisymax", &format!("<strengths>1 0 1 0</strengths><parameters>{parameters}</parameters>"));
    assert_eq!(leaves[0], Leaf::Probs(vec![0.25, 0.0, 0.75]));
    let (at_most_some, none) = (0.5 * 0.75, 0.25 * 0.5 * 0.75);
    assert_eq!(leaves[3], Leaf::Probs(vec![1.0 - at_most_some, at_most_some - none, none]));
}

#[test]
fn the_xdsl_of_agrum_has_its_parents_in_reverse() {
    let text = XDSL.replace("rain tap", "tap rain").replace("<genie>", r#"<genie app="aGrUM 3.3.1">"#);
    let loaded = parse("m.xdsl", text.as_bytes()).unwrap();
    assert_eq!((&*loaded.network, loaded.warnings.len()), (&network("m.ron", RON), 1));
}

#[test]
fn unnormalised_rows_get_one_warning() {
    let loaded =
        parse("m.net", NET.replace("0.75 0.25", "3 1").replace("(1 0)", "(2 0)").as_bytes()).unwrap();
    assert_eq!(*loaded.network, network("m.ron", RON));
    assert!(loaded.warnings.len() == 1 && loaded.warnings[0].contains("2 rows"));
}

#[test]
fn unlabelled_hugin_states_are_named_by_their_values() {
    let text = r#"node n { subtype = interval; states = ("" ""); state_values = (-infinity 0 2.5); } potential (n) { }"#;
    assert_eq!(network("m.net", text).nodes[0].kind.states().unwrap(), ["-inf - 0", "0 - 2.5"]);
}

#[test]
fn what_cannot_be_held_is_refused_by_name_and_line() {
    let edits = [
        ("m.bif", BIF, "default .4 6e-1;", "", ["m.bif:7:", "no row for rain=no, tap=12+"]),
        ("m.bif", BIF, "(yes, 12+)", "(yes, <5)", ["m.bif:7:", "repeated"]),
        ("m.bif", BIF, "(yes, 12+)", "(yess, 12+)", ["node `wet`", "did you mean `yes`?"]),
        ("m.bif", BIF, "0.75, 0.25", "0.75", ["node `rain`", "expected 2 numbers"]),
        ("m.bif", BIF, "0.75, 0.25", "0, 0", ["m.bif:6:", "sums to 0"]),
        ("m.bif", BIF, "0.75, 0.25", "2, -1", ["m.bif:6:", "negative"]),
        ("m.bif", BIF, "( rain ) { table", "( rain | wet ) { default", ["cycle", "rain -> wet"]),
        ("m.bif", BIF, "probability ( rain ) { table 0.75, 0.25; }", "", ["m.bif:3:", "no table"]),
        ("m.net", NET, "node tap", "decision tap", ["m.net:4:", "`tap`: sepset cannot represent decision"]),
        ("m.net", NET, "node tap", "instance tap : Other ()", ["m.net:4:", "instance"]),
        ("m.net", NET, "node tap", "temporal tap : rain", ["m.net:4:", "temporal"]),
        ("m.net", NET, "(tap) { }", "(tap) { model_data = (a == 1); }", ["m.net:7:", "model_data"]),
        ("m.net", NET, "(tap) { }", "(tap) { experience = 1 data = (1 0); }", ["m.net:7:", "expected `;`"]),
        ("m.net", CG_NET, "(d)", "(d | x)", ["node `d`", "continuous `x`"]),
        ("m.net", CG_NET, "-1, 4", "-1, -4", ["node `x`", "negative"]),
        (
            "m.xdsl",
            XDSL,
            "</nodes>",
            r#"<utility id="u"/></nodes>"#,
            ["m.xdsl:7:", "`u`: sepset cannot represent utility"],
        ),
        ("m.xdsl", XDSL, "</nodes>", "</nodes><dynamic/>", ["m.xdsl:7:", "dynamic"]),
        (
            "m.xml",
            XMLBIF_2,
            "<VARIABLE><NAME>tap",
            r#"<VARIABLE TYPE="decision"><NAME>tap"#,
            ["m.xml:5:", "decision"],
        ),
        ("m.xml", XMLBIF_2, "<!ELEMENT", r#"<!ENTITY a "b"><!ELEMENT"#, ["m.xml:2:", "entities"]),
    ];
    for (name, text, from, to, says) in edits {
        assert_refused(name, &text.replace(from, to), &says);
    }
}

#[test]
fn huge_tables_and_deep_nesting_are_refused_at_once() {
    let names: Vec<_> = (0..70).map(|i| format!("v{i}")).collect();
    let declared: String =
        names.iter().map(|name| format!("variable {name} {{ type discrete[2] {{a b}}; }}\n")).collect();
    let text = format!("{declared}probability ({}) {{ default 1 0; }}", names.join(" "));
    assert_refused("m.bif", &text, &["m.bif:71:", "limit"]);
    assert_refused("m.xdsl", &r#"<a b="/>">"#.repeat(100_000), &["limit"]);
}

#[test]
fn mutated_files_are_read_or_refused() {
    let equations = cg_xdsl(r#"If(d="a", Normal(-1.5 - x/2, 5), Choose(d, 1, 2))"#);
    for (name, text) in [
        ("m.bif", BIF),
        ("m.net", NET),
        ("m.net", CG_NET),
        ("m.xdsl", XDSL),
        ("m.xdsl", &equations),
        ("m.xml", XMLBIF_2),
    ] {
        assert_mutations_are_handled(name, text, 600);
    }
}
