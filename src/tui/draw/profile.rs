//! A mixture reduced to what drawing needs.

use crate::infer::Mixture;

/// Costly to make and cheap to draw, at any size and over any range.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profile {}

impl Profile {
    pub fn new(_mixture: &Mixture) -> Self {
        Profile {}
    }
}
