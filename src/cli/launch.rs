//! `sepset [MODEL]`: opens the workbench.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{CommandFactory, ValueHint};

use super::args::{EngineArgs, FindingArgs};
use super::exit::Usage;
use super::time::{PassArgs, SeriesArgs};
use crate::format::examples;
use crate::infer::temporal::Pass;
use crate::tui::{self, Launch};

#[derive(clap::Args)]
#[group(id = "workbench")]
pub struct Args {
    /// The network to open in the workbench, or the name of an example [default: the waste incinerator]
    #[arg(value_hint = ValueHint::FilePath)]
    model: Option<PathBuf>,
    /// A built-in theme, or the path of a theme file
    #[arg(long, value_name = "THEME")]
    theme: Option<String>,
    /// Draw with ASCII characters only
    #[arg(long)]
    ascii: bool,
    #[command(flatten)]
    findings: FindingArgs,
    #[command(flatten)]
    series: SeriesArgs,
    #[command(flatten)]
    pass: PassArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: Args) -> Result<()> {
    if let Some(command) = args.model.as_deref().and_then(misspelt_command) {
        return Err(
            Usage(format!("there is no such file or command; did you mean `sepset {command}`?")).into()
        );
    }
    if !io::stdout().is_terminal() || !io::stdin().is_terminal() {
        let model = args.model.as_ref().map_or("MODEL".into(), |path| path.to_string_lossy());
        let advice =
            format!("the workbench needs a terminal; to print the marginals, run `sepset query {model}`");
        return Err(Usage(advice).into());
    }
    if args.series.series.is_none() && !args.series.columns.columns.is_empty() {
        return Err(Usage("--column names a column of the file given by --series".into()).into());
    }
    args.engine.threads.install();
    tui::run(Launch {
        model: args.model,
        findings: args.findings.evidence,
        interventions: args.findings.interventions,
        series: args.series.series,
        columns: args.series.columns.columns,
        slices: args.series.slices.slices,
        pass: Pass { filter: args.pass.filter, collapse: args.pass.collapse },
        scenario: args.findings.scenario,
        theme: args.theme,
        ascii: args.ascii,
        options: args.engine.options(),
    })
}

fn misspelt_command(path: &Path) -> Option<String> {
    let word = path.to_str().filter(|_| path.extension().is_none() && !path.exists())?;
    examples::find(word).is_none().then_some(())?;
    let cli = super::Cli::command();
    let mut names = cli.get_subcommands().map(clap::Command::get_name);
    names.find(|name| strsim::damerau_levenshtein(word, name) <= 2).map(str::to_owned)
}
