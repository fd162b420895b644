use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, assert_near};

fn rows(text: &str) -> Vec<csv::StringRecord> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(text.as_bytes())
        .records()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn a_row_is_the_query_of_its_findings() {
    let folder = Folder::new();
    let rows = rows(
        &folder
            .feed("batch waste.ron - -t B,D --column L=light -e W=industrial", "C,light\n-0.9,1.1\n")
            .text(),
    );
    assert_eq!(rows[0], vec!["log_evidence", "B=stable", "B=unstable", "D.mean", "D.variance", "error"]);
    let query = folder.run("query waste.ron --scenario paper --json").json();
    assert_near(&query["log_evidence"], rows[1][0].parse().unwrap(), 1e-12);
    assert_near(&query["marginals"]["B"]["probabilities"]["unstable"], rows[1][2].parse().unwrap(), 1e-12);
    assert_near(&query["marginals"]["D"]["variance"], rows[1][4].parse().unwrap(), 1e-12);
}

#[test]
fn bad_and_impossible_rows_get_an_error_and_the_rest_go_on() {
    let outcome =
        Folder::new().feed("batch asia.ron - -t smoke", "lung,either\nyes,no\nperhaps,no\nyes\nNA,yes\n");
    outcome.fails(0, &["3 of 4 rows"]);
    let rows = rows(&outcome.stdout);
    for (row, says) in rows[1..].iter().zip(["lung=yes and either=no", "perhaps", "1 cell"]) {
        assert!(row[0].is_empty() && row[3].contains(says), "{row:?}");
    }
    assert!(!rows[4][1].is_empty() && rows[4][3].is_empty());
}

#[test]
fn threads_change_neither_the_rows_nor_their_order() {
    let folder = Folder::new();
    let cases: String =
        (0..500).map(|i| format!("{},{}\n", ["industrial", "", "bad"][i % 3], i as f64 / 250.0)).collect();
    folder.write("cases.csv", &format!("W,L\n{cases}"));
    let [one, three] =
        [1, 3].map(|threads| folder.run(&format!("batch waste.ron cases.csv --threads {threads}")).text());
    assert_eq!(one.lines().count(), 501);
    assert!(one == three);
}

#[test]
fn a_piped_row_is_answered_before_the_next_arrives() {
    for threads in [1, 2] {
        let folder = Folder::new();
        let mut child =
            folder.command(&format!("batch asia.ron - -t smoke --threads {threads}")).spawn().unwrap();
        let (mut input, mut lines) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        input.write_all(b"smoke\nyes\n").unwrap();
        assert!(lines.nth(1).unwrap().unwrap().ends_with(",1,0,"));
        input.write_all(b"no\n").unwrap();
        assert!(lines.next().unwrap().unwrap().ends_with(",0,1,"));
        drop(input);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn sampled_rows_are_labelled() {
    let rows = rows(
        &Folder::new().feed("batch crop.ron - -t buy --samples 1000", "price,subsidy\n6,no\n,no\n").text(),
    );
    assert_eq!(&rows[0][3], "effective_sample_size");
    assert!(rows[1][3].is_empty() && !rows[2][3].is_empty());
}
