//! The density of two continuous variables, as nested regions of highest density.

use ratatui::prelude::{Buffer, Rect, Widget};

use super::axes::{Axes, titled};
use super::pen::Pen;
use super::scale::Scale;
use super::{Palette, Profile};
use crate::infer::{Component, Joint, JointComponent, Mixture};
use crate::model::{Density, Interval};

/// Each shade, with the mass that it and the darker ones hold.
const SHADES: [(char, f64); 4] = [('█', 0.5), ('▓', 0.8), ('▒', 0.95), ('░', 0.99)];

/// Costly to make and cheap to draw, at any size.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    scales: [Scale; 2],
    side: usize,
    /// For each corner of a square grid, the mass to its lower left. The first variable is slowest.
    below: Vec<f64>,
}

impl Surface {
    /// Of the first two continuous variables, all others summed out. `None` if there are not two.
    pub fn new(joint: &Joint) -> Option<Self> {
        joint.continuous.get(1)?;
        let parts = joint
            .cells
            .iter()
            .flat_map(|cell| cell.components.iter().map(|c| (cell.probability * c.weight, c)));
        let parts: Vec<_> = parts.filter(|part| part.0 > 1e-9).collect();
        let scales = [0, 1].map(|axis| {
            let components = parts.iter().map(|&(weight, part)| marginal(weight, part, axis)).collect();
            Scale::covering(Profile::new(&Mixture { components }).reach).padded(0.08)
        });
        let side = if parts.len() <= 256 { 256 } else { 96 };
        let mut surface = Surface { scales, side, below: vec![0.0; (side + 1) * (side + 1)] };
        parts.into_iter().for_each(|(weight, part)| surface.add(weight, part));
        let below = &mut surface.below;
        for corner in (1..=side).flat_map(|i| (1..=side).map(move |j| i * (side + 1) + j)) {
            below[corner] += below[corner - 1] + below[corner - side - 1] - below[corner - side - 2];
        }
        Some(surface)
    }

    /// Column by column, with the second variable regressed on the first. No matrix is inverted, so a
    /// singular covariance draws a line or a point.
    fn add(&mut self, weight: f64, part: &JointComponent) {
        let (c, [across, up]) = (&part.covariance, self.scales);
        let slope = if part.factors.is_empty() && c[(0, 0)] > 0.0 { c[(0, 1)] / c[(0, 0)] } else { 0.0 };
        let independent = strips(&marginal(1.0, part, 1), up, self.side);
        let first = marginal(1.0, part, 0);
        for (i, column) in strips(&first, across, self.side) {
            let given = (slope != 0.0).then(|| {
                let (mean, variance) = first.density.moments(&strip(across, i, self.side));
                let residual = (c[(1, 1)] - slope * c[(0, 1)]).max(0.0);
                let mean = part.mean[1] + slope * (mean - part.mean[0]);
                strips(&Component::normal(1.0, mean, residual + slope * slope * variance), up, self.side)
            });
            for (j, share) in given.as_ref().unwrap_or(&independent) {
                self.below[(i + 1) * (self.side + 1) + j + 1] += weight * column * share;
            }
        }
    }

    /// The mass to the lower left of a point given as fractions of the scales.
    fn below(&self, x: f64, y: f64) -> f64 {
        let split = |fraction: f64| {
            let cell = ((fraction * self.side as f64) as usize).min(self.side - 1);
            (cell, fraction * self.side as f64 - cell as f64)
        };
        let ((i, u), (j, v)) = (split(x), split(y));
        let along = |i: usize| {
            (1.0 - v) * self.below[i * (self.side + 1) + j] + v * self.below[i * (self.side + 1) + j + 1]
        };
        (1.0 - u) * along(i) + u * along(i + 1)
    }

    /// The mass of each cell of a plot, with its column and its row from the top.
    fn cells(&self, width: i32, height: i32) -> Vec<(f64, i32, i32)> {
        let below = |x: i32, y: i32| {
            self.below(f64::from(x) / f64::from(width), 1.0 - f64::from(y) / f64::from(height))
        };
        let mass = |x, y| below(x + 1, y) - below(x, y) - below(x + 1, y + 1) + below(x, y + 1);
        (0..height).flat_map(|y| (0..width).map(move |x| (mass(x, y), x, y))).collect()
    }
}

fn marginal(weight: f64, part: &JointComponent, axis: usize) -> Component {
    match part.factors.get(axis) {
        Some(&(density, within)) => Component { weight, density, within },
        None => Component::normal(weight, part.mean[axis], part.covariance[(axis, axis)].max(0.0)),
    }
}

fn strip(scale: Scale, index: usize, count: usize) -> Interval {
    Interval::half_open(scale.at(index as f64 / count as f64), scale.at((index + 1) as f64 / count as f64))
}

/// The share of a component in each of `count` strips that holds any.
fn strips(component: &Component, scale: Scale, count: usize) -> Vec<(usize, f64)> {
    let Component { density, within, .. } = component;
    if let Some(x) = density.point() {
        return Vec::from_iter(scale.cell(x, count as i32).map(|cell| (cell as usize, 1.0)));
    }
    let [first, last] = match *density {
        Density::Normal { mean, variance } if *within == Interval::ALL => {
            [-5.0, 5.0].map(|z| scale.nearest_cell(mean + z * variance.sqrt(), count as i32) as usize)
        }
        _ => [0, count - 1],
    };
    let ln_total = density.ln_mass(within);
    let share = |index| (density.ln_mass(&strip(scale, index, count).intersect(within)) - ln_total).exp();
    (first..=last).map(|index| (index, share(index))).filter(|strip| strip.1 > 0.0 && strip.1 < 2.0).collect()
}

#[derive(Clone, Copy, Debug)]
pub struct JointPlot<'a> {
    pub surface: &'a Surface,
    /// Across, then up.
    pub names: [&'a str; 2],
    pub palette: &'a Palette,
}

impl Widget for JointPlot<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let (palette, [across, up]) = (self.palette, self.surface.scales);
        let legend = SHADES.map(|(shade, mass)| format!("{shade} {}%", 100.0 * mass)).join("  ");
        let axes = Axes::new(titled(area, self.names, &legend, [palette.text, palette.axis], buffer), up);
        axes.draw(&across.level_ticks(axes.plot.width.into(), 0.0), palette.axis, buffer);
        let Some(mut pen) = Pen::new(axes.plot, buffer) else { return };
        let mut cells = self.surface.cells(pen.width(), pen.height());
        cells.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut denser = 0.0;
        // Cells of equal mass get one shade, so that a flat density looks flat.
        for level in cells.chunk_by(|a, b| b.0 > a.0 * (1.0 - 1e-6)).filter(|level| level[0].0 > 1e-9) {
            let Some(&(shade, _)) = SHADES.iter().find(|shade| denser < shade.1) else { break };
            for &(mass, x, y) in level {
                pen.put(x, y, shade, palette.bar);
                denser += mass;
            }
        }
    }
}
