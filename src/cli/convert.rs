//! `sepset convert`: a model from one format to another.

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ValueHint;

use super::args::ModelArg;
use super::exit::Usage;
use super::output::warn;
use crate::format::{self, Format, Written};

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
    let target = Format::of_name(&name).ok_or_else(|| {
        Usage(format!(
            "cannot tell a format from the name {name}; end it in .ron, .net, .bif, .xdsl or .xmlbif"
        ))
    })?;
    let loaded = args.model.load()?;
    let written = match &loaded.source {
        // From RON to RON, the author's comments are worth more than a tidy layout.
        Some(source) if target == Format::Ron => Written { text: source.to_string(), warnings: Vec::new() },
        _ => format::write(&loaded.network, target)?,
    };
    format::write_atomically(&args.out, written.text).with_context(|| format!("cannot write {name}"))?;
    written.warnings.iter().for_each(warn);
    Ok(())
}
