//! `sepset trace`: the steps that compute an answer.

use std::io::Write;

use anyhow::Result;
use serde_json::{Value, json};

use super::args::{EngineArgs, FindingArgs, JsonArg, ModelArg};
use super::output;
use super::question::targets;
use super::time::SeriesArgs;
use crate::infer::{InferError, Propagation, Step, Wanted};
use crate::model::Model;
use crate::report::{Align, Ink, Table, engine_title, write_tree};
use crate::text::{plural, significant};

const EXAMPLES: &str = "\
Examples:
  sepset trace waste.ron --scenario paper
  sepset trace waste.ron -e L=1.1 --target D --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: ModelArg,
    /// Take only the steps that this variable needs [default: all]
    #[arg(short, long = "target", value_name = "VARIABLE")]
    targets: Vec<String>,
    #[command(flatten)]
    format: JsonArg,
    #[command(flatten)]
    findings: FindingArgs,
    #[command(flatten)]
    series: SeriesArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

/// Impossible findings are traced up to the step that shows it, and then reported.
pub fn run(args: Args) -> Result<()> {
    args.engine.threads.install_here();
    let loaded = args.model.load_known()?;
    let question = args.series.question(&loaded, &args.findings, args.engine.options())?;
    let model = question.model();
    let wanted =
        if args.targets.is_empty() { Wanted::All } else { Wanted::Vars(targets(model, &args.targets)?) };
    let mut engine = question.solver.start(&question.findings, &wanted).map_err(|e| question.explain(e))?;
    let mut steps = Vec::new();
    for step in engine.schedule() {
        engine.apply(&step)?;
        steps.push(step);
        if engine.is_impossible() {
            break;
        }
    }
    let mut out = output::stdout();
    if args.format.json {
        write_json(&mut out, model, &*engine, &steps)?;
    } else {
        let terms = question.solver.plan(&question.findings, &wanted)?.clique_terms;
        write_text(&mut out, model, &*engine, &terms, &steps)?;
    }
    out.flush()?;
    if engine.is_impossible() { Err(question.explain(InferError::Impossible)) } else { Ok(()) }
}

fn log_evidence(engine: &dyn Propagation) -> Option<f64> {
    (!engine.is_impossible()).then(|| engine.log_evidence())
}

fn write_json(out: &mut dyn Write, model: &Model, engine: &dyn Propagation, steps: &[Step]) -> Result<()> {
    let names = |vars: &[usize]| vars.iter().map(|&var| model.name(var)).collect::<Value>();
    let cliques =
        engine.tree().cliques.iter().map(|c| json!({"variables": names(&c.vars), "parent": c.parent}));
    writeln!(out, "{{\n  \"engine\": \"{}\",", engine.engine().name())?;
    writeln!(out, "  \"log_evidence\": {},", json!(log_evidence(engine)))?;
    writeln!(out, "  \"cliques\": {},", cliques.collect::<Value>())?;
    let entry = |step: &Step| {
        let ((from, to), variables) = (step.cliques(), names(step.vars(engine.tree())));
        json!({"op": step.op(), "from": from, "to": to, "variables": variables, "text": engine.sentence(step)})
    };
    Ok(output::write_last_list(out, "steps", steps.iter().map(entry))?)
}

fn write_text(
    out: &mut dyn Write,
    model: &Model,
    engine: &dyn Propagation,
    terms: &[f64],
    steps: &[Step],
) -> Result<()> {
    let style = output::style();
    let title = format!("{}, {}", engine_title(engine.engine()), plural(steps.len(), "step"));
    writeln!(out, "{}\n", style.paint(Ink::Strong, &title))?;
    write_tree(out, model, engine.tree(), terms, usize::MAX, &style)?;
    writeln!(out)?;
    let columns = [(Align::Right, Ink::Faint), (Align::Left, Ink::Accent), (Align::Left, Ink::Plain)];
    let mut table = Table::new(columns.into_iter().chain([(Align::Left, Ink::Plain)]));
    table.heading(["", "step", "cliques"]);
    for (number, step) in (1..).zip(steps) {
        let place = match step.cliques() {
            (from, to) if from == to => to.to_string(),
            (from, to) => format!("{from} → {to}"),
        };
        table.row([format!("{number}"), step.op().to_owned(), place, engine.sentence(step)]);
    }
    table.write(out, &style, 0)?;
    if let Some(ln) = log_evidence(engine) {
        writeln!(out, "\nln p(e) = {}", significant(ln, 7))?;
    }
    Ok(())
}
