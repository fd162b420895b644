//! Generated networks, as the text of their nodes.

pub struct Case {
    pub name: &'static str,
    pub nodes: String,
    pub findings: Vec<String>,
}

/// Networks whose tables can still be stored. The last has no context-specific independence.
pub fn comparisons() -> Vec<Case> {
    vec![
        rules("decision list on 22 parents", 22, 1),
        rules("3 rule lists sharing 10 sensors", 10, 3),
        multiplexers(),
        chain("chain, where tables are small", 1000),
    ]
}

pub fn growing() -> Vec<Case> {
    let mut cases = vec![rules("decision list on 30 parents", 30, 1)];
    cases.extend([100, 1000, 10_000].map(|length| chain("chain", length)));
    cases.extend([100, 1000, 10_000].map(hub));
    cases
}

/// A number in (0.1, 0.9) that varies with `k`.
fn varied(k: usize) -> f64 {
    0.1 + 0.8 * (0.618_034 * (k + 1) as f64).fract()
}

fn probs(k: usize) -> String {
    format!("Probs([{}, {}])", varied(k), 1.0 - varied(k))
}

fn normal(k: usize) -> String {
    format!("Normal(mean: {}, sd: {})", 2.0 * varied(k) - 1.0, 0.5 + varied(k + 3))
}

fn binary(name: &str, dist: &str) -> String {
    format!("Discrete(name: {name:?}, states: [\"t\", \"f\"], dist: {dist}),\n")
}

fn continuous(name: &str, dist: &str) -> String {
    format!("Continuous(name: {name:?}, dist: {dist}),\n")
}

fn split(on: &str, at: &[f64], then: &[String]) -> String {
    format!("Split(on: {on:?}, at: {at:?}, then: [{}])", then.join(", "))
}

/// Sensors of one hidden regime, and alarms that each act on the first sensor to pass their threshold.
fn rules(name: &'static str, sensors: usize, alarms: usize) -> Case {
    let mut nodes = binary("regime", &probs(0));
    for k in 0..sensors {
        let rows =
            format!(r#"Table(on: ["regime"], rows: {{["t"]: {}, ["f"]: {}}})"#, normal(k), normal(k + 7));
        nodes += &continuous(&format!("S{k}"), &rows);
    }
    for alarm in 0..alarms {
        let rule =
            |rest, k: usize| split(&format!("S{k}"), &[1.0 + 0.3 * alarm as f64], &[rest, probs(k + alarm)]);
        nodes += &binary(&format!("A{alarm}"), &(0..sensors).rev().fold(probs(alarm + 50), rule));
    }
    Case { name, nodes, findings: (0..alarms).step_by(2).map(|alarm| format!("A{alarm}=t")).collect() }
}

/// Stages in which the last output selects the one of ten inputs that the next output follows.
fn multiplexers() -> Case {
    const INPUTS: usize = 10;
    const STAGES: usize = 8;
    let selector: Vec<f64> = (1..INPUTS).map(|k| 0.25 * k as f64 - 1.25).collect();
    let mut nodes = continuous("Y0", &normal(0));
    for stage in 1..=STAGES {
        let input = |k| format!("X{stage}_{k}");
        nodes.extend((0..INPUTS).map(|k| continuous(&input(k), &normal(stage + k))));
        let follow = |k| split(&input(k), &[-0.5, 0.5], &[normal(k), normal(k + 11), normal(k + 23)]);
        let branches: Vec<_> = (0..INPUTS).map(follow).collect();
        nodes += &continuous(&format!("Y{stage}"), &split(&format!("Y{}", stage - 1), &selector, &branches));
    }
    nodes += &binary("end", &split(&format!("Y{STAGES}"), &[0.0], &[probs(0), probs(1)]));
    Case { name: "8 multiplexers of 10 inputs", nodes, findings: vec!["end=t".to_owned()] }
}

/// Every tenth node is an observed reading of the chain.
fn chain(name: &'static str, length: usize) -> Case {
    let (mut nodes, mut findings, mut last) = (continuous("X0", &normal(0)), Vec::new(), "X0".to_owned());
    for k in 1..length {
        if k % 10 == 9 {
            nodes += &binary(&format!("R{k}"), &split(&last, &[0.0], &[probs(k), probs(k + 1)]));
            findings.push(format!("R{k}=t"));
        } else {
            let dist = split(&last, &[-0.5, 0.5], &[normal(k), normal(k + 1), normal(k + 2)]);
            last = format!("X{k}");
            nodes += &continuous(&last, &dist);
        }
    }
    Case { name, nodes, findings }
}

/// Half of the children are observed.
fn hub(size: usize) -> Case {
    let child = |k| binary(&format!("C{k}"), &split("H", &[varied(k)], &[probs(k), probs(k + 1)]));
    let nodes = continuous("H", &normal(0)) + &(1..size).map(child).collect::<String>();
    Case {
        name: "hub, a threshold for each child",
        nodes,
        findings: (1..size).step_by(2).map(|k| format!("C{k}=t")).collect(),
    }
}
