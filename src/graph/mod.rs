//! Moralisation, triangulation and junction trees. Vertices are indices; no probabilities here.

mod junction;

pub use junction::{Clique, JunctionTree, Structure};
