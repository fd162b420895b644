//! Exact inference and learning in hybrid Bayesian networks.
//!
//! Load or build a [`Network`], give it to a [`Solver`], query that with [`Findings`], and read the
//! [`Posterior`]. [`Network::learn`] fits the parameters to [`Data`] with any gaps.
//!
//! ```
//! use sepset::{Dist, Findings, Network, Node, Options, Solver};
//!
//! let water = [(["no"], Dist::normal(1.0, 0.25)), (["yes"], Dist::normal(6.0, 4.0))];
//! let network = Network::builder()
//!     .node(Node::discrete("rain", ["no", "yes"], Dist::probs([0.8, 0.2])))
//!     .node(Node::continuous("water", Dist::table(["rain"], water)))
//!     .node(Node::continuous("gauge", Dist::linear(0.0, [("water", 1.0)], 0.1)))
//!     .build()?;
//!
//! let solver = Solver::new(&network, &Options::new())?;
//! let posterior = solver.query(&Findings::new().value("gauge", 5.2))?;
//! assert!(posterior.is_exact());
//! assert!(posterior.probability("rain=yes")? > 0.999);
//! assert!((posterior.mean("water")? - 5.22).abs() < 0.01);
//! # Ok::<(), sepset::Error>(())
//! ```
//!
//! Nothing is printed, and a bad name is an [`Error`], never a panic. Large computations use
//! rayon's current thread pool.
#![warn(missing_docs)]

mod api;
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

pub use api::{
    Columns, Data, Dist, Engine, Error, ErrorKind, Findings, Fit, Learning, Method, Network, NetworkBuilder,
    Node, Options, Posterior, Result, Row, Score, Solver,
};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

/// The `sepset` program. It is not part of the library's interface.
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    cli::run()
}
