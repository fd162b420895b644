//! A probability as a bar, in eighths of a cell.

use ratatui::style::Style;
use ratatui::text::Span;

use super::Palette;

const EIGHTHS: [char; 9] = [' ', '▏', '▎', '▍', '▌', '▋', '▊', '▉', '█'];

/// Only zero is empty and only one is full.
#[derive(Clone, Copy, Debug)]
pub struct Bar {
    pub value: f64,
    /// Where the bar ended before. It is marked if that is in another cell.
    pub baseline: Option<f64>,
    pub style: Style,
}

impl Bar {
    /// Exactly `width` columns, for a line of text.
    pub fn spans(&self, width: usize, palette: &Palette) -> Vec<Span<'static>> {
        let filled = eighths(self.value, width);
        let cells = |range: std::ops::Range<usize>| {
            let glyphs = range.map(|cell| EIGHTHS[filled.saturating_sub(8 * cell).min(8)]);
            Span::styled(glyphs.collect::<String>(), self.style)
        };
        let last_cell = |eighths: usize| eighths.saturating_sub(1) / 8;
        let mark = self.baseline.map(|before| last_cell(eighths(before, width)));
        match mark.filter(|&mark| mark != last_cell(filled)) {
            Some(mark) if mark < last_cell(filled) => {
                vec![cells(0..mark), Span::styled("┊", self.style.reversed()), cells(mark + 1..width)]
            }
            Some(mark) => vec![cells(0..mark), Span::styled("┊", palette.baseline), cells(mark + 1..width)],
            None => vec![cells(0..width)],
        }
    }
}

fn eighths(value: f64, width: usize) -> usize {
    let full = 8 * width;
    match value {
        1.0.. => full,
        _ if value > 0.0 && full > 0 => ((value * full as f64).round() as usize).clamp(1, full - 1),
        _ => 0,
    }
}
