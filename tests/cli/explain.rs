//! `explain`.

use serde_json::json;

use crate::support::{Folder, assert_near};

#[test]
fn every_section_is_in_the_json() {
    let explained =
        Folder::new().run("explain asia.ron -e smoke=yes -e lung=no --target bronc=yes --json").json();
    assert_near(&explained["probability"], 0.6, 1e-12);
    assert_near(&explained["conflict"], (0.945f64 / 0.9).ln(), 1e-12);
    assert_eq!(explained["most_probable"]["states"]["dysp"], "yes");
    assert_eq!(
        (&explained["effects"][0]["finding"], &explained["effects"][1]["change"]),
        (&json!("smoke=yes"), &json!(0.0))
    );
    assert_near(&explained["information"]["asia"], 0.0, 1e-12);
    assert_near(&explained["sensitivity"]["bronc"][0]["p:yes"], 0.4, 1e-12);
    assert_eq!(explained["exact"], true);
}

#[test]
fn the_tornado_puts_the_weightiest_parameter_first() {
    let text = Folder::new()
        .run("explain asia.ron -e dysp=yes -e xray=yes -e smoke=no --target lung=yes --top 2")
        .text();
    let chart: Vec<&str> = text.lines().skip_while(|line| !line.starts_with("Sensitivity")).skip(2).collect();
    assert!(chart[0].contains("lung | smoke=no") && chart[0].ends_with("│████████"), "{text}");
    assert!(
        chart[1].contains("xray | either=no") && chart[1].ends_with("█│") && chart[2].contains("9 more"),
        "{text}"
    );
}

#[test]
fn an_intervention_says_nothing_about_causes() {
    let explained = Folder::new().run("explain asia.ron --do lung=yes --target smoke=yes --json").json();
    assert_near(&explained["probability"], 0.5, 1e-12);
    assert_eq!(explained["sensitivity"]["lung"][0], json!({"p:yes": 0.0, "p:no": 0.0}));
}

#[test]
fn only_the_sections_that_were_sampled_are_labelled() {
    let explained = Folder::new()
        .run("explain crop.ron -e price=9 -e buy=no --target subsidy=yes --samples 2000 --json")
        .json();
    assert_eq!(
        (&explained["exact"], &explained["sampled"]),
        (&json!(false), &json!(["conflict", "effects"]))
    );
}

#[test]
fn bad_targets_and_impossible_findings_are_refused() {
    let folder = Folder::new();
    folder.run("explain asia.ron --target lungs=yes").fails(1, &["--target", "lung"]);
    folder.run("explain waste.ron --target D=3").fails(1, &["interval"]);
    folder
        .run("explain asia.ron -e lung=yes -e either=no --target smoke=yes")
        .fails(3, &["lung=yes", "either=no"]);
}

#[cfg(unix)]
#[test]
fn the_guide_runs_as_written() {
    assert!(
        crate::learning::run_guide(include_str!("../../docs/explaining.md")).contains("do(W=industrial)")
    );
}
