//! The arguments that unroll a temporal model and give it a series.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::ValueHint;

use super::args::{ColumnArgs, FindingArgs, positive};
use super::exit::Usage;
use super::output::note;
use super::question::Question;
use crate::format::Loaded;
use crate::format::csv::{Cases, Layout};
use crate::infer::Options;
use crate::infer::temporal::{Pass, check_slices};
use crate::model::Model;

#[derive(clap::Args, Clone, Copy, Debug, Default)]
pub struct SlicesArg {
    /// The number of slices of a temporal model; more than the series has rows makes a forecast
    #[arg(long, value_name = "N", value_parser = positive)]
    pub slices: Option<usize>,
}

impl SlicesArg {
    /// The model unrolled as far as asked, or else to `rows`, or else as its file says.
    pub fn model(&self, loaded: &Loaded, rows: Option<usize>, options: &Options) -> Result<Model> {
        if self.slices.is_some() {
            require_temporal(loaded, "--slices")?;
        }
        let slices = self.slices.or(rows).or(loaded.network.slices).unwrap_or(0);
        let model = Model::with_slices(loaded.network.clone(), slices);
        check_slices(&model, options)
            .with_context(|| format!("{slices} slices are too many to hold at once"))?;
        Ok(model)
    }
}

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Time")]
pub struct SeriesArgs {
    /// A CSV file whose row t holds the findings of slice t; - is standard input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub series: Option<PathBuf>,
    #[command(flatten)]
    pub columns: ColumnArgs,
    #[command(flatten)]
    pub slices: SlicesArg,
}

impl SeriesArgs {
    /// The findings are those of the series, then those of the arguments.
    pub fn question(&self, loaded: &Loaded, findings: &FindingArgs, options: Options) -> Result<Question> {
        let Some(path) = &self.series else {
            if !self.columns.columns.is_empty() {
                bail!(Usage("--column names a column of the file given by --series".into()));
            }
            return Question::new(self.slices.model(loaded, None, &options)?, findings, options);
        };
        let mut series = self.open(loaded, path)?.into_series()?.pop().unwrap_or_default();
        if series.slices == 0 && self.slices.slices.is_none() {
            bail!("{} has no rows below its header", path.display());
        }
        let model = self.slices.model(loaded, Some(series.slices), &options)?;
        if let Some(slices) = self.slices.slices.filter(|&slices| slices < series.slices) {
            note(format!(
                "--slices {slices} leaves out the last {} of {} rows",
                series.slices - slices,
                series.slices
            ));
            series.findings.retain(|finding| finding.var < model.len());
        }
        let mut question = Question::new(model, findings, options)?;
        series.findings.append(&mut question.findings);
        Ok(Question { findings: series.findings, ..question })
    }

    /// Opens the series and prints its notes.
    pub fn open(&self, loaded: &Loaded, path: &Path) -> Result<Cases> {
        require_temporal(loaded, "--series")?;
        let layout = Layout { columns: &self.columns.columns, series: true, ..Layout::default() };
        let cases = Cases::open(path, &Model::with_slices(loaded.network.clone(), 1), layout)?;
        cases.notes().iter().for_each(note);
        Ok(cases)
    }
}

#[derive(clap::Args, Clone, Copy, Debug, Default)]
#[command(next_help_heading = "Time")]
pub struct PassArgs {
    /// Condition each slice on the findings up to that slice only
    #[arg(long)]
    pub filter: bool,
    /// Approximate a switching model, keeping K Gaussians per configuration between slices
    #[arg(long, value_name = "K", value_parser = positive)]
    pub collapse: Option<usize>,
}

impl PassArgs {
    pub fn pass(&self, loaded: &Loaded) -> Result<Pass, Usage> {
        let pass = Pass { filter: self.filter, collapse: self.collapse };
        if pass != Pass::default() {
            require_temporal(loaded, if self.filter { "--filter" } else { "--collapse" })?;
        }
        Ok(pass)
    }
}

fn require_temporal(loaded: &Loaded, flag: &str) -> Result<(), Usage> {
    let advice = || Usage(format!("{flag} needs a temporal model, and this one declares no `slices`"));
    loaded.network.slices.map(drop).ok_or_else(advice)
}
