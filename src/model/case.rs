//! A row of data, as findings.

use super::Finding;

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    /// Where it stands in its source.
    pub line: usize,
    /// In a series, from 1 and again from 1 in each sequence. Otherwise 0.
    pub slice: usize,
    /// In a series they are on the variables of `slice`, which may lie beyond the model's last.
    pub findings: Vec<Finding>,
}
