//! Text and numbers for people, shared by every other folder.

mod columns;
mod numbers;

pub use columns::{center, clean, fit, pad, pad_left, truncate, width};
pub use numbers::{
    decimals_for, from_ln, mean_sd, percent, plural, shortest, significant, thousands, to_resolution,
    told_apart,
};
