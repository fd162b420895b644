//! One layer of Braille dots, two across and four up in each cell.

use ratatui::style::Style;
use ratatui::symbols::braille::BRAILLE;

use super::pen::Pen;

/// Dots are counted from the bottom left.
pub struct Dots {
    pub width: i32,
    pub height: i32,
    cells: Vec<u8>,
}

impl Dots {
    pub fn new(columns: i32, rows: i32) -> Self {
        Dots { width: 2 * columns, height: 4 * rows, cells: vec![0; (columns * rows) as usize] }
    }

    pub fn set(&mut self, x: i32, y: i32) {
        if (0..self.width).contains(&x) && (0..self.height).contains(&y) {
            let down = self.height - 1 - y;
            self.cells[(down / 4 * (self.width / 2) + x / 2) as usize] |= 1 << (down % 4 * 2 + x % 2);
        }
    }

    pub fn line(&mut self, from: (i32, i32), to: (i32, i32)) {
        let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs()).max(1);
        for step in 0..=steps {
            let along =
                |a: i32, b: i32| a + (f64::from(b - a) * f64::from(step) / f64::from(steps)).round() as i32;
            self.set(along(from.0, to.0), along(from.1, to.1));
        }
    }

    /// Draws the inked cells at the pen's corner, in a style for each column.
    pub fn paint(&self, pen: &mut Pen, style: impl Fn(i32) -> Style) {
        self.inked().for_each(|(x, y, glyph)| pen.put(x, y, glyph, style(x)));
    }

    /// Draws only in cells that are still blank.
    pub fn paint_behind(&self, pen: &mut Pen, style: Style) {
        for (x, y, glyph) in self.inked() {
            if pen.is_blank(x, y) {
                pen.put(x, y, glyph, style);
            }
        }
    }

    fn inked(&self) -> impl Iterator<Item = (i32, i32, char)> {
        let columns = self.width / 2;
        let inked = (0..).zip(&self.cells).filter(|cell| *cell.1 != 0);
        inked.map(move |(index, &bits)| (index % columns, index / columns, BRAILLE[usize::from(bits)]))
    }
}
