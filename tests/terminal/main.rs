//! The real binary in a pseudo-terminal.
#![cfg(unix)]

mod restoring;
mod session;
mod story;
