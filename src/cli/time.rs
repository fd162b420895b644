//! The arguments that unroll a temporal model.

use anyhow::Result;

use super::args::{FindingArgs, positive};
use super::question::Question;
use crate::format::Loaded;
use crate::infer::Options;
use crate::model::Model;

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Time")]
pub struct SeriesArgs {
    /// The number of slices; more than the series has rows makes a forecast
    #[arg(long, value_name = "N", value_parser = positive)]
    pub slices: Option<usize>,
}

impl SeriesArgs {
    pub fn question(&self, loaded: &Loaded, findings: &FindingArgs, options: Options) -> Result<Question> {
        let slices = self.slices.or(loaded.network.slices).unwrap_or(0);
        Question::new(Model::with_slices(loaded.network.clone(), slices), findings, options)
    }
}
