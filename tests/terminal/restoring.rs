use crate::session::{SEPSET, Session, is_restored};

fn running() -> Session {
    let mut session = Session::start(&std::env::temp_dir(), &[SEPSET], &[]);
    session.wait_for("85.0%");
    session
}

#[test]
fn ctrl_c_restores_the_terminal_even_from_a_prompt() {
    let mut session = running();
    session.send(":obs\x03");
    assert!(session.ends_restored().success());
}

#[test]
fn a_signal_restores_the_terminal() {
    for signal in ["TERM", "INT", "HUP"] {
        let mut session = running();
        session.signal(signal);
        assert!(session.ends_restored().signal().is_some(), "{signal}");
    }
}

#[test]
fn ctrl_z_gives_the_terminal_to_the_shell_until_fg() {
    let mut session =
        Session::start(&std::env::temp_dir(), &["sh", "-i"], &[("PS1", "ready> "), ("SEPSET", SEPSET)]);
    session.wait_for("ready>");
    session.send("\"$SEPSET\" -e B=unstable\r");
    session.wait_for("ln p(e) -1.897");
    session.send("\x1a");
    session.wait_until("the shell", |screen| {
        is_restored(screen) && screen.contents().matches("ready>").count() == 2
    });
    session.send("fg\r");
    session.wait_for("ln p(e) -1.897");
    session.send("q");
    session.wait_until("the shell", is_restored);
}

#[test]
fn the_screen_follows_the_size_of_the_terminal() {
    let mut session = running();
    session.resize(80, 24);
    session.wait_until("the hints on the last row", |screen| {
        screen.contents_between(23, 0, 23, 80).contains("q quit")
    });
    // Not by a key: crossterm holds back one that arrives together with a resize until the next is pressed.
    session.signal("TERM");
    session.ends_restored();
}

#[test]
fn a_bad_start_is_reported_on_an_untouched_terminal() {
    let mut session = Session::start(&std::env::temp_dir(), &[SEPSET, "--theme", "drak"], &[]);
    session.wait_for("did you mean `dark`?");
    assert_eq!(session.ends_restored().exit_code(), 1);
}
