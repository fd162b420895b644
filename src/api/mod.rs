//! The library's face. Whatever is public here is promised for good, so each type wraps its inner one.

mod build;
mod data;
mod dist;
mod error;
mod findings;
mod learning;
mod network;
mod options;
mod posterior;
mod solver;

pub use build::{NetworkBuilder, Node};
pub use data::{Columns, Data, Row};
pub use dist::Dist;
pub use error::{Error, ErrorKind, Result};
pub use findings::Findings;
pub use learning::{Fit, Learning, Method, Score};
pub use network::Network;
pub use options::{Engine, Options};
pub use posterior::Posterior;
pub use solver::Solver;

fn strings(items: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    items.into_iter().map(Into::into).collect()
}
