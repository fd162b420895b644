//! The algebras: tables, CG potentials and region-partitioned potentials.

mod chain;
mod log_weight;
pub mod rp;
pub mod table;

pub use chain::{Chain, Likelihood};
pub use log_weight::LogWeight;
pub use table::{Domain, Projection};
