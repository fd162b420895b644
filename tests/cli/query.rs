use std::io::{BufRead, BufReader};

use serde_json::json;

use crate::support::{Folder, assert_near};

/// Every node reads its neighbours above and to the left, so the cliques are as wide as the grid.
fn grid(side: usize) -> String {
    let node = |at: usize| {
        let above = at.checked_sub(side).into_iter().chain((!at.is_multiple_of(side)).then(|| at - 1));
        let parents: Vec<String> = above.map(|parent| format!("g{parent}")).collect();
        let rows = ["a", "b"].map(|state| [vec![state], vec!["*"; parents.len().saturating_sub(1)]].concat());
        let dist = match parents.len() {
            0 => "Probs([0.5, 0.5])".to_owned(),
            _ => format!(
                "Table(on: {parents:?}, rows: {{{:?}: Probs([0.3, 0.7]), {:?}: Probs([0.6, 0.4])}})",
                rows[0], rows[1]
            ),
        };
        format!("Discrete(name: \"g{at}\", states: [\"a\", \"b\"], dist: {dist}),\n")
    };
    format!("Network(version: 1, nodes: [{}])", (0..side * side).map(node).collect::<String>())
}

#[test]
fn the_paper_scenario_gives_the_published_answer() {
    let answer =
        Folder::new().run("query waste.ron --scenario paper --prob 'D < 3.5' --joint B,D,Mo --json").json();
    assert_eq!((&answer["engine"], &answer["exact"]), (&json!("cg"), &json!(true)));
    assert_near(&answer["marginals"]["D"]["mean"], 3.6077, 1e-4);
    assert_near(&answer["marginals"]["B"]["probabilities"]["stable"], 0.0123, 1e-4);
    assert_eq!(
        answer["marginals"]["L"]["components"],
        json!([{"weight": 1.0, "mean": 1.1, "variance": 0.0}])
    );
    assert_near(&answer["events"]["D < 3.5"], 0.36, 0.01);
    assert_eq!(answer["joint"]["cells"][1]["states"], json!(["unstable"]));
    assert_near(&answer["joint"]["cells"][1]["probability"], 0.9877, 1e-4);
}

#[test]
fn text_has_bars_and_histograms() {
    let text = Folder::new().run("query waste.ron --scenario paper -t B,D").text();
    for expected in ["CG, exact", "given W=industrial, C=-0.9, L=1.1", "98.8%  ████", "3.61 ± 0.33", "─┬─"]
    {
        assert!(text.contains(expected), "{expected} is not in\n{text}");
    }
    assert!(Folder::new().run("query ledger.ron -t reading").text().contains("▲ 1.0% at 0"));
}

#[test]
fn an_intervention_says_nothing_about_its_causes() {
    let folder = Folder::new();
    let answer = folder.run("query waste.ron --do D=4 --json").json();
    assert_near(&answer["marginals"]["B"]["probabilities"]["stable"], 0.85, 1e-12);
    assert_near(&answer["marginals"]["L"]["mean"], 1.0, 1e-12);
    folder.run("query waste.ron --do 'D>4'").fails(1, &["one state or one value"]);
}

#[test]
fn each_kind_of_failure_has_its_status_and_prints_no_result() {
    let folder = Folder::new();
    folder.run("query asia.ron -e smok=yes").fails(1, &["smok", "`smoke`"]);
    folder.run("query waste.ron --scenario papr").fails(1, &["`paper`"]);
    folder.run("query penguins.ron").fails(1, &["Unknown", "sepset learn"]);
    folder.run("query missing.ron").fails(1, &["missing.ron"]);
    folder.run("query asia.ron --filter").fails(2, &["temporal"]);
    folder.run("qeury").fails(2, &["sepset query"]);
    let clash = folder.run("query asia.ron -e lung=yes -e smoke=yes -e either=no --json");
    clash.fails(3, &["lung=yes and either=no"]);
    assert!(clash.stdout.is_empty() && !clash.stderr.contains("smoke"));
}

#[test]
fn a_value_that_is_impossible_only_by_convention_says_so() {
    let folder = Folder::new();
    folder.run("query waste.ron -e L=1e308").fails(3, &["beyond floating point"]);
    let node = r#"Continuous(name: "wait", dist: Gamma(shape: 0.5, rate: 1))"#;
    folder.write("pole.ron", &format!("Network(version: 1, nodes: [{node}])"));
    folder.run("query pole.ron -e wait=0").fails(3, &["unbounded"]);
}

#[test]
fn a_model_too_large_to_query_can_still_be_checked() {
    let folder = Folder::new();
    folder.write("grid.ron", &grid(12));
    folder.run("query grid.ron --max-memory 64KiB").fails(4, &["--max-memory", "sampling"]);
    let report = folder.run("check grid.ron --max-memory 64KiB --json").json();
    assert_eq!(report["fits"], json!(false));
    assert!(report["table_entries"].as_u64().unwrap() > 1 << 13);
}

#[test]
fn a_trace_moves_along_the_edges_that_check_lists() {
    let folder = Folder::new();
    let cliques = &folder.run("check waste.ron --json").json()["cliques"];
    let trace = folder.run("trace waste.ron --scenario paper --json").json();
    let steps = trace["steps"].as_array().unwrap();
    for (op, child, parent) in
        [("collect", "from", "to"), ("push", "from", "to"), ("distribute", "to", "from")]
    {
        let mut moves = steps.iter().filter(|step| step["op"] == op).peekable();
        assert!(moves.peek().is_some(), "no {op}");
        moves.for_each(|step| {
            assert_eq!(cliques[step[child].as_u64().unwrap() as usize]["parent"], step[parent])
        });
    }
    folder.run("trace ledger.ron -e profit=41 -e tax=12.4").fails(3, &["profit=41", "tax=12.4"]);
}

#[test]
fn samples_are_labelled_and_few_are_warned_of() {
    let folder = Folder::new();
    let answer = folder.run("query crop.ron --samples 2000 --json").json();
    assert_eq!(answer["exact"], json!(false));
    assert_near(&answer["effective_sample_size"], 2000.0, 1e-6);
    assert!(answer["marginals"]["buy"]["standard_errors"]["yes"].as_f64().unwrap() > 0.0);
    let few = folder.run("query crop.ron --samples 50");
    few.fails(0, &["effective sample size"]);
    assert!(few.stdout.contains("approximate"));
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let folder = Folder::new();
    let node =
        r#"Discrete(name: "a\u{1b}[2J", label: "\u{7}", states: ["\u{9b}x", "y"], dist: Probs([0.5, 0.5]))"#;
    folder.write("odd.ron", &format!("Network(version: 1, name: \"\\u{{1b}}c\", nodes: [{node}])"));
    for arguments in ["query odd.ron", "check odd.ron", "trace odd.ron", "query odd.ron -e a=x"] {
        let outcome = folder.run(arguments);
        let all = outcome.stdout + &outcome.stderr;
        assert!(!all.is_empty() && !all.contains(|c: char| c.is_control() && c != '\n'), "{all:?}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    let mut child = folder.command("query nile.ron --slices 3000 --json").spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn check_counts_terms_for_the_cart_engine() {
    let text = Folder::new().run("check claims.ron").stdout;
    let last_number = |line: &str| line.rsplit(' ').next().unwrap().replace(',', "").parse::<u64>().unwrap();
    let total = text.lines().find(|line| line.contains("estimated terms")).map(last_number);
    let cliques = text.lines().skip_while(|line| !line.ends_with("terms")).skip(1);
    assert_eq!(Some(cliques.map(last_number).sum()), total, "{text}");
    assert!(!text.contains("entries"), "{text}");
}
