//! The one error of the library.

use std::fmt::{self, Display};

use crate::infer::InferError;
use crate::learn::LearnError;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. It displays as a message for people, whose wording may change.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    clash: Vec<String>,
}

/// The class of an [`Error`], for programs to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A bad model, name, finding, row or option, or a file that cannot be read or written.
    BadInput,
    /// The findings, or a row of data, have probability zero.
    Impossible,
    /// The answer needs more than [`Options::max_memory`](crate::Options::max_memory).
    TooLarge,
    /// The chosen engine or pass cannot answer this.
    Unsupported,
}

impl Error {
    /// The class of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// After an impossible query, a smallest set of its findings that clash, each written as
    /// [`Findings::text`](crate::Findings::text) reads it. Empty for any other error.
    pub fn clash(&self) -> &[String] {
        &self.clash
    }

    fn new(kind: ErrorKind, message: impl Display) -> Self {
        Error { kind, message: message.to_string(), clash: Vec::new() }
    }

    // These are not `From`, which would make the inner errors part of the face.
    pub(super) fn input(message: impl Display) -> Self {
        Error::new(ErrorKind::BadInput, message)
    }

    pub(super) fn clashing(message: String, clash: Vec<String>) -> Self {
        Error { kind: ErrorKind::Impossible, message, clash }
    }

    pub(super) fn inference(error: InferError) -> Self {
        let kind = match error {
            InferError::Impossible => ErrorKind::Impossible,
            InferError::TooLarge(_) => ErrorKind::TooLarge,
            InferError::Unsupported(_) | InferError::Cancelled => ErrorKind::Unsupported,
        };
        Error::new(kind, error)
    }

    pub(super) fn learning(error: LearnError) -> Self {
        match error {
            LearnError::Infer(error) => Error::inference(error),
            impossible => Error::new(ErrorKind::Impossible, impossible),
        }
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Bad input, unless the condition holds.
pub(super) fn require(condition: bool, message: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::input(message)) }
}
