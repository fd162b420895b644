//! The algebras: tables, CG potentials and region-partitioned potentials.

mod log_weight;

pub use log_weight::LogWeight;
