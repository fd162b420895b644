//! A continuous variable across slices.

use ratatui::prelude::{Buffer, Color, Position, Rect, Style, Widget};

use super::axes::Axes;
use super::dots::Dots;
use super::pen::Pen;
use super::scale::Scale;
use super::slices::Window;
use super::{Palette, Slices};
use crate::infer::Moments;

/// The mean as a line, in a band of two standard deviations either side.
/// A column that holds many slices shows their extremes, so no outlier is lost.
#[derive(Clone, Copy, Debug)]
pub struct BandPlot<'a> {
    /// One per slice.
    pub moments: &'a [Moments],
    /// Its mean is dotted. May be empty.
    pub baseline: &'a [Moments],
    /// Slices and values.
    pub observations: &'a [(usize, f64)],
    pub slices: Slices,
    pub palette: &'a Palette,
}

/// The least and the greatest of some values.
type Extent = (f64, f64);

const NOTHING: Extent = (f64::INFINITY, f64::NEG_INFINITY);

fn band(moments: &Moments) -> Extent {
    let reach = 2.0 * moments.variance.max(0.0).sqrt();
    (moments.mean - reach, moments.mean + reach)
}

fn mean(moments: &Moments) -> Extent {
    (moments.mean, moments.mean)
}

fn union(a: Extent, b: Extent) -> Extent {
    if b.0.is_finite() && b.1.is_finite() { (a.0.min(b.0), a.1.max(b.1)) } else { a }
}

/// What a series spans in each of some columns. With columns to spare, it runs straight between slices.
fn extents(
    series: &[Moments],
    window: &Window,
    columns: i32,
    of: impl Fn(&Moments) -> Extent,
) -> Vec<Extent> {
    let (first, count) = (window.0.start, window.0.len());
    let column = |column: i32| {
        if count >= columns as usize {
            return series.get(window.slices(column, columns))?.iter().map(&of).fold(NOTHING, union).into();
        }
        let at = (f64::from(column) + 0.5) / f64::from(columns) * count as f64 - 0.5;
        let at = at.min(count as f64 - 1.0).max(0.0);
        let (a, b) = (of(series.get(first + at as usize)?), of(series.get(first + at.ceil() as usize)?));
        Some((a.0 + (b.0 - a.0) * at.fract(), a.1 + (b.1 - a.1) * at.fract()))
    };
    (0..columns).map(|x| column(x).unwrap_or(NOTHING)).collect()
}

impl BandPlot<'_> {
    /// The slice under the mouse, when drawn in `area`.
    pub fn hit(&self, area: Rect, mouse: Position) -> Option<usize> {
        let window = self.slices.window(self.moments.len());
        window.hit(Axes::new(area, self.scale(&window)).with_level_axis(), mouse)
    }

    fn seen(&self, window: &Window) -> impl Iterator<Item = (usize, f64)> {
        self.observations.iter().copied().filter(|(slice, _)| window.0.contains(slice))
    }

    fn scale(&self, window: &Window) -> Scale {
        let bands = self.moments[window.0.clone()].iter().map(band);
        let (low, high) = bands.chain(self.seen(window).map(|(_, x)| (x, x))).fold(NOTHING, union);
        Scale::covering([low, high]).padded(0.02)
    }

    /// Filled to an eighth of a cell where there is a colour for it, and otherwise stippled.
    fn draw_band(&self, window: &Window, scale: Scale, pen: &mut Pen) {
        let (height, style) = (pen.height(), self.palette.band);
        let mut stipple = Dots::new(pen.width(), height);
        for (x, (low, high)) in self.band_eighths(window, scale, pen) {
            let Some(colour) = style.fg.filter(|&colour| colour != Color::Reset) else {
                (low / 2..=high / 2).step_by(2).chain([high / 2]).for_each(|y| stipple.set(2 * x, y));
                continue;
            };
            for row in low / 8..=high / 8 {
                match (height - row, low - 8 * row, high + 1 - 8 * row) {
                    (ground, ..=0, 8..) => pen.put(x, ground - 1, ' ', Style::new().bg(colour)),
                    (ground, ..=0, top) => pen.column(x, ground, top, style),
                    (ground, bottom, 8..) => pen.column(x, ground, bottom, style.reversed()),
                    _ => {}
                }
            }
        }
        stipple.paint(pen, |_| style);
    }

    /// A cell holds a block or dots but not both, so under a mark a cell that is mostly band is filled whole.
    /// A band thinner than a cell is left alone, since that would double it.
    fn fill_behind_marks(&self, window: &Window, scale: Scale, pen: &mut Pen) {
        let Some(colour) = self.palette.band.fg.filter(|&colour| colour != Color::Reset) else { return };
        let (height, bands) = (pen.height(), self.band_eighths(window, scale, pen));
        for (x, (low, high)) in bands.into_iter().filter(|(_, (low, high))| high - low >= 7) {
            for row in (low / 8..=high / 8).filter(|row| (high + 1).min(8 * row + 8) - low.max(8 * row) >= 4)
            {
                pen.shade_mark(x, height - 1 - row, colour);
            }
        }
    }

    /// By column, the lowest and the highest eighth of a cell that the band covers.
    fn band_eighths(&self, window: &Window, scale: Scale, pen: &Pen) -> Vec<(i32, (i32, i32))> {
        let eighth = |value| scale.nearest_cell(value, 8 * pen.height());
        let bands = (0..).zip(extents(self.moments, window, pen.width(), band));
        bands
            .filter(|(_, (low, high))| low <= high)
            .map(|(x, (low, high))| (x, (eighth(low), eighth(high))))
            .collect()
    }

    fn draw_curves(&self, window: &Window, scale: Scale, pen: &mut Pen) {
        let (width, height, palette) = (pen.width(), pen.height(), self.palette);
        let heights = |(low, high): Extent| {
            (low <= high).then(|| (scale.nearest_cell(low, 4 * height), scale.nearest_cell(high, 4 * height)))
        };
        let [mut before, mut line] = [(); 2].map(|()| Dots::new(width, height));
        for (x, (low, high)) in (0..).zip(extents(self.baseline, window, width, mean)) {
            scale.cell(low.midpoint(high), 4 * height).inspect(|&y| before.set(2 * x + 1, y));
        }
        let mut last = None;
        for (x, extent) in (0..).zip(extents(self.moments, window, 2 * width, mean)) {
            let span = heights(extent);
            if let Some((low, high)) = span {
                let (last_low, last_high) = last.unwrap_or((low, high));
                line.line((x, low.min(last_high + 1)), (x, high.max(last_low - 1)));
            }
            last = span;
        }
        let is_forecast =
            |x| self.slices.forecast.is_some_and(|first| window.slices(x, width).start >= first);
        before.paint(pen, |_| palette.baseline);
        line.paint(pen, |x| if is_forecast(x) { palette.forecast } else { palette.bar });
    }

    /// Where they crowd, they are small and leave the mean in sight.
    fn draw_observations(&self, window: &Window, scale: Scale, pen: &mut Pen) {
        let (width, height) = (pen.width(), pen.height());
        let mut crowd = Dots::new(width, height);
        for (slice, value) in self.seen(window) {
            let (Some(x), Some(y)) = (window.column(slice, 2 * width), scale.cell(value, 4 * height)) else {
                continue;
            };
            if window.0.len() <= 2 * width as usize {
                pen.put(x / 2, height - 1 - y / 4, '•', self.palette.observed);
            } else {
                crowd.set(x, y);
            }
        }
        crowd.paint_behind(pen, self.palette.observed);
    }
}

impl Widget for BandPlot<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let window = self.slices.window(self.moments.len());
        let scale = self.scale(&window);
        let axes = Axes::new(area, scale);
        if let Some(mut pen) = Pen::new(axes.plot, buffer) {
            self.draw_band(&window, scale, &mut pen);
            self.draw_curves(&window, scale, &mut pen);
            self.draw_observations(&window, scale, &mut pen);
            self.fill_behind_marks(&window, scale, &mut pen);
        }
        self.slices.draw(&window, &axes, self.palette, buffer);
    }
}
