//! Flat tables over discrete variables, the last variable fastest, and the one kernel on them.

mod block;
mod domain;
mod layout;
mod nest;
mod ring;
mod small;
mod sweep;
#[cfg(test)]
mod tests;

pub use domain::{Domain, Projection};
pub use ring::{Max, Ring, SMALLEST, Sum, Weight};
pub use sweep::{Factor, Sweeper, Target};
