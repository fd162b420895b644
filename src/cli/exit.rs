//! From an error to its message and exit status.

use std::error::Error;
use std::io::{self, ErrorKind};
use std::process::ExitCode;

use super::output::{Severity, tell};
use crate::infer::{InferError, TooLarge};

/// Arguments that make no sense together, or for this model.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

/// Findings of probability zero, described.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Impossible(pub String);

/// Stopped by Ctrl-C, with what became of the work.
#[derive(Debug, thiserror::Error)]
#[error("interrupted{0}")]
pub struct Interrupted(pub String);

pub fn report(outcome: anyhow::Result<()>) -> ExitCode {
    match outcome {
        Err(error) if !error.chain().any(is_closed_pipe) => {
            tell(Severity::Error, &format!("{error:#}"));
            ExitCode::from(error.chain().find_map(status).unwrap_or(1))
        }
        _ => ExitCode::SUCCESS,
    }
}

/// For a command that has no `--collapse` to offer as a way out.
pub fn without_collapse(mut error: anyhow::Error) -> anyhow::Error {
    if let Some(InferError::TooLarge(refusal)) = error.downcast_mut() {
        refusal.temporal = false;
    }
    error
}

fn status(error: &(dyn Error + 'static)) -> Option<u8> {
    match error.downcast_ref() {
        Some(InferError::Impossible) => Some(3),
        Some(InferError::TooLarge(_)) => Some(4),
        _ if error.is::<Usage>() => Some(2),
        _ if error.is::<Impossible>() => Some(3),
        _ if error.is::<TooLarge>() => Some(4),
        _ if error.is::<Interrupted>() => Some(130),
        _ => None,
    }
}

/// A reader such as `head` has all it wants, which is no failure.
fn is_closed_pipe(error: &(dyn Error + 'static)) -> bool {
    let kind = if let Some(error) = error.downcast_ref::<serde_json::Error>() {
        error.io_error_kind()
    } else {
        error.downcast_ref().map(io::Error::kind)
    };
    kind == Some(ErrorKind::BrokenPipe)
}
