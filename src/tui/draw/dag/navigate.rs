//! Moving about a layout by key and by mouse.

use std::ops::Range;

use ratatui::layout::{Position, Rect, Size};

use super::Layout;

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
    /// The node that an arrow key leads to. Left and right stay in the layer. Up and down go to the next layer,
    /// to the nearest parent or child there if it has one.
    pub fn step(&self, from: usize, direction: Direction) -> Option<usize> {
        let from = *self.index.get(&from)?;
        let layer = self.nodes[from].layer;
        let row = &self.layers[layer].nodes;
        let position = row.iter().position(|&node| node == from)?;
        let centre = |node: usize| self.nodes[node].columns.start + self.nodes[node].columns.end;
        let distance = |&&node: &&usize| {
            (!self.feeds(from, node) && !self.feeds(node, from), (centre(node) - centre(from)).abs())
        };
        let nearest = |layer: usize| self.layers[layer].nodes.iter().min_by_key(distance);
        let to = match direction {
            Direction::Left => row.get(position.checked_sub(1)?),
            Direction::Right => row.get(position + 1),
            Direction::Up => (0..layer).rev().find_map(nearest),
            Direction::Down => (layer + 1..self.layers.len()).find_map(nearest),
        };
        Some(self.nodes[*to?].id)
    }

    /// Whether an arc joins two positions in `nodes`.
    pub(super) fn feeds(&self, parent: usize, child: usize) -> bool {
        let mut wires = self.nodes[child].inlets.iter().map(|&path| self.wires[self.paths[path].wire]);
        wires.any(|wire| wire.source == parent && wire.kind.is_directed())
    }

    /// The node under the mouse, when drawn in `area`.
    pub fn hit(&self, viewport: Viewport, area: Rect, mouse: Position) -> Option<usize> {
        if !area.contains(mouse) {
            return None;
        }
        let origin = self.origin(viewport, area.as_size());
        let (x, y) = (origin.x + i32::from(mouse.x - area.x), origin.y + i32::from(mouse.y - area.y));
        let layer = &self.layers[self.layers.binary_search_by_key(&y, |layer| layer.y).ok()?];
        let mut nodes = layer.nodes.iter().map(|&node| &self.nodes[node]);
        nodes.find(|node| (node.columns.start..=node.columns.end).contains(&x)).map(|node| node.id)
    }

    /// Moved just enough to show a node with some room around it; centred on it if it was far away.
    pub fn reveal(&self, viewport: Viewport, panel: Size, node: usize) -> Viewport {
        let viewport = self.pan(viewport, panel, 0, 0);
        let Some(node) = self.index.get(&node).map(|&node| &self.nodes[node]) else { return viewport };
        let y = self.layers[node.layer].y;
        let x = show(viewport.x, panel.width.into(), node.columns.start..node.columns.end + 1);
        self.pan(Viewport { x, y: show(viewport.y, panel.height.into(), y..y + 1) }, panel, 0, 0)
    }

    /// Moved by columns and rows, up to the edges.
    pub fn pan(&self, viewport: Viewport, panel: Size, dx: i32, dy: i32) -> Viewport {
        let (spare_x, spare_y) = self.overflow(panel);
        Viewport {
            x: viewport.x.saturating_add(dx).clamp(0, spare_x.max(0)),
            y: viewport.y.saturating_add(dy).clamp(0, spare_y.max(0)),
        }
    }

    /// What is really at the top left: a layout smaller than the panel is centred.
    pub(super) fn origin(&self, viewport: Viewport, panel: Size) -> Viewport {
        let ((spare_x, spare_y), Viewport { x, y }) = (self.overflow(panel), self.pan(viewport, panel, 0, 0));
        Viewport { x: x + spare_x.min(0) / 2, y: y + spare_y.min(0) / 2 }
    }

    fn overflow(&self, panel: Size) -> (i32, i32) {
        let (width, height) = self.size();
        (width as i32 - i32::from(panel.width), height as i32 - i32::from(panel.height))
    }
}

/// The start of a window of some length that shows `target`.
fn show(start: i32, length: i32, target: Range<i32>) -> i32 {
    let spare = length - target.len() as i32;
    let centred = target.start - spare / 2;
    if spare <= 0 || (centred - start).abs() > length * 3 / 4 {
        return centred;
    }
    start.clamp(target.end + spare / 4 - length, target.start - spare / 4)
}
