//! A model with its series, and where they came from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};

use crate::format::csv::{Cases, Layout};
use crate::format::{self, Loaded};
use crate::infer::{Options, temporal};
use crate::learn::Data;
use crate::model::{Finding, Model, Var};

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    BuiltIn { name: &'static str, text: &'static str },
    File(PathBuf),
}

/// A CSV file.
#[derive(Clone, Debug, PartialEq)]
pub struct Sheet {
    pub source: Source,
    /// Each `VARIABLE=COLUMN`.
    pub columns: Vec<String>,
}

/// All that a document is read from.
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    pub source: Source,
    pub series: Option<Sheet>,
    /// `None` leaves it to the series, or else to the model.
    pub slices: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Document {
    pub recipe: Recipe,
    pub loaded: Loaded,
    pub model: Arc<Model>,
    /// The findings of the series, and how many rows it has.
    pub series: Arc<[Finding]>,
    pub rows: usize,
    pub warnings: Vec<String>,
}

impl Source {
    /// The file at this path or, if there is none, the built-in example of this name.
    pub fn named(path: PathBuf) -> Source {
        path.to_str().filter(|_| !path.is_file()).and_then(Source::example).unwrap_or(Source::File(path))
    }

    pub fn example(name: &str) -> Option<Source> {
        format::examples::find(name).map(|example| Source::BuiltIn { name: example.name, text: example.text })
    }

    /// The file's name without its folder.
    pub fn name(&self) -> String {
        match self {
            Source::BuiltIn { name, .. } => (*name).to_owned(),
            Source::File(path) => path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned(),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Source::BuiltIn { .. } => None,
            Source::File(path) => Some(path),
        }
    }
}

impl Sheet {
    fn open(&self, model: &Model) -> Result<Cases> {
        let first = Model::with_slices(model.network().clone(), 1);
        let layout = Layout { columns: &self.columns, series: model.slices().is_some(), sequence: None };
        Ok(match &self.source {
            Source::BuiltIn { name, text } => {
                Cases::new(((*name).to_owned(), Box::new(text.as_bytes())), &first, layout)?
            }
            Source::File(path) => {
                ensure!(path != Path::new("-"), "the workbench reads keys from standard input: name a file");
                Cases::open(path, &first, layout)?
            }
        })
    }

    /// Its rows, and notes on what was left unread.
    pub(super) fn data(&self, model: &Model) -> Result<(Data, Vec<String>)> {
        let cases = self.open(model)?;
        let notes = cases.notes();
        let data = Data::collect(&Model::with_slices(model.network().clone(), 1), cases)?;
        ensure!(data.has_values(), "{} has no values", self.source.name());
        Ok((data, notes))
    }
}

impl Recipe {
    /// A built-in model comes with its series, if it has one.
    pub fn new(source: Source) -> Self {
        let own = source.path().is_none().then(|| Source::example(&source.name().replace(".ron", ".csv")));
        let series = own.flatten().map(|source| Sheet { source, columns: Vec::new() });
        Recipe { source, series, slices: None }
    }

    /// The files on disk, the model first.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.source.path().into_iter().chain(self.series.as_ref().and_then(|sheet| sheet.source.path()))
    }
}

impl Document {
    pub fn load(recipe: Recipe, options: &Options) -> Result<Document> {
        let loaded = match &recipe.source {
            Source::BuiltIn { name, text } => format::parse(name, text.as_bytes())?,
            Source::File(path) => format::load(path)?,
        };
        let (network, mut warnings) = (&loaded.network, loaded.warnings.clone());
        ensure!(
            network.slices.is_some() || (recipe.series.is_none() && recipe.slices.is_none()),
            "a series or a number of slices needs a temporal model, and {} declares no `slices`",
            recipe.source.name()
        );
        let (mut series, mut rows) = (Vec::new(), None);
        if let Some(sheet) = &recipe.series {
            let cases = sheet.open(&Model::new(network.clone()))?;
            warnings.extend(cases.notes());
            let read = cases.into_series()?.pop().unwrap_or_default();
            let name = sheet.source.name();
            ensure!(read.slices > 0 || recipe.slices.is_some(), "{name} has no rows below its header");
            (series, rows) = (read.findings, Some(read.slices));
        }
        let slices = recipe.slices.or(rows).or(network.slices).unwrap_or(0);
        let (model, rows) = (Model::with_slices(network.clone(), slices), rows.unwrap_or(0));
        temporal::check_slices(&model, options)?;
        if slices < rows {
            warnings.push(format!("{slices} slices leave out the last {} of {rows} rows", rows - slices));
            series.retain(|finding| finding.var < model.len());
        }
        Ok(Document { recipe, loaded, model: Arc::new(model), series: series.into(), rows, warnings })
    }

    pub fn source(&self) -> &Source {
        &self.recipe.source
    }

    /// The line, from 1, that declares a variable.
    pub fn line(&self, var: Var) -> usize {
        self.loaded.node_lines.get(self.model.place(var).node).copied().unwrap_or(1)
    }

    /// Whether the two differ only in comments, layout or place.
    pub(super) fn means_the_same(&self, other: &Document) -> bool {
        self.model.network() == other.model.network()
            && self.model.slices() == other.model.slices()
            && self.series == other.series
    }
}
