//! A mixture in a few lines of text. Columns show mass, so no peak falls between two.

use crate::infer::{Component, Mixture};
use crate::model::Interval;
use crate::text::{decimals_for, to_resolution};

const ROWS: usize = 3;
const BLOCKS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// The mass that may lie off each end, and the least that is sure to show in a column.
const SLIGHT: f64 = 5e-4;
/// A component of this weight shows, however far from the rest.
const PEAK: f64 = 1e-4;

pub struct Histogram {
    /// From the top.
    pub rows: Vec<String>,
    /// A rule, with `▲` under each point mass, and then its numbers.
    pub axis: [String; 2],
}

impl Histogram {
    /// `None` if the mixture has no width.
    pub fn new(mixture: &Mixture, columns: usize) -> Option<Self> {
        let scale = Scale::covering(mixture, columns)?;
        let spread = mixture.components.iter().filter(|c| c.density.point().is_none());
        let spread = Mixture { components: spread.copied().collect::<Vec<Component>>() };
        let mass =
            |column| spread.probability(&Interval::half_open(scale.edge(column), scale.edge(column + 1)));
        let masses: Vec<f64> = (0..columns).map(mass).collect();
        let mut spikes = vec![0.0; columns];
        mixture.points().filter_map(|(x, p)| Some((scale.column(x)?, p))).for_each(|(at, p)| spikes[at] += p);
        let (mut bars, poles) = (heights(&masses), heights(&spikes));
        let summits = peaks(&spread).filter_map(|x| scale.column(x)).filter(|&at| masses[at] > 0.0);
        summits.for_each(|at| bars[at] = bars[at].max(1));
        let cell = |row: usize, at: usize| {
            if poles[at].max(usize::from(spikes[at] > 0.0)) > 8 * row {
                '┃'
            } else {
                BLOCKS[bars[at].saturating_sub(8 * row).min(8)]
            }
        };
        let rows = (0..ROWS).rev().map(|row| (0..columns).map(|at| cell(row, at)).collect()).collect();
        Some(Histogram { rows, axis: scale.axis(&spikes) })
    }
}

fn peaks(mixture: &Mixture) -> impl Iterator<Item = f64> {
    mixture.components.iter().filter(|c| c.weight >= PEAK).map(|c| c.moments().mean)
}

/// In eighths of a row, the tallest filling all rows.
fn heights(masses: &[f64]) -> Vec<usize> {
    let top = masses.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let height =
        |&mass: &f64| ((mass / top * (8 * ROWS) as f64).round() as usize).max(usize::from(mass >= SLIGHT));
    masses.iter().map(height).collect()
}

/// A stretch of the line, cut into columns.
pub struct Scale {
    low: f64,
    high: f64,
    columns: usize,
}

impl Scale {
    /// `None` unless the ends are finite and apart.
    pub fn new(low: f64, high: f64, columns: usize) -> Option<Self> {
        let margin = (high - low) / columns as f64;
        (margin.is_normal() && margin > 0.0).then_some(Scale {
            low: low - margin,
            high: high + margin,
            columns,
        })
    }

    fn covering(mixture: &Mixture, columns: usize) -> Option<Self> {
        let (low, high) = (mixture.quantile(SLIGHT), mixture.quantile(1.0 - SLIGHT));
        Scale::new(peaks(mixture).fold(low, f64::min), peaks(mixture).fold(high, f64::max), columns)
    }

    fn edge(&self, column: usize) -> f64 {
        self.low + (self.high - self.low) * column as f64 / self.columns as f64
    }

    pub fn column(&self, x: f64) -> Option<usize> {
        let at = (x - self.low) / (self.high - self.low) * self.columns as f64;
        (self.low..=self.high).contains(&x).then_some((at as usize).min(self.columns - 1))
    }

    /// A rule with ticks at round numbers and a mark where `spikes` is positive, and then the numbers.
    pub fn axis(&self, spikes: &[f64]) -> [String; 2] {
        let per_column = (self.high - self.low) / self.columns as f64;
        let length = |end: f64| to_resolution(end, decimals_for(7.0 * per_column)).len();
        let rough = per_column * (length(self.low).max(length(self.high)) + 3).max(7) as f64;
        let unit = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|m| m * unit >= rough).unwrap_or(10.0) * unit;
        let (mut rule, mut labels) = (vec!['─'; self.columns], String::new());
        let ticks = (0..self.columns).map(|i| ((self.low / step).ceil() + i as f64) * step);
        for (x, at) in ticks.filter_map(|x| Some((x, self.column(x)?))) {
            let label = to_resolution(x, decimals_for(step));
            let start = at.saturating_sub(label.len() / 2);
            if labels.is_empty() || start > labels.len() {
                rule[at] = '┬';
                labels = format!("{labels:start$}{label}");
            }
        }
        rule.iter_mut().zip(spikes).filter(|(_, mass)| **mass > 0.0).for_each(|(cell, _)| *cell = '▲');
        [rule.into_iter().collect(), labels]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(parts: &[(f64, f64, f64)]) -> Option<Histogram> {
        let components =
            parts.iter().map(|&(weight, mean, variance)| Component::normal(weight, mean, variance));
        Histogram::new(&Mixture::new(components.collect()), 60)
    }

    #[test]
    fn narrow_light_peaks_show_in_any_unit() {
        for unit in [1e-9, 1.0, 1e9] {
            let peak = |(weight, mean): (f64, f64)| (weight, mean * unit, 1e-12 * unit * unit);
            let histogram =
                drawn(&[(0.9946, -3.9), (0.005, -3.2), (0.0002, -0.9), (0.0002, -0.4)].map(peak)).unwrap();
            assert_eq!(histogram.rows[ROWS - 1].split_whitespace().count(), 4, "{:?}", histogram.rows);
        }
    }

    #[test]
    fn a_point_mass_is_a_marked_spike() {
        let histogram = drawn(&[(0.1, 0.0, 0.0), (0.9, 5.0, 1.0)]).unwrap();
        let find = |line: &str, mark| line.chars().position(|c| c == mark).unwrap();
        assert_eq!(find(&histogram.rows[0], '┃'), find(&histogram.axis[0], '▲'));
        assert!(histogram.rows[0].contains('█'));
        assert!(drawn(&[(1.0, 2.0, 0.0)]).is_none());
    }
}
