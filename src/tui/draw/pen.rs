//! Clipped drawing, in cells counted from the corner of an area.

use ratatui::prelude::{Buffer, Color, Rect, Style};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::text;

pub struct Pen<'a> {
    area: Rect,
    buffer: &'a mut Buffer,
}

impl<'a> Pen<'a> {
    /// `None` if there is nowhere to draw.
    pub fn new(area: Rect, buffer: &'a mut Buffer) -> Option<Self> {
        let area = area.intersection(buffer.area);
        (!area.is_empty()).then_some(Pen { area, buffer })
    }

    pub fn width(&self) -> i32 {
        self.area.width.into()
    }

    pub fn height(&self) -> i32 {
        self.area.height.into()
    }

    fn position(&self, x: i32, y: i32) -> Option<(u16, u16)> {
        let inside = (0..self.width()).contains(&x) && (0..self.height()).contains(&y);
        inside.then(|| (self.area.x + x as u16, self.area.y + y as u16))
    }

    pub fn is_blank(&self, x: i32, y: i32) -> bool {
        self.position(x, y).is_some_and(|position| self.buffer[position].symbol() == " ")
    }

    /// Replaces a cell. Its background stays unless the style has one.
    pub fn put(&mut self, x: i32, y: i32, glyph: char, style: Style) {
        self.symbol(x, y, glyph.encode_utf8(&mut [0; 4]), style);
    }

    fn symbol(&mut self, x: i32, y: i32, symbol: &str, style: Style) {
        if let Some(position) = self.position(x, y) {
            let cell = &mut self.buffer[position];
            cell.modifier = Default::default();
            cell.set_symbol(symbol).set_style(style);
        }
    }

    /// Gives a cell a background, unless it is blank or part of a bar.
    pub fn shade_mark(&mut self, x: i32, y: i32, colour: Color) {
        let Some(cell) = self.position(x, y).map(|position| &mut self.buffer[position]) else { return };
        if !cell.symbol().starts_with(|glyph| matches!(glyph, ' ' | '▁'..='█')) {
            cell.set_bg(colour);
        }
    }

    /// A bar some eighths of a cell high, standing on the top of row `ground`.
    pub fn column(&mut self, x: i32, ground: i32, eighths: i32, style: Style) {
        const EIGHTHS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
        for (y, left) in (0..ground).rev().zip((1..=eighths).rev().step_by(8)) {
            self.put(x, y, EIGHTHS[left.min(8) as usize - 1], style);
        }
    }

    /// Writes cleaned text and returns the column after it. A wide character on an edge is left out.
    pub fn text(&mut self, mut x: i32, y: i32, text: &str, style: Style) -> i32 {
        for grapheme in text::clean(text).graphemes(true) {
            let width = grapheme.width() as i32;
            (x..x + width).for_each(|x| self.symbol(x, y, " ", style));
            if width > 0 && x + width <= self.width() {
                self.symbol(x, y, grapheme, style);
            }
            x += width;
        }
        x
    }

    /// Writes text that is cut to end before column `end`.
    pub fn text_until(&mut self, x: i32, end: i32, y: i32, text: &str, style: Style) -> i32 {
        self.text(x, y, &text::truncate(text, (end - x).max(0) as usize), style)
    }
}

/// The columns that text takes.
pub fn columns(text: &str) -> i32 {
    text::width(text) as i32
}
