//! Fitting in the background, and paging through rows.

use super::*;

const UNKNOWN: &str = r#"// Kept.
Network(version: 1, nodes: [
    Discrete(name: "coin", states: ["heads", "tails"], dist: Unknown(parents: [])),
])"#;

fn with_data(model: &str, rows: &str) -> (ModelFile, Headless, String) {
    let file = ModelFile::new(model);
    std::fs::write(file.beside("rows.csv"), rows).unwrap();
    let (screen, data) = (file.open(), file.beside("rows.csv").display().to_string());
    (file, screen, data)
}

#[test]
fn an_unknown_node_has_no_answers_until_it_is_learned_and_the_fit_is_written_on_request() {
    let (file, mut screen, data) = with_data(UNKNOWN, "toss,id\nheads,1\nheads,2\ntails,3\nheads,4\n");
    screen.shows(&["Unknown nodes are learned: coin"]);
    screen.lacks("%");
    screen.command(&format!("learn {data} coin=toss"));
    screen.shows(&["heads", "75.0%"]);
    screen.shows(&["log-likelihood -2.249"]);
    screen.shows(&["│ ignored 1 column"]);
    screen.shows(&["Write the fit to"]);
    screen.tries_every_size();
    let fitted = file.beside("model-fitted.ron");
    screen.press("esc");
    assert!(!fitted.exists());
    screen.press("W enter");
    assert!(read(&fitted).starts_with("// Kept.") && read(&fitted).contains("0.75"));
    screen.shows(&["model-fitted.ron ● watching"]);
    screen.shows(&["Wrote"]);
    screen.shows(&["heads", "75.0%"]);
    assert_eq!(read(&file.path), UNKNOWN);
}

#[test]
fn a_file_is_replaced_only_after_asking_and_a_fit_can_be_discarded() {
    let (file, mut screen, data) = with_data(UNKNOWN, "coin\nheads\ntails\n");
    screen.command(&format!("learn {data}"));
    screen.press("esc");
    screen.command(&format!("write {}", file.path.display()));
    screen.shows(&["Replace it"]);
    screen.press("enter");
    assert_eq!(read(&file.path), UNKNOWN);
    screen.command("discard");
    screen.shows(&["No numbers yet"]);
    screen.command("learn nowhere.csv");
    screen.shows(&["Nothing was learned", "nowhere.csv"]);
}

#[test]
fn the_curve_and_the_marginals_move_until_the_fit_is_stopped() {
    // One hump, which two components share very slowly.
    let value = |row: u32| (1..=6).map(|k| (f64::from(row * k) * 12.9898).sin().asin()).sum::<f64>();
    let rows: String = (0..20_000)
        .map(|row| format!("{},{}\n", 3.0 + value(row) / 3.0, 70.0 + value(row + 77_777)))
        .collect();
    let (_file, mut screen, data) = with_data(example("faithful"), &format!("eruptions,waiting\n{rows}"));
    screen.input(key_named(":"));
    screen.input(Input::Paste(format!("learn {data}")));
    screen.input(key_named("enter"));
    while !(screen.has(&["log-likelihood"])
        && screen.has(&["baseline: before the fit"])
        && screen.has(&["▼"]))
    {
        assert!(screen.app.bench.is_learning(), "{}", screen.text());
        screen.receive(Duration::from_millis(20));
    }
    screen.shows(&["Learning from rows.csv"]);
    screen.press("esc");
    screen.shows(&["stopped after"]);
    screen.shows(&["Write the fit to"]);
}

#[test]
fn a_fit_to_the_series_outlives_a_failed_fit_and_a_forecast() {
    let mut screen = built_in("machine");
    screen.command("learn");
    screen.shows(&["Learned from machine.csv"]);
    screen.press("esc");
    let evidence =
        |screen: &Headless| screen.text().lines().next().unwrap().rsplit(' ').next().unwrap().to_owned();
    let fitted = evidence(&screen);
    for line in ["learn nowhere.csv", "slices +5"] {
        screen.command(line);
        screen.shows(&["fit not written"]);
        assert_eq!(evidence(&screen), fitted);
    }
    screen.shows(&["slice 1 of 65"]);
    screen.command("discard");
    assert_ne!(evidence(&screen), fitted);
}

#[test]
fn quitting_or_opening_asks_before_it_drops_a_fit() {
    let (file, mut screen, data) = with_data(UNKNOWN, "coin\nheads\ntails\n");
    let learn = |screen: &mut Headless| {
        screen.command(&format!("learn {data}"));
        screen.press("esc");
    };
    learn(&mut screen);
    assert_eq!(screen.press("q"), None);
    screen.shows(&["Drop it and quit"]);
    assert_eq!(screen.press("enter"), None);
    assert_eq!(screen.press("q y"), Some(Effect::Quit(None)));
    assert_eq!(screen.press("ctrl-c"), None);
    assert_eq!(screen.press("ctrl-c"), Some(Effect::Quit(None)));
    screen.press("esc");
    screen.command("open asia");
    screen.shows(&["Drop it and open asia.ron"]);
    screen.press("w enter");
    assert!(file.beside("model-fitted.ron").exists());
    assert_eq!(screen.press("q"), Some(Effect::Quit(None)));
    learn(&mut screen);
    screen.command("open asia");
    screen.press("y");
    screen.shows(&["asia.ron built in"]);
}

#[test]
fn advice_on_columns_is_in_the_words_of_the_workbench() {
    let (_file, mut screen, data) = with_data(example("nile"), "y\n1\n");
    screen.resize(300, 36);
    for command in ["learn", "series"] {
        screen.command(&format!("{command} {data}"));
        screen.shows(&["map one with VARIABLE=COLUMN after the file"]);
        screen.press("esc");
    }
    screen.command("open asia");
    screen.command(&format!("data {data}"));
    screen.shows(&["no column is named"]);
    screen.lacks("--column");
}

#[test]
fn rows_become_findings_and_the_least_likely_can_come_first() {
    let (_file, mut screen, data) = with_data(example("asia"), "smoke,lung\nyes,no\nno,yes\nyes,\n");
    screen.command(&format!("data {data}"));
    screen.shows(&["row 1 (line 2)", "1 of 3"]);
    screen.shows(&["2 findings", "smoke=yes", "lung=no"]);
    screen.press("> >");
    screen.shows(&["1 finding", "smoke=yes"]);
    screen.press(">");
    screen.shows(&["rows go from 1 to 3"]);
    screen.press("O");
    screen.shows(&["row 2 (line 3)", "1 of 3, least likely first"]);
    screen.shows(&["ln p(e) -5.298"]);
    screen.press("X");
    screen.shows(&["the findings now differ"]);
    screen.press("esc");
    screen.lacks("rows.csv");
}
