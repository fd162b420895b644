use super::*;

const BLOCKS: &str = "▁▂▃▄▅▆▇█";

/// The separate stretches of ink on the lowest row of the first histogram under a heading.
fn peaks(screen: &Headless, heading: &str) -> usize {
    let panel = screen.panel(Panel::Marginals);
    let below = panel.lines().skip_while(|line| !line.contains(heading)).skip(1);
    let inked = |line: &&str| line.contains(|c| BLOCKS.contains(c));
    let floor = below.skip_while(|line| !inked(line)).take_while(inked).last().unwrap();
    floor.split(|c| !BLOCKS.contains(c)).filter(|run| !run.is_empty()).count()
}

#[test]
fn narrow_peaks_are_never_lost() {
    let mut screen = waste();
    assert!(peaks(&screen, "Filter efficiency") >= 3, "{}", screen.text());
    screen.command("find E");
    screen.press("z");
    assert_eq!(peaks(&screen, "parents F W"), 4, "{}", screen.text());
    screen.shows(&["weight", "4 components", "quantile", "P(< x)", "P(> x)"]);
    screen.shows(&["67.9%", "-3.2000 ± 0.0045"]);
    screen.shows(&["1.4%", "-0.400 ± 0.010"]);
    screen.shows(&["-2", "95.0%", "5.0%"]);
    screen.press("]");
    screen.shows(&["-3.21", "-3.20", "-3.19"]);
}

#[test]
fn a_point_mass_stands_beside_gaussians() {
    let file = ModelFile::of_nodes(
        r#"Discrete(name: "stay", states: ["none", "short", "long"], dist: Probs([0.7, 0.2, 0.1])),
           Continuous(name: "days", dist: Table(on: ["stay"], rows: {
               ["none"]: Normal(mean: 0, variance: 0),
               ["short"]: Normal(mean: 3, variance: 0.25),
               ["long"]: Normal(mean: 9, variance: 1)}))"#,
    );
    let mut screen = file.open();
    screen.shows(&["● 70.0%"]);
    assert_eq!(peaks(&screen, "days"), 2, "{}", screen.text());
    screen.press("right z");
    screen.shows(&["70.0%", "point mass at 0"]);
}

#[test]
fn sixty_states_scroll_under_their_heading_and_fit_when_zoomed() {
    let states: Vec<String> = (1..=60).map(|state| format!("s{state:02}")).collect();
    let probabilities: Vec<f64> = (1..=60).map(|state| f64::from(state) / 1830.0).collect();
    let file = ModelFile::of_nodes(&format!(
        r#"Discrete(name: "wide", states: {states:?}, dist: Probs({probabilities:?}))"#
    ));
    let mut screen = file.open();
    screen.press("end");
    screen.shows(&["wide", "full bar 5%"]);
    screen.shows(&["▸", "s60", "████████", "3.3%"]);
    screen.press("z");
    states.iter().for_each(|state| screen.shows(&[state, "%"]));
    screen.resize(80, 24);
    screen.shows(&["states 46 to 60 of 60"]);
}

#[test]
fn joints_are_drawn_for_each_mix_of_variables() {
    let mut screen = waste();
    screen.command("joint D,Mo");
    screen.shows(&["D 3.04 ± 0.77", "Mo 2.82 ± 0.86", "correlation 0.846"]);
    screen.shows(&["░", "▒", "█", "▒", "░"]);
    screen.command("joint B F");
    screen.shows(&["stable", "intact", "80.", "█"]);
    screen.command("joint W,Mi");
    screen.shows(&["household", "71.4%", "-0.500 ± 0.071", "█"]);
    screen.command("joint D");
    screen.shows(&["needs two variables"]);
}

#[test]
fn marginals_and_graphs_are_exported() {
    let (place, mut screen) = (ModelFile::new(""), paper());
    let mut export = |subject: &str, name: &str| {
        screen.command(&format!("export {subject} {}", place.beside(name).display()));
        screen.shows(&["Wrote the"]);
        read(&place.beside(name))
    };
    let json: serde_json::Value = serde_json::from_str(&export("", "m.json")).unwrap();
    assert!((json["marginals"]["D"]["mean"].as_f64().unwrap() - 3.6077).abs() < 1e-4);
    let csv = export("marginals", "m.csv");
    assert!(csv.starts_with("variable,state,probability,mean,variance,exact\nB,stable,0.012"), "{csv}");
    assert!(csv.contains("\nD,,,3.607"));
    assert_eq!(export("network", "n.dot").matches("->").count(), 10);
    assert!(export("tree", "t.dot").contains("Mo"));
}

#[test]
fn an_export_asks_before_replacing_and_refuses_an_unfinished_answer() {
    let (place, mut screen) = (ModelFile::new(""), paper());
    let path = place.beside("old.csv");
    let command = format!("export {}", path.display());
    std::fs::write(&path, "mine").unwrap();
    screen.command(&command);
    screen.press("enter s");
    screen.command(&command);
    screen.press("y");
    screen.shows(&["not valid until"]);
    assert_eq!(read(&path), "mine");
    screen.press("r");
    screen.command(&command);
    screen.press("y");
    assert!(read(&path).starts_with("variable"));
}
