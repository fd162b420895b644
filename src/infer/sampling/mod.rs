//! Forward sampling and likelihood weighting.

mod forward;

pub use forward::Forward;
