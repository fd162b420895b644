//! Moralisation, triangulation and junction trees. Vertices are indices; no probabilities here.

mod junction;
mod separation;

pub use junction::{Clique, JunctionTree, Structure};
pub use separation::d_separated;
