//! A number over iterations, such as a log-likelihood.

use ratatui::prelude::{Buffer, Rect, Widget};

use super::Palette;
use super::axes::Axes;
use super::dots::Dots;
use super::pen::Pen;
use super::scale::Scale;

/// The first value is iteration 0 and the last is marked. One that is not finite leaves a gap.
#[derive(Clone, Copy, Debug)]
pub struct Curve<'a> {
    pub values: &'a [f64],
    pub palette: &'a Palette,
}

impl Widget for Curve<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let across = Scale::covering([0.0, self.values.len().saturating_sub(1).max(1) as f64]);
        let up = Scale::covering(self.values.iter().copied()).padded(0.04);
        let axes = Axes::new(area, up);
        axes.draw(&across.level_ticks(axes.plot.width.into(), 1.0), self.palette.axis, buffer);
        let Some(mut pen) = Pen::new(axes.plot, buffer) else { return };
        let (mut dots, mut last) = (Dots::new(pen.width(), pen.height()), None);
        for (iteration, &value) in self.values.iter().enumerate() {
            let dot = across.cell(iteration as f64, dots.width).zip(up.cell(value, dots.height));
            dot.inspect(|&dot| dots.line(last.unwrap_or(dot), dot));
            last = dot;
        }
        dots.paint(&mut pen, |_| self.palette.bar);
        last.inspect(|&(x, y)| pen.put(x / 2, pen.height() - 1 - y / 4, '●', self.palette.cursor));
    }
}
