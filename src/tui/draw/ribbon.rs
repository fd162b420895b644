//! A discrete variable across slices.

use ratatui::prelude::{Buffer, Position, Rect, Widget};

use super::axes::{Axes, axis_rows};
use super::pen::Pen;
use super::slices::Window;
use super::{Palette, Slices};
use crate::text;

/// A strip for each state, filled as high as its probability. A column that holds many slices shows their mean.
/// If there are more states than rows, those most probable over the window are shown.
#[derive(Clone, Copy, Debug)]
pub struct Ribbon<'a> {
    pub states: &'a [String],
    /// Slice after slice, a probability for each state.
    pub probabilities: &'a [f64],
    pub slices: Slices,
    pub palette: &'a Palette,
}

impl Ribbon<'_> {
    /// The slice under the mouse, when drawn in `area`.
    pub fn hit(&self, area: Rect, mouse: Position) -> Option<usize> {
        let window = self.window();
        window.hit(self.strips(area, &window).0.with_level_axis(), mouse)
    }

    fn window(&self) -> Window {
        self.slices.window(self.probabilities.len().checked_div(self.states.len()).unwrap_or(0))
    }

    fn mean(&self, state: usize, slices: std::ops::Range<usize>) -> f64 {
        let count = slices.len() as f64;
        slices.map(|slice| self.probabilities[slice * self.states.len() + state]).sum::<f64>() / count
    }

    /// The axes, the states shown from the bottom up, and the rows that each gets.
    fn strips(&self, area: Rect, window: &Window) -> (Axes, Vec<usize>, i32) {
        let rows = usize::from(area.height - axis_rows(area.height));
        let mut shown: Vec<usize> = (0..self.states.len()).collect();
        if shown.len() > rows {
            shown.sort_by_cached_key(|&state| -(1e12 * self.mean(state, window.0.clone())) as i64);
            shown.truncate(rows);
        }
        shown.sort_unstable_by(|a, b| b.cmp(a));
        let each = (rows / shown.len().max(1)) as i32;
        let label =
            |state: usize| text::truncate(&self.states[state], usize::from(area.width / 4)).into_owned();
        let ticks = (0..).zip(&shown).map(|(strip, &state)| (strip * each, label(state))).collect();
        (Axes::with_ticks(area, ticks), shown, each)
    }
}

impl Widget for Ribbon<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let window = self.window();
        let (axes, shown, each) = self.strips(area, &window);
        if let Some(mut pen) = Pen::new(axes.plot, buffer) {
            // The top eighth stays empty, to part a strip from the next.
            let full = f64::from(8 * each - 1);
            for (strip, state) in (0..).zip(shown) {
                for x in 0..pen.width() {
                    let eighths =
                        (self.mean(state, window.slices(x, pen.width())).clamp(0.0, 1.0) * full).round();
                    pen.column(x, pen.height() - strip * each, eighths as i32, self.palette.nth(state));
                }
            }
        }
        self.slices.draw(&window, &axes, self.palette, buffer);
    }
}
