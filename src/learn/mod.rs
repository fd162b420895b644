//! Likelihood, gradients and fitting.
//!
//! One pass over the data yields each leaf's expected sufficient statistics. The gradient and the
//! M step are both read from them.

mod arma;
mod data;
mod edges;
mod em;
mod expectation;
mod families;
mod family;
mod fit;
mod incremental;
mod labels;
mod lbfgs;
mod notes;
mod objective;
mod parameters;
mod patterns;
mod report;
mod scatter;
mod score;
mod search;
mod spread;
mod start;
mod statistics;
#[cfg(test)]
mod tests;

pub use arma::Arma;
pub use data::Data;
pub use expectation::Approximation;
pub use families::{gated_statistics, statistics_of};
pub use fit::{Fit, Method, Settings, Stop, fit};
pub use notes::Concern;
pub use objective::Prior;
pub use parameters::Parameters;
pub use report::{LeafName, LeafReport, Parameter, leaves};
pub use score::{Gradient, LearnError, gradient, mend_zeros, score};
pub use search::Progress;
pub use statistics::Statistics;
