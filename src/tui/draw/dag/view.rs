//! Draws the visible part of a layout.

use std::ops::RangeInclusive;

use ratatui::prelude::{Buffer, Rect, Size, Style, Widget};

use super::layout::{Layer, Vertical};
use super::lines::{Arms, glyph};
use super::{EdgeKind, Layout, Shape, Viewport};
use crate::text;
use crate::tui::draw::Palette;
use crate::tui::draw::pen::Pen;

/// What can change about a node without a new layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Marks {
    /// Followed by `●`.
    pub observed: bool,
    /// D-separated from the selection, or otherwise out of play: its brackets become `∙`.
    pub dimmed: bool,
    /// Set by an intervention: the arcs into it end in `╳`.
    pub cut: bool,
}

/// A layout smaller than the area is centred. The selection's edges are heavy.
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

/// What the wires leave in one cell.
#[derive(Clone, Copy, Default)]
struct Ink {
    arms: Arms,
    /// The wire of the upright arms, and of the level ones.
    wires: [u32; 2],
}

/// The visible cells, in the coordinates of the layout.
struct Sheet {
    origin: Viewport,
    width: i32,
    height: i32,
    cells: Vec<Ink>,
}

impl Sheet {
    fn columns(&self) -> RangeInclusive<i32> {
        self.origin.x..=self.origin.x + self.width - 1
    }

    /// An upright or level line.
    fn line(&mut self, a: (i32, i32), b: (i32, i32), wire: usize, weight: u8) {
        let (left, right) = (a.0.min(b.0) - self.origin.x, a.0.max(b.0) - self.origin.x);
        let (top, bottom) = (a.1.min(b.1) - self.origin.y, a.1.max(b.1) - self.origin.y);
        for y in top.max(0)..=bottom.min(self.height - 1) {
            for x in left.max(0)..=right.min(self.width - 1) {
                let ink = &mut self.cells[(y * self.width + x) as usize];
                for (arm, drawn) in [y > top, x < right, y < bottom, x > left].into_iter().enumerate() {
                    if drawn {
                        ink.arms[arm] = weight;
                        ink.wires[arm % 2] = wire as u32;
                    }
                }
            }
        }
    }

    fn verticals<'a>(&self, layer: &'a Layer) -> &'a [Vertical] {
        let before = |x: i32| layer.verticals.partition_point(|vertical| vertical.x < x);
        &layer.verticals[before(self.origin.x)..before(self.origin.x + self.width)]
    }
}

impl Ink {
    /// The wire that shows and its arms. At a crossing the upright one is on top, unless the other is heavier
    /// and does not hide where it leaves a node.
    fn shown(self, under_nodes: impl Fn() -> bool) -> (usize, Arms) {
        let [up, right, down, left] = self.arms;
        let (wire, arms) = match self.wires {
            [upright, level] if upright == level => (upright, self.arms),
            [upright, _] if up.max(down) >= left.max(right) || (up > 0 && under_nodes()) => {
                (upright, [up, 0, down, 0])
            }
            [_, level] => (level, [0, right, 0, left]),
        };
        (wire as usize, arms)
    }
}

impl Widget for Dag<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let Some(mut pen) = Pen::new(area, buffer) else { return };
        let (width, height) = (pen.width(), pen.height());
        let origin = self.layout.origin(self.viewport, Size::new(width as u16, height as u16));
        let mut sheet =
            Sheet { origin, width, height, cells: vec![Ink::default(); (width * height) as usize] };
        let layers = &self.layout.layers;
        let first = layers.partition_point(|layer| layer.y < origin.y).saturating_sub(1);
        let visible = &layers[first..layers.partition_point(|layer| layer.y < origin.y + height)];
        let selected = self.selected.and_then(|node| self.layout.index.get(&node).copied());
        visible.iter().for_each(|layer| self.trace_layer(layer, selected, &mut sheet));
        selected.inspect(|&node| self.trace_inlets(node, &mut sheet));
        for (index, ink) in (0..).zip(&sheet.cells).filter(|(_, ink)| ink.arms != [0; 4]) {
            let (wire, arms) =
                ink.shown(|| visible.iter().any(|layer| layer.y + 1 == origin.y + index / width));
            let style = self.wire_style(wire, arms.contains(&2), selected);
            pen.put(index % width, index / width, glyph(arms, self.layout.wires[wire].kind), style);
        }
        for layer in visible {
            sheet.verticals(layer).iter().for_each(|end| self.draw_head(end, selected, origin, &mut pen));
            self.draw_nodes(layer, selected, &sheet, &mut pen);
        }
    }
}

impl Dag<'_> {
    fn marks(&self, node: usize) -> Marks {
        (self.marks)(self.layout.nodes[node].id)
    }

    fn trace_layer(&self, layer: &Layer, selected: Option<usize>, sheet: &mut Sheet) {
        let weight = |wire: usize| 1 + u8::from(Some(self.layout.wires[wire].source) == selected);
        for &Vertical { wire, x, top, bottom, .. } in sheet.verticals(layer) {
            sheet.line((x, top), (x, bottom), wire, weight(wire));
        }
        let (first, last) = sheet.columns().into_inner();
        let above = (sheet.origin.y - layer.y - 1).max(0) as usize;
        for (y, track) in (layer.y + 1..).zip(&layer.tracks).skip(above).take(sheet.height as usize) {
            let from = track.partition_point(|stretch| stretch.2 < first);
            for &(wire, left, right) in track[from..].iter().take_while(|stretch| stretch.1 <= last) {
                sheet.line((left, y), (right, y), wire, weight(wire));
            }
        }
    }

    /// Makes heavy only those branches of the parents' wires that lead to the node.
    fn trace_inlets(&self, node: usize, sheet: &mut Sheet) {
        let paths = &self.layout.paths;
        for &inlet in &self.layout.nodes[node].inlets {
            for path in std::iter::successors(Some(&paths[inlet]), |path| Some(&paths[path.previous?])) {
                path.corners.windows(2).for_each(|ends| sheet.line(ends[0], ends[1], path.wire, 2));
            }
        }
    }

    fn wire_style(&self, wire: usize, heavy: bool, selected: Option<usize>) -> Style {
        let (wire, palette) = (self.layout.wires[wire], self.palette);
        match wire.kind {
            EdgeKind::Marriage if heavy => palette.marriage.bold(),
            EdgeKind::Marriage => palette.marriage,
            EdgeKind::FillIn => palette.fill_in,
            _ if heavy && Some(wire.source) == selected => palette.child,
            _ if heavy => palette.parent,
            _ => palette.arc,
        }
    }

    fn draw_head(&self, end: &Vertical, selected: Option<usize>, origin: Viewport, pen: &mut Pen) {
        let wire = self.layout.wires[end.wire];
        let Some(head) = end.head.filter(|_| wire.kind.is_directed()) else { return };
        let style = self.wire_style(end.wire, [Some(head), Some(wire.source)].contains(&selected), selected);
        let (glyph, style) = match wire.kind {
            _ if self.marks(head).cut => ('╳', self.palette.cut),
            _ if !self.arrowheads => return,
            EdgeKind::Lagged => ('▽', style),
            _ => ('▼', style),
        };
        pen.put(end.x - origin.x, end.bottom - 1 - origin.y, glyph, style);
    }

    fn draw_nodes(&self, layer: &Layer, selected: Option<usize>, sheet: &Sheet, pen: &mut Pen) {
        let (nodes, (first, last)) = (&self.layout.nodes, sheet.columns().into_inner());
        let y = layer.y - sheet.origin.y;
        let end = |node: usize| nodes[node].columns.end + nodes[node].hidden.len() as i32;
        let from = layer.nodes.partition_point(|&node| end(node) < first);
        for &index in layer.nodes[from..].iter().take_while(|&&node| nodes[node].columns.start <= last) {
            let (node, marks) = (&nodes[index], self.marks(index));
            let (open, close) = match node.shape {
                _ if marks.dimmed => ('∙', '∙'),
                Shape::Discrete => ('[', ']'),
                Shape::Continuous => ('(', ')'),
                Shape::Vector => ('<', '>'),
            };
            let label = format!("{open}{}{close}", text::center(&node.label, node.columns.len() - 2));
            let mut x =
                pen.text(node.columns.start - first, y, &label, self.node_style(index, marks, selected));
            if marks.observed {
                x = pen.text(x, y, "●", self.palette.observed);
            }
            pen.text(x, y, &node.hidden, self.palette.axis);
        }
    }

    fn node_style(&self, node: usize, marks: Marks, selected: Option<usize>) -> Style {
        let palette = self.palette;
        let own = match self.layout.nodes[node].shape {
            _ if marks.dimmed => palette.dimmed,
            _ if marks.observed => palette.observed,
            Shape::Discrete => palette.discrete,
            Shape::Continuous | Shape::Vector => palette.continuous,
        };
        match selected {
            Some(selected) if selected == node => own.patch(palette.selected),
            _ if marks.dimmed => own,
            Some(other) if self.layout.feeds(node, other) || self.layout.feeds(other, node) => own.bold(),
            _ => own,
        }
    }
}
