//! The `sepset` program, run as a user runs it.

mod batch;
mod convert;
mod explain;
mod learning;
mod query;
mod support;
mod time;
mod usage;
