//! `sepset check`: validates a model and reports what answering it would cost.

use std::io::Write;

use anyhow::Result;
use serde_json::{Value, json};

use super::args::{EngineArgs, FindingArgs, JsonArg, ModelArg};
use super::output::{self, note, warn};
use super::question::Question;
use super::time::SeriesArgs;
use crate::graph::Clique;
use crate::infer::{Engine, Plan, Wanted, bytes};
use crate::model::Model;
use crate::report::{Align, Ink, Table, count, engine_title, write_tree};
use crate::text::plural;

const MOST_CLIQUES: usize = 60;
const EXAMPLES: &str = "\
Examples:
  sepset check waste.ron
  sepset check munin.bif.gz --json
  sepset check tracking.ron --slices 40     What would 40 slices cost?";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: ModelArg,
    #[command(flatten)]
    format: JsonArg,
    #[command(flatten)]
    findings: FindingArgs,
    #[command(flatten)]
    series: SeriesArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: Args) -> Result<()> {
    args.engine.threads.install_here();
    let loaded = args.model.load()?;
    let question = args.series.question(&loaded, &args.findings, args.engine.options())?;
    let plan = question.solver.plan(&question.findings, &Wanted::All).map_err(|e| question.explain(e))?;
    let fits = plan.bytes <= args.engine.max_memory as f64;
    let mut out = output::stdout();
    if args.format.json {
        write_json(&mut out, question.model(), &plan, fits)?;
    } else {
        write_text(&mut out, &question, &plan)?;
    }
    out.flush()?;
    let unknown = loaded.network.unknown_nodes();
    if !unknown.is_empty() {
        note(format!("`sepset learn` must fit the Unknown nodes before a query: {}", unknown.join(", ")));
    }
    if !fits {
        let collapse = if question.model().slices().is_some() { "--collapse K or " } else { "" };
        warn(format!(
            "an exact answer for every variable needs {}, and the limit is {}\n\
             observe more variables, raise --max-memory, or approximate with {collapse}--engine sampling",
            bytes(plan.bytes),
            bytes(args.engine.max_memory as f64),
        ));
    }
    Ok(())
}

fn write_json(out: &mut dyn Write, model: &Model, plan: &Plan, fits: bool) -> Result<()> {
    let whole = |x: f64| if x < 1e15 { json!(x as u64) } else { json!(x.min(f64::MAX)) };
    let fields = [
        ("engine", json!(plan.engine.name())),
        ("exact", json!(plan.engine != Engine::Sampling)),
        ("reason", json!(plan.reason)),
        ("variables", json!(model.len())),
        ("table_entries", whole(plan.table_entries)),
        ("bytes", whole(plan.bytes)),
        ("fits", json!(fits)),
    ];
    writeln!(out, "{{")?;
    for (key, value) in fields {
        writeln!(out, "  \"{key}\": {value},")?;
    }
    let names = |vars: &[usize]| vars.iter().map(|&var| model.name(var)).collect::<Value>();
    let clique = |c: &Clique| json!({"variables": names(&c.vars), "parent": c.parent, "separator": names(&c.separator)});
    Ok(output::write_last_list(out, "cliques", plan.tree.cliques.iter().map(clique))?)
}

fn write_text(out: &mut dyn Write, question: &Question, plan: &Plan) -> Result<()> {
    let (model, style) = (question.model(), output::style());
    let name = model.network().name.as_deref().unwrap_or("The model");
    writeln!(out, "{} is valid\n", style.paint(Ink::Strong, name))?;
    let discrete = model.vars().filter(|&var| model.is_discrete(var)).count();
    let arcs: usize = model.vars().map(|var| model.parents(var).len()).sum();
    let kinds =
        format!("{} discrete, {} continuous", count(discrete as f64), count((model.len() - discrete) as f64));
    let slices = model.slices().map(|n| format!(" in {}", plural(n, "slice"))).unwrap_or_default();
    let mut table = Table::new([(Align::Left, Ink::Faint), (Align::Left, Ink::Plain)]);
    table.row([
        "network",
        &format!("{} ({kinds}){slices}, {}", plural(model.len(), "variable"), plural(arcs, "arc")),
    ]);
    let scenarios: Vec<&str> = model.network().scenarios.iter().map(|s| s.name.as_str()).collect();
    if !scenarios.is_empty() {
        table.row(["scenarios", &scenarios.join(", ")]);
    }
    let quality = if plan.engine == Engine::Sampling { "approximate" } else { "exact" };
    table.row(["engine", &format!("{}, {quality}", engine_title(plan.engine))]);
    table.row(["because", &plan.reason]);
    let Some(largest) = plan.tree.cliques.iter().map(|clique| clique.vars.len()).max() else {
        return Ok(table.write(out, &style, 2)?);
    };
    let cliques = plural(plan.tree.cliques.len(), "clique");
    table.row(["junction tree", &format!("{cliques}, the largest of {}", plural(largest, "variable"))]);
    let unit = if plan.engine == Engine::Cart { "estimated terms" } else { "table entries" };
    table.row([unit, &count(plan.table_entries)]);
    table.row(["memory", &bytes(plan.bytes)]);
    table.write(out, &style, 2)?;
    writeln!(out)?;
    Ok(write_tree(out, model, &plan.tree, &plan.clique_terms, MOST_CLIQUES, &style)?)
}
