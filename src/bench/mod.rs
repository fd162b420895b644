//! Entry points for the benchmarks. Nothing here is promised to stay.

pub mod cart;
pub mod kernel;
pub mod loading;

pub use crate::tui::bench::key_to_frame;
