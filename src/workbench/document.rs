//! A model and where it came from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::format::{self, LoadError};
use crate::model::{Model, Var};

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    BuiltIn { name: &'static str, text: &'static str },
    File(PathBuf),
}

#[derive(Clone, Debug)]
pub struct Document {
    pub source: Source,
    pub model: Arc<Model>,
    pub warnings: Vec<String>,
    pub(super) node_lines: Vec<usize>,
}

impl Source {
    /// The built-in example of this name.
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

impl Document {
    pub fn load(source: Source) -> Result<Document, LoadError> {
        let loaded = match &source {
            Source::BuiltIn { name, text } => format::parse(name, text.as_bytes())?,
            Source::File(path) => format::load(path)?,
        };
        let model = Arc::new(Model::new(loaded.network));
        Ok(Document { source, model, warnings: loaded.warnings, node_lines: loaded.node_lines })
    }

    /// The line, from 1, that declares a variable.
    pub fn line(&self, var: Var) -> usize {
        self.node_lines.get(self.model.place(var).node).copied().unwrap_or(1)
    }
}
