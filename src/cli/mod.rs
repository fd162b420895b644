//! The command line: arguments in, reports out.

mod args;
mod exit;
mod launch;
mod output;
mod question;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  sepset                                    Open the workbench on the waste incinerator
  sepset examples waste.ron                 Write that model out, to edit
  sepset waste.ron -e W=industrial          Open the workbench with a finding
  sepset query waste.ron -e L=1.1 --json    Print the marginals for a script

Exit status: 1 a bad file or finding, 2 bad usage, 3 impossible findings, 4 past a limit.";

/// A terminal workbench for exact inference and learning in hybrid Bayesian networks
#[derive(Parser)]
#[command(name = "sepset", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
#[command(max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    workbench: launch::Args,
}

#[derive(Subcommand)]
enum Command {}

pub fn run() -> ExitCode {
    let cli = Cli::parse();
    exit::report(match cli.command {
        None => launch::run(cli.workbench),
        Some(command) => match command {},
    })
}
