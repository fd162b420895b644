//! Moralisation, triangulation and junction trees. Vertices are indices; no probabilities here.

mod elimination;
mod greedy;
mod junction;
mod search;
mod separation;
#[cfg(test)]
mod tests;
mod triangulate;
mod undirected;

pub use junction::{Clique, JunctionTree, Structure};
pub use separation::d_separated;
