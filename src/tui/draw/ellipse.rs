//! The covariance of two variables.

use std::f64::consts::TAU;

use ratatui::prelude::{Buffer, Rect, Widget};

use super::Palette;
use super::axes::{Axes, titled};
use super::dots::Dots;
use super::pen::Pen;
use super::scale::Scale;

/// The weak marginal of two variables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub mean: [f64; 2],
    pub variance: [f64; 2],
    pub covariance: f64,
}

/// The outlines that would hold 50% and 95% of a Gaussian. A singular covariance draws a line or a point.
#[derive(Clone, Copy, Debug)]
pub struct Ellipse<'a> {
    pub spread: Spread,
    /// Across, then up.
    pub names: [&'a str; 2],
    pub palette: &'a Palette,
}

impl Spread {
    fn correlation(&self) -> Option<f64> {
        let correlation = self.covariance / self.variance[0].sqrt() / self.variance[1].sqrt();
        correlation.is_finite().then(|| correlation.clamp(-1.0, 1.0))
    }

    /// Points around the outline that holds `mass`: the image of a circle of radius `sqrt(-2 ln(1 - mass))`.
    fn outline(&self, mass: f64, points: i32) -> impl Iterator<Item = [f64; 2]> {
        let (radius, phase) = ((-2.0 * (1.0 - mass).ln()).sqrt(), self.correlation().unwrap_or(0.0).acos());
        let along = move |axis: usize, angle: f64| {
            self.mean[axis] + radius * self.variance[axis].max(0.0).sqrt() * angle.cos()
        };
        let angles = (0..=points).map(move |point| TAU * f64::from(point) / f64::from(points));
        angles.map(move |angle| [along(0, angle), along(1, angle - phase)])
    }
}

impl Widget for Ellipse<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let (spread, palette) = (self.spread, self.palette);
        let outer = || spread.outline(0.95, 96);
        let [across, up] = [0, 1].map(|axis| Scale::covering(outer().map(|point| point[axis])).padded(0.08));
        let remark = spread.correlation().map_or(String::new(), |r| format!("50%, 95%  r = {r:.2}"));
        let axes = Axes::new(titled(area, self.names, &remark, [palette.text, palette.axis], buffer), up);
        axes.draw(&across.level_ticks(axes.plot.width.into(), 0.0), palette.axis, buffer);
        let Some(mut pen) = Pen::new(axes.plot, buffer) else { return };
        let (width, height) = (pen.width(), pen.height());
        let dot = |[x, y]: [f64; 2]| Some((across.cell(x, 2 * width)?, up.cell(y, 4 * height)?));
        for (mass, style) in [(0.5, palette.baseline), (0.95, palette.bar)] {
            let mut dots = Dots::new(width, height);
            let corners: Vec<_> = spread.outline(mass, 96).filter_map(dot).collect();
            corners.windows(2).for_each(|ends| dots.line(ends[0], ends[1]));
            dots.paint(&mut pen, |_| style);
        }
        if let Some((x, y)) = dot(spread.mean) {
            pen.put(x / 2, height - 1 - y / 4, '+', palette.cursor);
        }
    }
}
