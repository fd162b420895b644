//! Draws the visible part of a layout.

use ratatui::prelude::{Buffer, Rect, Widget};

use super::{Layout, Viewport};
use crate::tui::draw::Palette;

/// What can change about a node without a new layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Marks {
    /// Followed by `●`.
    pub observed: bool,
    /// D-separated from the selection, or otherwise out of play.
    pub dimmed: bool,
    /// Set by an intervention: the arcs into it end in `╳`.
    pub cut: bool,
}

/// A layout smaller than the area is centred.
#[derive(Clone, Copy)]
pub struct Dag<'a> {
    pub layout: &'a Layout,
    pub viewport: Viewport,
    pub selected: Option<usize>,
    /// Asked only about what is visible.
    pub marks: &'a dyn Fn(usize) -> Marks,
    /// False for the moral graph.
    pub arrowheads: bool,
    pub palette: &'a Palette,
}

impl Widget for Dag<'_> {
    fn render(self, _area: Rect, _buffer: &mut Buffer) {}
}
