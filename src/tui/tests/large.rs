use super::*;
use crate::infer::Options;
use crate::tui::actions::Action;
use crate::tui::headless::large_network;

#[test]
fn find_the_neighbourhood_and_panning_reach_any_node_of_a_thousand() {
    let file = ModelFile::new(&large_network(1000));
    let mut screen = file.open();
    screen.shows(&["1,000 variables"]);
    screen.press("/");
    screen.enter("n512");
    screen.shows(&["Network", "around n512"]);
    let model = screen.app.bench.model().clone();
    for parent in model.parents(512).into_iter().chain([512]) {
        screen.find(Panel::Network, &format!("[n{parent}]"));
    }
    screen.find(Panel::Tree, "n512");
    screen.find(Panel::Marginals, "n512");
    screen.press("1 up");
    assert!(model.parents(512).contains(&screen.app.selection.var));
    screen.command("find n998");
    screen.press("f");
    let before = screen.find(Panel::Network, "(n998)");
    screen.press("K");
    assert_eq!(screen.find(Panel::Network, "(n998)"), Position { y: before.y + 3, ..before });
    let corner = screen.area(Panel::Network).as_position();
    screen.mouse(MouseEventKind::Down(MouseButton::Left), corner);
    screen.mouse(MouseEventKind::Drag(MouseButton::Left), Position { y: corner.y - 1, ..corner });
    assert_eq!(screen.find(Panel::Network, "(n998)"), Position { y: before.y + 2, ..before });
}

#[test]
fn the_newest_request_wins() {
    let file = ModelFile::new(&large_network(300));
    let mut screen = file.open();
    for key in "space down space down space down space up space".split(' ') {
        screen.input(key_named(key));
    }
    screen.settle();
    let hurried = screen.panel(Panel::Marginals);
    screen.shows(&["1 finding", "n1=low"]);
    screen.press("u U");
    assert_eq!(screen.panel(Panel::Marginals), hurried);
}

#[test]
fn slow_work_leaves_the_keys_alive_and_can_be_cancelled() {
    let options = Options { samples: 1 << 30, ..Options::default() };
    let mut screen = Headless::new(Launch { options, ..Launch::default() }, 120, 36).unwrap();
    screen.app.act(Action::Open, "crop");
    let deadline = Instant::now() + Duration::from_secs(60);
    while !screen.has(&["crop.ron", "working", "esc cancels"]) && Instant::now() < deadline {
        screen.receive(Duration::from_millis(50));
        screen.draw();
    }
    screen.input(key_named("right"));
    screen.shows(&["▸crop", "computing"]);
    screen.press("esc");
    screen.shows(&["│ cancelled"]);
    screen.shows(&["r tries again"]);
}

#[test]
fn a_timeline_of_ten_thousand_steps_goes_back() {
    let link = |k: usize| {
        format!(r#"Continuous(name: "x{k}", dist: Linear(weights: {{"x{}": 1}}, variance: 1)),"#, k - 1)
    };
    let links: String = (1..3400).map(link).collect();
    let file = ModelFile::of_nodes(&format!(
        r#"Continuous(name: "x0", dist: Normal(mean: 0, variance: 1)), {links}"#
    ));
    let mut screen = file.open();
    screen.command("step 10000");
    screen.shows(&["10,000 of"]);
    let there = screen.buffer().clone();
    (0..9_990).for_each(|_| screen.app.input(key_named("p")));
    screen.settle();
    screen.shows(&["─ 10 of"]);
    screen.command("step 10000");
    assert_eq!(screen.buffer(), &there);
}

#[test]
fn a_table_of_many_rows_scrolls_to_its_end() {
    let coin = |k| format!(r#"Discrete(name: "c{k}", states: ["h", "t"], dist: Probs([0.5, 0.5])),"#);
    let parents: Vec<String> = (0..15).map(|k| format!("c{k}")).collect();
    let child = format!(
        r#"Discrete(name: "z", states: ["h", "t"], dist: Table(on: {parents:?}, rows: {{{:?}: Probs([0.5, 0.5])}}))"#,
        ["*"; 15]
    );
    let file = ModelFile::of_nodes(&((0..15).map(coin).collect::<String>() + &child));
    let mut screen = file.open();
    screen.press("4 z end");
    screen.shows(&["row 65,5", "of 65,536"]);
    screen.shows(&[&["t"; 16][..], &["1.526e-5"]].concat());
}

#[test]
fn long_wide_and_accented_names_keep_their_columns() {
    let long = "a_name_that_goes_on_".repeat(8);
    let file = ModelFile::of_nodes(&format!(
        r#"Discrete(name: "天気", states: ["晴れ", "cafe\u{{301}}", "{long}"], dist: Probs([0.5, 0.3, 0.2])),
           Discrete(name: "{long}", label: "\u{{1b}}[31m\u{{202e}}\u{{7}}", states: ["é", "雨"], dist: Table(on: ["天気"], rows: {{["*"]: Probs([0.4, 0.6])}}))"#
    ));
    let mut screen = file.open();
    let columns =
        ["50.0%", "30.0%", "20.0%", "40.0%", "60.0%"].map(|text| screen.find(Panel::Marginals, text).x);
    assert_eq!(columns, [columns[0]; 5]);
    for keys in ["3", "s n n", "r 3 z", "z /"] {
        screen.press(keys);
        assert!(!screen.text().contains(['\u{1b}', '\u{202e}', '\u{7}']));
        let boxed = |line: &&str| line.starts_with(['│', '╭', '╰']);
        screen.text().lines().filter(boxed).for_each(|line| assert_eq!(width(line), 120, "{line}"));
    }
}
