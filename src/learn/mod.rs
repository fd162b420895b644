//! Likelihood, gradients and fitting.
