//! `sepset explain`: why a posterior probability is what it is.

use anyhow::{Context, Result};

use super::args::{EngineArgs, FindingArgs, JsonArg, ModelArg, positive};
use super::output;
use super::time::SeriesArgs;
use crate::explain::explain;
use crate::model::Finding;
use crate::report::explanation::ExplanationReport;

const EXAMPLES: &str = "\
Examples:
  sepset explain asia.ron -e dysp=yes -e xray=yes --target lung=yes
  sepset explain waste.ron -e L=1.1 --do W=industrial --target B=stable --json
  sepset explain cart.ron -e D=3.2 --target 'A>2'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: ModelArg,
    /// The event whose probability to explain: a state, some states or an interval
    #[arg(short, long, value_name = "V=STATE", allow_hyphen_values = true)]
    target: String,
    /// How many lines each ranking shows in text
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = positive)]
    top: usize,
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
    let loaded = args.model.load_known()?;
    let question = args.series.question(&loaded, &args.findings, args.engine.options())?;
    let (model, findings) = (&**question.model(), &question.findings);
    let target = Finding::parse(model, &args.target).context("--target")?;
    let explanation =
        explain(&question.solver, findings, &target).map_err(|error| question.explain(error))?;
    let report = ExplanationReport { model, findings, explanation: &explanation, top: args.top };
    report.notes().iter().for_each(output::note);
    match args.format.json {
        true => output::print_json(&report.json()),
        false => output::print_unless_failed(|out| Ok(report.write(out, &output::style())?)),
    }
}
