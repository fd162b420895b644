//! The distribution of a continuous variable, by mass per column.

use ratatui::prelude::{Buffer, Rect, Widget};

use super::{Palette, Profile};

/// One row is a sparkline. From two rows the last is the axis, and from six it has a rule.
#[derive(Clone, Copy, Debug)]
pub struct Histogram<'a> {
    pub profile: &'a Profile,
    pub baseline: Option<&'a Profile>,
    /// An observed value, marked on the axis.
    pub observed: Option<f64>,
    /// The ends of the axis. `None` shows all of the profile and the baseline.
    pub range: Option<(f64, f64)>,
    pub palette: &'a Palette,
}

impl<'a> Histogram<'a> {
    pub fn new(profile: &'a Profile, palette: &'a Palette) -> Self {
        Histogram { profile, baseline: None, observed: None, range: None, palette }
    }
}

impl Widget for Histogram<'_> {
    fn render(self, _area: Rect, _buffer: &mut Buffer) {}
}
