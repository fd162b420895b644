//! Exact inference and learning in hybrid Bayesian networks.
#![allow(dead_code, unused_imports)]

#[cfg(feature = "bench-internals")]
#[doc(hidden)]
pub mod bench;
mod cli;
mod explain;
mod format;
mod graph;
mod infer;
mod learn;
mod model;
mod potential;
mod report;
mod text;
mod tui;
mod workbench;

/// The `sepset` program. It is not part of the library's interface.
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    cli::run()
}

/// The key-to-frame benchmark.
#[cfg(feature = "bench-internals")]
pub mod bench_workbench {
    pub use crate::tui::bench::key_to_frame;
}
