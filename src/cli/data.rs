//! The data file of `score` and `learn`.

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueHint;

use super::args::ColumnArgs;
use super::exit::{Impossible, Usage};
use super::output;
use crate::format::Loaded;
use crate::format::csv::{Cases, Layout};
use crate::learn::{Data, LearnError, Settings};
use crate::model::Model;

#[derive(clap::Args, Clone, Debug)]
pub struct DataArgs {
    /// A column per variable, with any gaps; `-` is standard input. For a temporal model, a row per slice
    #[arg(id = "data", value_name = "DATA.csv", value_hint = ValueHint::FilePath)]
    pub path: PathBuf,
    #[command(flatten)]
    columns: ColumnArgs,
    /// The column that tells several series apart
    #[arg(long, value_name = "COLUMN")]
    sequence: Option<String>,
}

impl DataArgs {
    pub fn read(&self, loaded: &Loaded) -> Result<Data> {
        if self.sequence.is_some() && loaded.network.slices.is_none() {
            return Err(
                Usage("--sequence needs a temporal model, and this one has no `slices`".into()).into()
            );
        }
        let model = Model::with_slices(loaded.network.clone(), 1);
        let (series, sequence) = (model.slices().is_some(), self.sequence.as_deref());
        let cases =
            Cases::open(&self.path, &model, Layout { columns: &self.columns.columns, series, sequence })?;
        cases.notes().into_iter().for_each(output::note);
        Ok(Data::collect(&model, cases)?)
    }

    pub fn name(&self) -> String {
        if self.path.as_os_str() == "-" {
            "standard input".to_owned()
        } else {
            self.path.display().to_string()
        }
    }

    /// An error, placed in the file if a row is at fault.
    pub fn locate(&self, error: LearnError, data: &Data) -> anyhow::Error {
        match error {
            LearnError::Impossible { case, text } => {
                Impossible(format!("{}:{}: {text}", self.name(), data.line(case))).into()
            }
            LearnError::Infer(error) => error.into(),
        }
    }
}

/// Makes `--samples` count for each row.
pub fn samples_per_row(arg: clap::Arg) -> clap::Arg {
    let default: &'static str = Settings::default().options.samples.to_string().leak();
    arg.default_value(default).help("How many samples to draw for each row that has no exact answer")
}

pub fn non_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|x: &f64| (0.0..1e300).contains(x)).ok_or("write a number, 0 or more")
}

pub fn above_zero(text: &str) -> Result<f64, &'static str> {
    non_negative(text).ok().filter(|&x| x > 0.0).ok_or("write a number above 0")
}
