//! `sepset score`: the log-likelihood of incomplete data, and its gradient.

use anyhow::Result;

use super::args::{EngineArgs, JsonArg, ModelArg};
use super::data::{DataArgs, samples_per_row};
use super::output;
use crate::learn::{self, Gradient};
use crate::report::learning::{self, Scored};

const EXAMPLES: &str = "\
Examples:
  sepset score waste.ron cases.csv
  sepset score waste.ron cases.csv --gradient --json
  sepset score nile.ron flows.csv --column flow=value
  sepset score kalman.ron tracks.csv --sequence track --each";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("samples", samples_per_row))]
pub struct Args {
    #[command(flatten)]
    model: ModelArg,
    #[command(flatten)]
    data: DataArgs,
    /// Also give the derivative for every free parameter
    #[arg(long)]
    gradient: bool,
    /// Also give the log-likelihood of each row, or of each sequence
    #[arg(long)]
    each: bool,
    #[command(flatten)]
    format: JsonArg,
    #[command(flatten)]
    engine: EngineArgs,
}

pub fn run(args: Args) -> Result<()> {
    args.engine.threads.install_here();
    let loaded = args.model.load_known()?;
    let (network, data, options) = (&loaded.network, args.data.read(&loaded)?, args.engine.options());
    let located = |error| args.data.locate(error, &data);
    let mut scored = Scored {
        network,
        data: &data,
        log_likelihood: 0.0,
        approximation: None,
        cases: None,
        gradient: None,
    };
    if args.each || !args.gradient {
        let score = learn::score(network, &data, &options)?;
        score.impossible.map_or(Ok(()), Err).map_err(located)?;
        (scored.log_likelihood, scored.approximation) = (score.log_likelihood, score.approximation);
        scored.cases = args.each.then_some(score.cases);
    }
    if args.gradient {
        let Gradient { log_likelihood, approximation, leaves } =
            learn::gradient(network, &data, &options).map_err(located)?;
        learning::missing_derivatives(network, &leaves).iter().for_each(output::note);
        (scored.log_likelihood, scored.approximation, scored.gradient) =
            (log_likelihood, approximation, Some(leaves));
    }
    scored.approximation.and_then(learning::sampling_warning).into_iter().for_each(output::warn);
    match args.format.json {
        true => output::print_json(&scored.json()),
        false => output::print_unless_failed(|out| Ok(scored.write(out, &output::style())?)),
    }
}
