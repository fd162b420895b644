//! The command line: arguments in, reports out.

mod args;
mod batch;
mod check;
mod convert;
mod examples;
mod exit;
mod launch;
mod manual;
mod output;
mod query;
mod question;
mod time;
mod trace;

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
enum Command {
    /// Validate a model, and report its engine, junction tree and cost
    Check(check::Args),
    /// Print posterior marginals, probabilities of events and joints
    Query(query::Args),
    /// Print the steps that compute an answer
    Trace(trace::Args),
    /// Answer each row of a CSV file
    Batch(batch::Args),
    /// List the built-in models and series, or write one out
    Examples(examples::Args),
    /// Print a script that completes commands in a shell
    Completions(manual::CompletionsArgs),
    /// Print the manual page
    #[command(after_help = manual::MAN)]
    Man,
    /// Write a model in another format
    Convert(convert::Args),
}

pub fn run() -> ExitCode {
    let cli = Cli::parse();
    exit::report(match cli.command {
        None => launch::run(cli.workbench),
        Some(command) => match command {
            Command::Check(args) => check::run(args),
            Command::Query(args) => query::run(args),
            Command::Trace(args) => trace::run(args),
            Command::Batch(args) => batch::run(args),
            Command::Examples(args) => examples::run(args),
            Command::Completions(args) => manual::completions(args),
            Command::Man => manual::man(),
            Command::Convert(args) => convert::run(args),
        },
    })
}
