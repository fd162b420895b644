//! Labelled axes around a plot.

use ratatui::prelude::{Buffer, Rect, Style};

use super::pen::{Pen, columns};
use super::scale::{Scale, Tick};

/// Centres labels under their ticks in row `y`, leaving out any that would touch the one before.
pub fn level_labels(pen: &mut Pen, y: i32, ticks: &[Tick], style: Style) {
    let mut free = 0;
    for (cell, label) in ticks {
        let width = columns(label);
        let x = (cell - width / 2).max(0).min(pen.width() - width);
        if x >= free {
            free = pen.text(x, y, label, style) + 1;
        }
    }
}

/// Takes the `rows` at the bottom: labels alone if one, and a rule above them if two.
pub fn level_axis(pen: &mut Pen, rows: i32, ticks: &[Tick], style: Style) {
    let y = pen.height() - rows;
    if rows == 2 {
        (0..pen.width()).for_each(|x| pen.put(x, y, '─', style));
        ticks.iter().for_each(|tick| pen.put(tick.0, y, '┬', style));
    }
    if rows > 0 {
        level_labels(pen, pen.height() - 1, ticks, style);
    }
}

/// The rows that a level axis takes from a widget of some height.
pub fn axis_rows(height: u16) -> u16 {
    u16::from(height >= 2) + u16::from(height >= 6)
}

/// An area split into a plot and its two axes, which give way when room is short.
pub struct Axes {
    area: Rect,
    pub plot: Rect,
    upright: Vec<Tick>,
}

impl Axes {
    pub fn new(area: Rect, y: Scale) -> Self {
        Axes::with_ticks(area, y.upright_ticks((area.height - axis_rows(area.height)).into()))
    }

    pub fn with_ticks(area: Rect, mut upright: Vec<Tick>) -> Self {
        let mut gutter = upright.iter().map(|tick| columns(&tick.1) as u16 + 1).max().unwrap_or(0);
        if gutter > area.width / 2 || area.height < 3 {
            (gutter, upright) = (0, Vec::new());
        }
        let height = area.height - axis_rows(area.height);
        Axes { area, plot: Rect::new(area.x + gutter, area.y, area.width - gutter, height), upright }
    }

    /// The plot with the level axis under it.
    pub fn with_level_axis(&self) -> Rect {
        Rect { height: self.area.height, ..self.plot }
    }

    pub fn draw(&self, level: &[Tick], style: Style, buffer: &mut Buffer) {
        let rows = i32::from(self.area.height - self.plot.height);
        if let Some(mut pen) = Pen::new(self.with_level_axis(), buffer) {
            level_axis(&mut pen, rows, level, style);
        }
        let Some(mut pen) = Pen::new(self.area, buffer) else { return };
        let (rule, height) = (i32::from(self.plot.x - self.area.x) - 1, i32::from(self.plot.height));
        (0..height).for_each(|y| pen.put(rule, y, '│', style));
        if rows == 2 {
            pen.put(rule, height, '╰', style);
        }
        for (cell, label) in &self.upright {
            pen.text(rule - columns(label), height - 1 - cell, label, style);
            pen.put(rule, height - 1 - cell, '┤', style);
        }
    }
}

/// Where there is room, writes `↑ y  → x` and a remark in the first row, and returns the rest of the area.
pub fn titled(area: Rect, [x, y]: [&str; 2], remark: &str, styles: [Style; 2], buffer: &mut Buffer) -> Rect {
    let Some(mut pen) = Pen::new(area, buffer).filter(|pen| pen.height() >= 5) else { return area };
    let end = pen.text_until(0, pen.width(), 0, &format!("↑ {y}  → {x}"), styles[0]);
    if end + 2 + columns(remark) <= pen.width() {
        pen.text(pen.width() - columns(remark), 0, remark, styles[1]);
    }
    Rect { y: area.y + 1, height: area.height - 1, ..area }
}
