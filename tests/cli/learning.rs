//! `sample`, `score`, `learn` and `arma`.

use std::io::Write;
use std::time::Duration;

use serde_json::json;

use crate::support::{Folder, assert_near};

fn with_sample(arguments: &str) -> Folder {
    let folder = Folder::new();
    folder.write("data.csv", &folder.run(&format!("sample {arguments}")).text());
    folder
}

#[test]
fn samples_are_seeded_and_hiding_changes_no_other_cell() {
    let folder = Folder::new();
    let draw = |options: &str| folder.run(&format!("sample waste.ron --rows 200 {options}")).text();
    let (whole, holed) = (draw("--seed 3"), draw("--seed 3 --hide 0.25"));
    assert!(
        whole == draw("--seed 3 --threads 2") && whole != draw("--seed 4") && whole.lines().count() == 201
    );
    let cells: Vec<_> = whole.split([',', '\n']).zip(holed.split([',', '\n'])).collect();
    assert!(cells.iter().all(|(whole, holed)| holed.is_empty() || holed == whole));
    assert!((380..520).contains(&cells.iter().filter(|(_, holed)| holed.is_empty()).count()));
    let series = folder.run("sample tracking.ron --rows 3 --sequences 2 --omit state").text();
    assert!(
        series.starts_with("sequence,bias,mode,radar.range,radar.rate\n1,") && series.lines().count() == 7
    );
    folder.run("sample waste.ron --rows 1 --hide 2").fails(2, &["0 to 1"]);
    folder.run("sample penguins.ron --rows 1").fails(1, &["Unknown"]);
}

#[test]
fn a_score_has_a_gradient_by_leaf_and_names_an_impossible_row() {
    let folder = Folder::new();
    let score = folder.feed("score asia.ron - --gradient --each --json", "smoke,lung\nyes,yes\nno,\n").json();
    assert_near(&score["log_likelihood"], (0.05f64 * 0.5).ln(), 1e-12);
    assert_near(&score["each"][1], 0.5f64.ln(), 1e-12);
    assert_near(&score["gradient"]["lung"][0]["p:yes"], 9.0, 1e-12);
    assert_eq!(score["gradient"]["lung"][1], json!({"p:yes": 0.0, "p:no": 0.0}));
    let impossible = folder.write("bad.csv", "lung,either\nno,no\nyes,no\n").run("score asia.ron bad.csv");
    impossible.fails(3, &["bad.csv:3", "row 2", "lung=yes with either=no"]);
    folder.run("score asia.ron bad.csv --sequence lung").fails(2, &["temporal"]);
}

#[test]
fn starts_and_zero_variances_have_their_own_reports() {
    let outcome = with_sample("tracking.ron --rows 3 --omit state")
        .run("score tracking.ron data.csv --gradient --json");
    assert!(outcome.stderr.contains("zero variance") && outcome.stderr.contains("state | mode=cruise"));
    let score = outcome.json();
    assert_eq!(score["gradient"]["state"][0], json!({}));
    assert!(score["gradient"]["state"][1]["weight:state.speed@-1:position"].is_number());
    assert!(score["start_gradient"]["state"][0]["covariance:position:speed"].is_number());
}

#[test]
fn a_fitted_file_keeps_its_comments_and_scores_as_reported() {
    let folder = with_sample("faithful.ron --rows 200 --omit kind --hide 0.1");
    let fit = folder.run("learn faithful.ron data.csv -o fitted.ron --json").json();
    let [before, after] =
        ["faithful.ron", "fitted.ron"].map(|name| std::fs::read_to_string(folder.path(name)).unwrap());
    let words = |text: &str| text.replace(|c: char| c.is_ascii_digit() || "-.".contains(c), "");
    assert!(before != after && words(&before) == words(&after));
    let score = folder.run("score fitted.ron data.csv --json").json();
    assert_near(&score["log_likelihood"], fit["log_likelihood"].as_f64().unwrap(), 1e-9);
    assert_eq!((&fit["converged"], &fit["method"]), (&json!(true), &json!("em")));
    let cut_short = folder.run("learn faithful.ron data.csv -o fitted.ron --max-iterations 2");
    assert!(cut_short.stderr.contains("not converged") && cut_short.text().contains("did not converge in 2"));
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_fit() {
    let folder = with_sample("faithful.ron --rows 20");
    folder.run("learn faithful.ron data.csv -o data.csv").fails(1, &["is the data"]);
    folder.run("learn faithful.ron data.csv -o nowhere/fitted.ron").fails(1, &["cannot write"]);
    folder.run("learn faithful.ron data.csv -o fitted.bif").fails(1, &["BIF"]);
    folder.feed("learn faithful.ron - -o fitted.ron", "kind\n").fails(1, &["no values"]);
}

#[test]
fn configurations_without_data_are_listed() {
    let outcome =
        Folder::new().feed("learn asia.ron - -o fitted.bif --json", "smoke,lung\nyes,no\nyes,yes\n");
    assert!(
        outcome.stderr.contains("no data keep their values") && outcome.stderr.contains("lung | smoke=no")
    );
    let fit = outcome.json();
    assert_eq!(
        fit["parameters"]["lung"],
        json!([{"p:yes": 0.5, "p:no": 0.5}, {"p:yes": 0.01, "p:no": 0.99}])
    );
    assert_eq!(fit["method"], "closed-form");
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_the_best_model_so_far() {
    let folder = with_sample("arma11.ron --rows 200 --omit E");
    let model = std::fs::read_to_string(folder.path("arma11.ron")).unwrap();
    // With so small a fixed variance, EM crawls for as long as the test needs.
    folder.write("crawl.ron", &model.replace("variance: 0.001", "variance: 1e-9"));
    let arguments = ["learn", "crawl.ron", "data.csv", "-o", "fitted.ron", "--max-iterations", "1000000"];
    let mut command = portable_pty::CommandBuilder::new(env!("CARGO_BIN_EXE_sepset"));
    command.args(arguments);
    command.cwd(folder.path(""));
    command.env("TERM", "xterm");
    let terminal = portable_pty::native_pty_system().openpty(portable_pty::PtySize::default()).unwrap();
    let mut child = terminal.slave.spawn_command(command).unwrap();
    let (mut screen, mut keys) =
        (terminal.master.try_clone_reader().unwrap(), terminal.master.take_writer().unwrap());
    let (sender, climbing) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let (mut seen, mut buffer) = (String::new(), [0; 4096]);
        while let Ok(count @ 1..) = screen.read(&mut buffer) {
            seen += &String::from_utf8_lossy(&buffer[..count]);
            if seen.split("iteration ").skip(1).any(|rest| rest.starts_with(|c| ('1'..='9').contains(&c))) {
                _ = sender.send(());
            }
        }
    });
    let shown = climbing.recv_timeout(Duration::from_secs(60));
    keys.write_all(b"\x03").unwrap();
    assert_eq!((shown, child.wait().unwrap().exit_code()), (Ok(()), 130));
    let height =
        |model| folder.run(&format!("score {model} data.csv --json")).json()["log_likelihood"].as_f64();
    assert!(height("fitted.ron") > height("crawl.ron"));
}

#[test]
fn an_arma_model_is_an_ordinary_one_that_scores_and_forecasts_alike() {
    let folder = with_sample("arma11.ron --rows 80 --omit E --hide 0.1");
    let arma = folder.run("arma data.csv --column Y --order 1,1 --forecast 3 -o arma.ron --json").json();
    assert_near(
        &folder.run("score arma.ron data.csv --json").json()["log_likelihood"],
        arma["log_likelihood"].as_f64().unwrap(),
        1e-7,
    );
    let query = folder.run("query arma.ron --series data.csv --slices 83 --target Y@83 --json").json();
    for moment in ["mean", "variance"] {
        assert_near(&arma["forecast"][2][moment], query["marginals"]["Y@83"][moment].as_f64().unwrap(), 1e-7);
    }
    let text = folder.run("arma data.csv --column Y --order 0,0 --forecast 200").text();
    assert!(text.contains("●●●") && text.contains("░░░") && text.contains("97.5%"));
    folder.run("arma data.csv --column Y --order 1").fails(2, &["2,1"]);
    folder.feed("arma - --column y --order 1,1", "y\n1\n2\n").fails(1, &["at least 5"]);
}

/// Runs the shell blocks of a page in an empty folder, and returns what they print.
#[cfg(unix)]
pub fn run_guide(page: &str) -> String {
    let script: String = page.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    let folder = tempfile::tempdir().unwrap();
    let script = format!("set -e\nsepset() {{ \"$SEPSET\" \"$@\"; }}\n{script}");
    let mut shell = std::process::Command::new("sh");
    let output = shell
        .args(["-c", &script])
        .env("SEPSET", env!("CARGO_BIN_EXE_sepset"))
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[cfg(unix)]
#[test]
fn the_guide_runs_as_written() {
    let printed = run_guide(include_str!("../../docs/learning.md"));
    assert!(printed.contains("from the best of 8 starts") && !printed.contains("did not converge"));
}
