use std::io::{BufRead, BufReader, Write};

use serde_json::json;

use crate::support::{Folder, assert_near};

#[test]
fn a_gap_and_a_forecast_follow_the_kalman_equations() {
    let folder = Folder::new();
    folder.write("flow.csv", "year,value\n1,1100\n\n3,900\n");
    let answer =
        folder.run("query nile.ron --series flow.csv --column flow=value --slices 5 --filter --json").json();
    let (mut mean, mut variance) = (1000.0, 1e7);
    for (slice, flow) in (1..).zip([Some(1100.0), None, Some(900.0), None, None]) {
        if let Some(flow) = flow {
            let gain = variance / (variance + 10_000.0);
            (mean, variance) = (mean + gain * (flow - mean), gain * 10_000.0);
        }
        assert_near(&answer["marginals"][format!("level@{slice}")]["mean"], mean, 1e-8);
        assert_near(&answer["marginals"][format!("level@{slice}")]["variance"], variance, 1e-7);
        variance += 1000.0;
    }
}

#[test]
fn a_stream_gives_the_answers_of_a_file() {
    let folder = Folder::new();
    let series = std::fs::read_to_string(folder.path("tracking.csv")).unwrap();
    let rest = "--filter --collapse 2 --slices 63 -e mode@7=turn --do bias=0.1 -t state,bias,mode@9 --prob 'radar.rate@62>0' --json";
    let whole = folder.run(&format!("query tracking.ron --series tracking.csv {rest}")).json();
    assert_eq!((&whole["exact"], &whole["collapse"]), (&json!(false), &json!(2)));
    assert_eq!(folder.feed(&format!("query tracking.ron --series - {rest}"), &series).json(), whole);
}

#[test]
fn a_stream_prints_each_slice_as_its_row_arrives() {
    let folder = Folder::new();
    let mut child = folder.command("query nile.ron --series - --filter -t level --json").spawn().unwrap();
    let (mut input, mut lines) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    writeln!(input, "flow").unwrap();
    for slice in 1..=3 {
        writeln!(input, "1000").unwrap();
        assert!(lines.any(|line| line.unwrap().contains(&format!("level@{slice}"))));
    }
    drop(input);
    assert!(lines.any(|line| line.unwrap().contains("log_evidence")) && child.wait().unwrap().success());
}

#[test]
fn a_long_switching_series_points_to_collapsing() {
    let folder = Folder::new();
    let series = std::fs::read_to_string(folder.path("tracking.csv")).unwrap();
    for rest in ["tracking.csv", "tracking.csv --filter", "- --filter -t mode"] {
        folder.feed(&format!("query tracking.ron --series {rest}"), &series).fails(4, &["--collapse"]);
    }
    assert!(
        folder.run("query tracking.ron --series tracking.csv --collapse 1").text().contains("approximate")
    );
}

#[test]
fn mistakes_in_time_are_named() {
    let folder = Folder::new();
    folder.run("query nile.ron -e level=3").fails(1, &["level@1"]);
    folder.run("query nile.ron --slices 99999999999999").fails(4, &["too many"]);
    folder.feed("query nile.ron --series -", "flow\n").fails(1, &["no rows"]);
    folder.feed("query nile.ron --series -", "flow\n1\nlow\n").fails(1, &[":3:", "low"]);
    folder.feed("query nile.ron --series - --filter -t level@5", "flow\n1\n").fails(1, &["--slices"]);
    for pass in ["", "--filter", "--collapse 1"] {
        let outcome =
            folder.feed(&format!("query machine.ron --series - {pass}"), "wear\nsound\nsound\nfailing\n");
        outcome.fails(3, &["wear@3=failing"]);
    }
}
