//! The CART engine beside the table engine on the finest discretisation, and its growth with size.
//!
//! A time is the least of several runs, for every marginal, on a tree that is already built.

mod discretise;
mod networks;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::format;
use crate::infer::{Engine, Options, Solver, Wanted};
use crate::model::{Finding, Model, Network, Var};
use networks::Case;

const TIME_PER_CASE: Duration = Duration::from_millis(1000);

struct Timed {
    milliseconds: f64,
    /// Table entries, or the estimate of terms.
    size: f64,
    /// The log evidence, then the probabilities of the variables that were discrete to begin with.
    answers: Vec<f64>,
}

pub fn run() -> Result<()> {
    println!("{:<34}{:>14}{:>12}{:>12}{:>9}", "network", "table entries", "tables ms", "regions ms", "ratio");
    for case in networks::comparisons() {
        let network = load(&case)?;
        let regions = time(&case, network.clone(), &network, Engine::Cart)?;
        let tables = time(&case, Arc::new(discretise::finest(&network)), &network, Engine::Cg)?;
        let agree = regions.answers.iter().zip(&tables.answers).all(|(a, b)| (a - b).abs() < 1e-9);
        ensure!(agree, "the engines disagree on {}", case.name);
        let (slow, fast) = (tables.milliseconds, regions.milliseconds);
        println!("{:<34}{:>14.0}{slow:>12.3}{fast:>12.3}{:>8.2}x", case.name, tables.size, slow / fast);
    }
    println!("\n{:<34}{:>14}{:>12}{:>12}", "network", "nodes", "regions ms", "µs a node");
    for case in networks::growing() {
        let network = load(&case)?;
        let (nodes, total) =
            (network.nodes.len(), time(&case, network.clone(), &network, Engine::Cart)?.milliseconds);
        println!("{:<34}{nodes:>14}{total:>12.3}{:>12.2}", case.name, 1e3 * total / nodes as f64);
    }
    Ok(())
}

fn load(case: &Case) -> Result<Arc<Network>> {
    let text = format!("Network(version: 1, nodes: [{}])", case.nodes);
    Ok(format::parse("bench.ron", text.as_bytes())?.network)
}

fn time(case: &Case, network: Arc<Network>, original: &Network, engine: Engine) -> Result<Timed> {
    let model = Arc::new(Model::new(network));
    let findings =
        case.findings.iter().map(|text| Finding::parse(&model, text)).collect::<Result<Vec<_>, _>>()?;
    let discrete: Vec<Var> =
        model.vars().filter(|&var| original.nodes[var].kind.states().is_some()).collect();
    let solver = Solver::new(model, Options { engine: Some(engine), ..Options::default() });
    let size = solver.plan(&findings, &Wanted::All)?.table_entries;
    let (mut worker, mut runs, began) = (solver.worker(), Vec::new(), Instant::now());
    while runs.len() < 3 || began.elapsed() < TIME_PER_CASE {
        let start = Instant::now();
        let posterior = worker.solve(&findings, &Wanted::All)?;
        let probabilities = discrete.iter().flat_map(|&var| posterior.probabilities(var));
        let answers = [posterior.log_evidence()].into_iter().chain(probabilities).collect();
        runs.push(Timed { milliseconds: 1e3 * start.elapsed().as_secs_f64(), size, answers });
    }
    runs.into_iter().min_by(|a, b| a.milliseconds.total_cmp(&b.milliseconds)).context("no run")
}
