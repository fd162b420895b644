//! `sepset learn`: fits a model's parameters to incomplete data.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{ValueEnum, ValueHint};

use super::args::{EngineArgs, JsonArg, ModelArg, positive};
use super::data::{DataArgs, non_negative, samples_per_row};
use super::exit::Interrupted;
use super::fitting::{self, StopArgs};
use super::output;
use crate::format;
use crate::infer::InferError;
use crate::learn::{self, Concern, Fit, LearnError, Method, Prior, Settings};
use crate::report::learning;

const EXAMPLES: &str = "\
Examples:
  sepset learn faithful.ron eruptions.csv -o fitted.ron
  sepset learn asia.ron patients.csv -o fitted.ron --prior 1
  sepset learn nile.ron flows.csv --column flow=value -o fitted.ron --method gradient

Ctrl-C stops the fit and writes the best model so far.";

/// Standard error lists no more leaves than this for one reason. The JSON has them all.
const MOST_LISTED: usize = 20;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("samples", samples_per_row))]
pub struct Args {
    #[command(flatten)]
    model: ModelArg,
    #[command(flatten)]
    data: DataArgs,
    /// Where to write the fitted model
    #[arg(short, long, value_name = "OUT.ron", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// How to climb; complete data needs no climbing
    #[arg(long, value_enum, default_value_t = MethodChoice::Em)]
    method: MethodChoice,
    /// Add N counts to each cell of each Probs (a Dirichlet prior)
    #[arg(long, value_name = "N", default_value_t = 0.0, value_parser = non_negative)]
    prior: f64,
    /// Add N imaginary rows to each Gaussian leaf (a Normal-Wishart prior)
    #[arg(long, value_name = "N", default_value_t = 0.0, value_parser = non_negative)]
    gaussian_prior: f64,
    /// How many random starts to try when Unknown nodes meet hidden variables
    #[arg(long, value_name = "N", default_value_t = Settings::default().restarts, value_parser = positive)]
    restarts: usize,
    #[command(flatten)]
    stop: StopArgs,
    #[command(flatten)]
    format: JsonArg,
    #[command(flatten)]
    engine: EngineArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodChoice {
    /// Expectation maximisation, with over-relaxed steps
    Em,
    /// EM that updates after each batch of rows, for large files
    Incremental,
    /// L-BFGS on the exact gradient
    Gradient,
}

impl Args {
    fn settings(&self) -> Settings {
        Settings {
            method: match self.method {
                MethodChoice::Em => Method::Em,
                MethodChoice::Incremental => Method::Incremental,
                MethodChoice::Gradient => Method::Gradient,
            },
            prior: Prior { counts: self.prior, rows: self.gaussian_prior },
            tolerance: self.stop.tolerance,
            max_iterations: self.stop.max_iterations,
            restarts: self.restarts,
            options: self.engine.options(),
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    args.engine.threads.install_here();
    let loaded = args.model.load()?;
    fitting::check_writable(&args.output, &args.data.path, &loaded.network)?;
    let (data, settings) = (args.data.read(&loaded)?, args.settings());
    if !data.has_values() {
        bail!("{} has no values to learn from", args.data.name());
    }
    let fit = match fitting::watch(&settings, |progress| {
        learn::fit(&loaded.network, &data, &settings, progress)
    })? {
        Err(LearnError::Infer(InferError::Cancelled)) => {
            return Err(Interrupted(" in the first pass over the data, so nothing was written".into()).into());
        }
        other => other.map_err(|error| args.data.locate(error, &data))?,
    };
    format::save(&args.output, &fit.network, Some(&loaded))?.iter().for_each(output::warn);
    tell_concerns(&fit, &settings);
    match args.format.json {
        true => output::print_json(&learning::fit_json(&fit, &data))?,
        false => output::print_unless_failed(|out| {
            Ok(learning::write_fit(out, &fit, &data, &args.output, &output::style())?)
        })?,
    }
    fitting::conclude(&fit, Some(&args.output))
}

fn tell_concerns(fit: &Fit, settings: &Settings) {
    if let Some(row) = &fit.loosened {
        output::warn(format!("the starting values were loosened, because under them {row}"));
    }
    let (empty, others): (Vec<_>, Vec<_>) = fit.warnings.iter().partition(|w| w.concern == Concern::NoData);
    if !empty.is_empty() {
        let fate = if settings.prior == Prior::default() {
            "keep their values"
        } else {
            "keep their values or take the prior's"
        };
        let places = empty.iter().map(|warning| warning.place(&fit.network));
        output::note(format!("configurations with no data {fate}:\n  {}", capped(places).join("\n  ")));
    }
    capped(others.iter().map(|warning| warning.text(&fit.network))).iter().for_each(output::warn);
    if fit.approximation.is_some() && settings.method == Method::Gradient {
        output::note("a line search cannot follow a sampled likelihood, so EM was used");
    }
    fit.approximation.and_then(learning::sampling_warning).into_iter().for_each(output::warn);
}

fn capped(lines: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let more = (lines.len() > MOST_LISTED)
        .then(|| format!("and {} more, listed by --json", lines.len() - MOST_LISTED));
    lines.take(MOST_LISTED).chain(more).collect()
}
