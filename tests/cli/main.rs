//! The `sepset` program, run as a user runs it.

mod convert;
mod support;
mod usage;
