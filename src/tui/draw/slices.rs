//! The time axis that the band plot and the ribbon share.

use std::ops::Range;

use ratatui::prelude::{Buffer, Position, Rect};

use super::Palette;
use super::axes::Axes;
use super::pen::Pen;
use super::scale::Scale;

/// Which slices to show. They are indexed from 0 and labelled from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slices {
    pub cursor: Option<usize>,
    /// The most to show, in the page that holds the cursor. `None` shows all, many to a column if need be.
    pub span: Option<usize>,
    /// The first slice after the data.
    pub forecast: Option<usize>,
}

/// The slices on screen, spread over some columns.
#[derive(Clone, Debug)]
pub(super) struct Window(pub Range<usize>);

impl Slices {
    /// Pages overlap by half, so that the cursor stays away from their edges.
    pub(super) fn window(&self, count: usize) -> Window {
        let span = self.span.unwrap_or(count).max(1).min(count);
        let half = (span / 2).max(1);
        let start = (self.cursor.unwrap_or(0).saturating_sub(span / 4) / half * half).min(count - span);
        Window(start..start + span)
    }

    /// Draws both axes, and behind the plot the cursor and the start of the forecast.
    pub(super) fn draw(&self, window: &Window, axes: &Axes, palette: &Palette, buffer: &mut Buffer) {
        let (width, rows) = (i32::from(axes.plot.width), i32::from(axes.plot.height));
        let numbers = Scale::covering([window.0.start as f64 + 0.5, window.0.end as f64 + 0.5]);
        let mut ticks = if window.0.is_empty() { Vec::new() } else { numbers.level_ticks(width, 1.0) };
        let cursor = self.cursor.and_then(|slice| window.column(slice, width));
        if let Some(x) = cursor.filter(|_| axes.with_level_axis().height == axes.plot.height + 1) {
            ticks.retain(|tick| (tick.0 - x).abs() > tick.1.len() as i32);
        }
        axes.draw(&ticks, palette.axis, buffer);
        let Some(mut pen) = Pen::new(axes.with_level_axis(), buffer) else { return };
        let forecast = self.forecast.and_then(|slice| window.column(slice, width));
        for (x, glyph, style) in [(cursor, '│', palette.cursor), (forecast, '┊', palette.forecast)] {
            let Some(x) = x else { continue };
            for y in 0..rows {
                if pen.is_blank(x, y) {
                    pen.put(x, y, glyph, style);
                }
            }
        }
        cursor.inspect(|&x| pen.put(x, rows, '▲', palette.cursor));
    }
}

impl Window {
    /// The column of a slice's middle.
    pub fn column(&self, slice: usize, columns: i32) -> Option<i32> {
        let middle = || (2 * (slice - self.0.start) + 1) * columns as usize / (2 * self.0.len());
        self.0.contains(&slice).then(|| middle() as i32)
    }

    /// The slices in a column: at least one, unless the window is empty.
    pub fn slices(&self, column: i32, columns: i32) -> Range<usize> {
        let at = |halves: i32| self.0.start + halves as usize * self.0.len() / (2 * columns as usize);
        if self.0.len() > columns as usize {
            return at(2 * column)..at(2 * column + 2);
        }
        at(2 * column + 1)..(at(2 * column + 1) + 1).min(self.0.end)
    }

    pub fn hit(&self, plot: Rect, mouse: Position) -> Option<usize> {
        plot.contains(mouse).then(|| self.slices((mouse.x - plot.x).into(), plot.width.into()).next())?
    }
}
