//! The `sepset` program, run as a user runs it.

mod support;
mod usage;
