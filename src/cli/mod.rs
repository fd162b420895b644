//! The command line: arguments in, reports out.

mod args;
mod arma;
mod batch;
mod check;
mod convert;
mod data;
mod examples;
mod exit;
mod explain;
mod fitting;
mod launch;
mod learn;
mod manual;
mod output;
mod query;
mod question;
mod sample;
mod score;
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
    /// Say why a posterior probability is what it is
    Explain(explain::Args),
    /// Draw cases from a model, as CSV
    Sample(sample::Args),
    /// Print the log-likelihood of incomplete data, and its gradient
    Score(score::Args),
    /// Fit a model's parameters to incomplete data
    Learn(learn::Args),
    /// Fit a stochastic ARMA model to a series, and forecast it
    Arma(arma::Args),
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
            Command::Trace(args) => trace::run(args).map_err(exit::without_collapse),
            Command::Batch(args) => batch::run(args),
            Command::Explain(args) => explain::run(args).map_err(exit::without_collapse),
            Command::Sample(args) => sample::run(args),
            Command::Score(args) => score::run(args).map_err(exit::without_collapse),
            Command::Learn(args) => learn::run(args).map_err(exit::without_collapse),
            Command::Arma(args) => arma::run(args),
            Command::Examples(args) => examples::run(args),
            Command::Completions(args) => manual::completions(args),
            Command::Man => manual::man(),
            Command::Convert(args) => convert::run(args),
        },
    })
}
