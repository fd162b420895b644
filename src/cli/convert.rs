//! `sepset convert`: a model from one format to another.

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueHint;

use super::args::ModelArg;
use super::exit::Usage;
use super::output::warn;
use crate::format::{self, Format};

const EXAMPLES: &str = "\
Examples:
  sepset convert alarm.bif alarm.ron        Make a network from another tool editable
  sepset convert waste.ron waste.net        Open it in HUGIN
  sepset convert munin.bif.gz munin.xdsl.gz";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: ModelArg,
    /// The file to write: .ron, .net, .bif, .xdsl or .xmlbif, gzipped if .gz follows
    #[arg(value_name = "OUT", value_hint = ValueHint::FilePath)]
    out: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    let name = args.out.display().to_string();
    if Format::of_name(&name).is_none() {
        let advice = "end it in .ron, .net, .bif, .xdsl or .xmlbif";
        return Err(Usage(format!("cannot tell a format from the name {name}; {advice}")).into());
    }
    let loaded = args.model.load()?;
    format::save(&args.out, &loaded.network, Some(&loaded))?.iter().for_each(warn);
    Ok(())
}
