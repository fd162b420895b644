use std::fs;

use crate::session::{SEPSET, Session, WASTE};

#[test]
fn a_user_observes_steps_opens_a_model_and_edits_it() {
    let folder = tempfile::tempdir().unwrap();
    let mine = folder.path().join("mine.ron");
    fs::write(&mine, WASTE).unwrap();
    let mut session = Session::start(folder.path(), &[SEPSET], &[]);
    session.wait_for("3.04 ± 0.77");

    session.send("\x1b[B\x1b[B\x1b[B\x1b[B ");
    session.wait_for("W=industrial");
    session.send("/CO2\r -0.9\r:observe L=1.1\r");
    session.wait_until("D with its histogram", |screen| {
        let text = screen.contents();
        let mut below = text.lines().skip_while(|line| !line.contains("3.61 ± 0.33")).skip(1).take(2);
        below.any(|line| line.contains("██"))
    });

    session.send("s");
    session.wait_for("Nothing is computed yet");
    let mut seen = String::new();
    for step in 1.. {
        session.send("n");
        session.wait_until("the next step", |screen| screen.contents().contains(&format!("▸{step:2} ")));
        seen += &session.terminal.screen().contents();
        if seen.contains(&format!("─ {step} of {step},")) {
            break;
        }
    }
    for sentence in ["COLLECT from", "PUSH L from {D L}", "DISTRIBUTE from"] {
        assert!(seen.contains(sentence), "{sentence}");
    }

    session.send(":open mine.ron\r");
    session.wait_for("mine.ron ● watching");
    session.send(":scenario paper\r");
    session.wait_for("ln p(e) -3.814");
    fs::write(&mine, WASTE.replace("mean: 0.5, variance: 0.01", "mean: 0.75, variance: 0.01")).unwrap();
    session.wait_for("0.75 ± 0.10");
    session.send("q");
    assert!(session.ends_restored().success());
}

#[test]
fn the_editor_gets_the_line_and_the_keyboard() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.ron"), WASTE).unwrap();
    let script = r#"echo "editing $1"; read p; sed "s/0.85, 0.15/$p/" "$2" > new && mv new "$2""#;
    fs::write(folder.path().join("editor.sh"), script).unwrap();
    let mut session = Session::start(folder.path(), &[SEPSET, "m.ron"], &[("EDITOR", "sh editor.sh")]);
    session.wait_for("85.0%");
    session.send("e");
    session.wait_for("editing +6");
    assert!(crate::session::is_restored(session.terminal.screen()));
    session.send("0.33, 0.67\r");
    session.wait_for("33.0%");
    session.wait_for("baseline: before the save");
    session.send("q");
    assert!(session.ends_restored().success());
}

#[test]
fn colours_follow_the_environment() {
    let folder = tempfile::tempdir().unwrap();
    type Check = fn(vt100::Color) -> bool;
    let cases: [(&[_], Check); 3] = [
        (&[("COLORTERM", "truecolor")], |colour| matches!(colour, vt100::Color::Rgb(..))),
        (&[], |colour| matches!(colour, vt100::Color::Idx(_))),
        (&[("COLORTERM", "truecolor"), ("NO_COLOR", "1")], |colour| colour == vt100::Color::Default),
    ];
    for (variables, expected) in cases {
        let mut session = Session::start(folder.path(), &[SEPSET], variables);
        session.wait_for("q quit");
        let cells = (0..35).flat_map(|row| (0..120).map(move |column| (row, column)));
        assert!(
            cells
                .filter_map(|(row, column)| session.terminal.screen().cell(row, column))
                .all(|cell| expected(cell.fgcolor()))
        );
    }
}

#[test]
fn the_flags_of_time_and_interventions_reach_the_workbench() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("river.csv"), "height\n1120\n1160\n963\n").unwrap();
    let flags = "nile --series river.csv --column flow=height --slices 5 --filter --do level@4=900";
    let command: Vec<&str> = [SEPSET].into_iter().chain(flags.split(' ')).collect();
    let mut session = Session::start(folder.path(), &command, &[]);
    session.wait_for("CG, filtered, exact");
    session.wait_for("3 values from river.csv  do(level@4=900)");
    session.send("G");
    session.wait_for("forecast 5 of 5");
    session.wait_for("900 ± 32");
    session.send("q");
    assert!(session.ends_restored().success());
}
