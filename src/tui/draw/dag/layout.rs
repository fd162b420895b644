//! A graph with its places and routes.

use ratatui::layout::{Position, Rect, Size};

use super::Graph;

/// Made off the drawing thread. Nodes are always named by their index in the whole graph.
#[derive(Clone, Debug, Default)]
pub struct Layout {}

/// The cell of a layout that is at the top left of the panel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Viewport {
    pub x: i32,
    pub y: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
    Left,
    Right,
}

impl Layout {
    /// The whole graph. It keeps within `width` columns where it can.
    pub fn new(_graph: &Graph, _width: u16) -> Self {
        Layout {}
    }

    /// A node with all its parents and children, and as much beyond them as suits a panel of this size.
    pub fn around(_graph: &Graph, _centre: usize, _panel: Size) -> Self {
        Layout {}
    }

    /// Columns and rows.
    pub fn size(&self) -> (usize, usize) {
        (0, 0)
    }

    pub fn contains(&self, _node: usize) -> bool {
        false
    }

    /// The node that an arrow key leads to.
    pub fn step(&self, _from: usize, _direction: Direction) -> Option<usize> {
        None
    }

    /// The node under the mouse, when drawn in `area`.
    pub fn hit(&self, _viewport: Viewport, _area: Rect, _mouse: Position) -> Option<usize> {
        None
    }

    /// Moved just enough to show a node with some room around it; centred on it if it was far away.
    pub fn reveal(&self, viewport: Viewport, _panel: Size, _node: usize) -> Viewport {
        viewport
    }

    /// Moved by columns and rows, up to the edges.
    pub fn pan(&self, viewport: Viewport, _panel: Size, _dx: i32, _dy: i32) -> Viewport {
        viewport
    }
}
