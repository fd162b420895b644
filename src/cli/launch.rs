//! `sepset [MODEL]`: opens the workbench.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{CommandFactory, ValueHint};

use super::args::{EngineArgs, FindingArgs};
use super::exit::Usage;
use crate::tui::{self, Launch};

#[derive(clap::Args)]
#[group(id = "workbench")]
pub struct Args {
    /// The network to open in the workbench [default: the waste incinerator]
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
    if !args.findings.interventions.is_empty() {
        return Err(Usage("the workbench does not take --do; `sepset query` does".into()).into());
    }
    args.engine.threads.install();
    tui::run(Launch {
        model: args.model,
        findings: args.findings.evidence,
        scenario: args.findings.scenario,
        theme: args.theme,
        ascii: args.ascii,
        options: args.engine.options(),
    })
}

fn misspelt_command(path: &Path) -> Option<String> {
    let word = path.to_str().filter(|_| path.extension().is_none() && !path.exists())?;
    let cli = super::Cli::command();
    let mut names = cli.get_subcommands().map(clap::Command::get_name);
    names.find(|name| strsim::damerau_levenshtein(word, name) <= 2).map(str::to_owned)
}
