//! Readers of other tools' formats. Each lists variables and full tables into one [`builder::Builder`].

pub mod bif;
mod builder;
mod expression;
pub mod net;
mod scanner;
#[cfg(test)]
mod tests;
mod variable;
mod xdsl;
pub mod xml;
mod xmlbif;
