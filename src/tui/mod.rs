//! The workbench on a terminal: keys, panels and themes.

pub mod draw;

use std::path::PathBuf;

use crate::infer::Options;

/// What the command line asks the workbench to open.
#[derive(Clone, Debug, Default)]
pub struct Launch {
    /// `None` opens the built-in waste incinerator.
    pub model: Option<PathBuf>,
    pub findings: Vec<String>,
    pub scenario: Option<String>,
    /// A built-in theme's name, or a path.
    pub theme: Option<String>,
    pub ascii: bool,
    pub options: Options,
}

pub fn run(_launch: Launch) -> anyhow::Result<()> {
    todo!()
}
