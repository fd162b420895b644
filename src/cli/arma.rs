//! `sepset arma`: fits a stochastic ARMA model to one column, and forecasts it.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ValueHint;

use super::args::{JsonArg, ThreadsArg};
use super::data::above_zero;
use super::fitting::{self, StopArgs};
use super::output;
use crate::format::{self, csv};
use crate::learn::{Arma, Settings};
use crate::report::arma::ArmaReport;

const EXAMPLES: &str = "\
Examples:
  sepset arma levels.csv --column value --order 1,1
  sepset arma levels.csv --column value --order 2,0 --forecast 12 -o ar2.ron";

const HIGHEST_ORDER: usize = 100;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A row per time step, with any gaps; `-` is standard input
    #[arg(value_name = "DATA.csv", value_hint = ValueHint::FilePath)]
    data: PathBuf,
    /// The column that holds the series
    #[arg(long, value_name = "C")]
    column: String,
    /// How many autoregressive and moving-average terms
    #[arg(long, value_name = "P,Q", value_parser = order)]
    order: (usize, usize),
    /// Write the fitted model, whose nodes are the series Y and the noise E
    #[arg(short, long, value_name = "OUT.ron", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Forecast this many steps, with 95% intervals
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u32).range(..=1_000_000))]
    forecast: u32,
    /// The fixed variance of each value about its regression [default: a millionth of the noise's]
    #[arg(long, value_name = "X", value_parser = above_zero)]
    fixed_variance: Option<f64>,
    #[command(flatten)]
    stop: StopArgs,
    #[command(flatten)]
    format: JsonArg,
    #[command(flatten)]
    threads: ThreadsArg,
}

fn order(text: &str) -> Result<(usize, usize), String> {
    let number = |text: &str| text.trim().parse().ok().filter(|&n| n <= HIGHEST_ORDER);
    let pair = text.split_once(',').and_then(|(p, q)| number(p).zip(number(q)));
    pair.ok_or(format!("write two whole numbers from 0 to {HIGHEST_ORDER}, such as 2,1"))
}

pub fn run(args: Args) -> Result<()> {
    args.threads.install_here();
    let series = csv::numeric_column(&args.data, &args.column)?;
    let mut guess = Arma::guess(&series, args.order.0, args.order.1)
        .with_context(|| format!("column `{}`", args.column))?;
    guess.fixed_variance = args.fixed_variance.unwrap_or(guess.fixed_variance);
    args.output.iter().try_for_each(|path| fitting::check_writable(path, &args.data, &guess.network(1)))?;
    let StopArgs { tolerance, max_iterations } = args.stop;
    let settings = Settings { tolerance, max_iterations, ..Settings::default() };
    let (arma, fit) = fitting::watch(&settings, |progress| match args.fixed_variance {
        Some(_) => guess.fit(&series, &settings, progress),
        None => guess.fit_with_default_share(&series, &settings, progress),
    })??;
    if let Some(path) = &args.output {
        format::save(path, &arma.network(series.len()), None)?.iter().for_each(output::warn);
    }
    let forecast = arma.forecast(&series, args.forecast as usize, &Default::default())?;
    let report =
        ArmaReport { column: &args.column, series: &series, arma: &arma, fit: &fit, forecast: &forecast };
    match args.format.json {
        true => output::print_json(&report.json())?,
        false => output::print_unless_failed(|out| Ok(report.write(out, &output::style())?))?,
    }
    report.warnings().iter().for_each(output::warn);
    fitting::conclude(&fit, args.output.as_deref())
}
