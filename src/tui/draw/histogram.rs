//! The distribution of a continuous variable, by mass per column.

use ratatui::prelude::{Buffer, Rect, Widget};

use super::axes::{axis_rows, level_axis};
use super::dots::Dots;
use super::pen::{Pen, columns};
use super::scale::Scale;
use super::{Palette, Profile};
use crate::text;

/// One row is a sparkline. From two rows the last is the axis, and from six it has a rule.
///
/// A point mass is a spike, on a scale of its own so that it does not flatten the rest.
#[derive(Clone, Copy, Debug)]
pub struct Histogram<'a> {
    pub profile: &'a Profile,
    /// Drawn as a dotted outline, as high as the area allows.
    pub baseline: Option<&'a Profile>,
    /// An observed value, marked on the axis.
    pub observed: Option<f64>,
    /// The ends of the axis. `None` shows all of the profile and the baseline.
    pub range: Option<(f64, f64)>,
    pub palette: &'a Palette,
}

impl<'a> Histogram<'a> {
    pub fn new(profile: &'a Profile, palette: &'a Palette) -> Self {
        Histogram { profile, baseline: None, observed: None, range: None, palette }
    }

    fn scale(&self) -> Scale {
        let reach = self.baseline.into_iter().chain([self.profile]).flat_map(|profile| &profile.reach);
        match self.range {
            Some((low, high)) => Scale::covering([low, high]),
            None => Scale::covering(reach.copied().chain(self.observed)).padded(0.04),
        }
    }

    fn draw_bars(&self, masses: &[f64], top: f64, rows: i32, pen: &mut Pen) {
        for (x, &mass) in masses.iter().enumerate() {
            let least = i32::from(stands_out(masses, x));
            let eighths = ((mass / top * f64::from(8 * rows)).round() as i32).max(least);
            pen.column(x as i32, rows, eighths, self.palette.bar);
        }
    }

    fn draw_spikes(&self, scale: Scale, tallest_bar: f64, rows: i32, pen: &mut Pen) {
        let weights = spike_weights(self.profile, scale, pen.width());
        let top = weights.iter().copied().fold(tallest_bar, f64::max);
        let tip = |weight: f64| rows - ((weight / top * f64::from(rows)).ceil() as i32).max(1);
        let spikes = || (0..).zip(&weights).filter(|spike| *spike.1 > 0.0);
        let observed = self.observed.and_then(|x| scale.cell(x, pen.width()));
        for (x, &weight) in spikes() {
            let style = if Some(x) == observed { self.palette.observed } else { self.palette.spike };
            (tip(weight)..rows).for_each(|y| pen.put(x, y, '┃', style));
            if rows > 1 {
                pen.put(x, tip(weight), '●', style);
            }
        }
        // A label goes beside the tip, or as little above it as there is room.
        for (x, &weight) in spikes().filter(|spike| *spike.1 < 1.0 - 1e-12) {
            let label = text::percent(weight);
            let width = columns(&label);
            let mut places = (0..=tip(weight)).rev().flat_map(|y| [(x + 2, y), (x - 1 - width, y)]);
            let is_free =
                |&(start, y): &(i32, i32)| (start - 1..=start + width).all(|at| pen.is_blank(at, y));
            if let Some((start, y)) = places.find(is_free) {
                pen.text(start, y, &label, self.palette.spike);
            }
        }
    }

    /// On the bars' scale, unless that would cut it off or flatten it.
    fn draw_baseline(&self, baseline: &Profile, scale: Scale, top: f64, rows: i32, pen: &mut Pen) {
        let masses = baseline.masses(scale, pen.width());
        let own_top = greatest(&masses);
        let top = top.clamp(own_top, 3.0 * own_top);
        let mut dots = Dots::new(pen.width(), rows);
        for (x, &mass) in masses.iter().enumerate() {
            let level = |mass: f64| (mass / top * f64::from(4 * rows)).round() as i32;
            let own = level(mass).max(i32::from(stands_out(&masses, x)));
            let beside = [x.wrapping_sub(1), x + 1].map(|x| masses.get(x).map_or(own, |&mass| level(mass)));
            // A steep side is dotted all the way down.
            let lowest = (beside[0].min(beside[1]) + 2).min(own);
            (lowest..=own).rev().step_by(2).for_each(|y| dots.set(2 * x as i32, y - 1));
        }
        for (x, _) in (0..).zip(spike_weights(baseline, scale, pen.width())).filter(|spike| spike.1 > 0.0) {
            (0..4 * rows).step_by(2).for_each(|y| dots.set(2 * x, y));
        }
        dots.paint_behind(pen, self.palette.baseline);
    }
}

impl Widget for Histogram<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let Some(mut pen) = Pen::new(area, buffer) else { return };
        let (scale, width) = (self.scale(), pen.width());
        let axis = i32::from(axis_rows(pen.height() as u16));
        let rows = pen.height() - axis;
        let masses = self.profile.masses(scale, width);
        // The bars make room for a somewhat taller baseline, but are not flattened by a sharp one.
        let own_top = greatest(&masses);
        let top = self
            .baseline
            .map_or(own_top, |b| greatest(&b.masses(scale, width)).clamp(own_top, 1.5 * own_top));
        // The top row is kept for the labels of spikes.
        let top = if self.profile.spikes.is_empty() || rows < 2 {
            top
        } else {
            top * f64::from(rows) / f64::from(rows - 1)
        };
        self.draw_bars(&masses, top, rows, &mut pen);
        self.draw_spikes(scale, own_top, rows, &mut pen);
        if let Some(baseline) = self.baseline.filter(|&baseline| baseline != self.profile) {
            let top = if own_top > 1e-9 { top } else { 0.0 };
            self.draw_baseline(baseline, scale, top, rows, &mut pen);
        }
        let mut ticks = scale.level_ticks(width, 0.0);
        let mark = self.observed.and_then(|x| scale.cell(x, width));
        if let Some(mark) = mark.filter(|_| axis == 1) {
            ticks.retain(|(x, label)| (x - mark).abs() > columns(label));
        }
        level_axis(&mut pen, axis, &ticks, self.palette.axis);
        if let Some(mark) = mark {
            pen.put(mark, rows.min(pen.height() - 1), '▲', self.palette.observed);
        }
    }
}

/// Never zero, so that it can divide.
fn greatest(masses: &[f64]) -> f64 {
    masses.iter().copied().fold(1e-300, f64::max)
}

/// Whether a column must show however tall the others are: it holds real mass, or is a peak.
fn stands_out(masses: &[f64], x: usize) -> bool {
    let beside = |x: usize| masses.get(x).copied().unwrap_or(0.0);
    let peak = masses[x] > beside(x.wrapping_sub(1)) && masses[x] >= beside(x + 1);
    masses[x] > 0.004
        || (peak && masses[x] > 1e-9 && masses[x] > 2.0 * beside(x + 2).max(beside(x.wrapping_sub(2))))
}

fn spike_weights(profile: &Profile, scale: Scale, width: i32) -> Vec<f64> {
    let mut weights = vec![0.0; width as usize];
    for &(x, weight) in &profile.spikes {
        scale.cell(x, width).inspect(|&cell| weights[cell as usize] += weight);
    }
    weights
}
