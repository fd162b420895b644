//! Linear scales with round ticks.

use super::pen::columns;
use crate::text;

/// Always finite and of positive length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
}

/// A cell along an axis, and its label.
pub type Tick = (i32, String);

impl Scale {
    /// The least scale that holds the finite values. One value alone is put in the middle.
    pub fn covering(values: impl IntoIterator<Item = f64>) -> Self {
        const LARGEST: f64 = 1e300;
        let finite = values.into_iter().filter(|x| x.is_finite()).map(|x| x.clamp(-LARGEST, LARGEST));
        let (low, high) = finite.fold((LARGEST, -LARGEST), |(low, high), x| (low.min(x), high.max(x)));
        if low > high {
            return Scale { low: 0.0, high: 1.0 };
        }
        let size = low.abs().max(high.abs());
        let margin = match size {
            ..1e-290 => 1.0,
            _ if high - low <= 1e-14 * size => size / 10.0,
            _ => 0.0,
        };
        Scale { low: low - margin, high: high + margin }
    }

    /// Longer at each end by a share of its length.
    pub fn padded(self, share: f64) -> Self {
        Scale { low: self.at(-share), high: self.at(1.0 + share) }
    }

    pub fn at(&self, fraction: f64) -> f64 {
        self.low + fraction * (self.high - self.low)
    }

    pub fn fraction(&self, x: f64) -> f64 {
        (x - self.low) / (self.high - self.low)
    }

    /// Which of `cells` equal parts holds `x`, if any.
    pub fn cell(&self, x: f64, cells: i32) -> Option<i32> {
        (self.low..=self.high).contains(&x).then(|| self.nearest_cell(x, cells))
    }

    pub fn nearest_cell(&self, x: f64, cells: i32) -> i32 {
        ((self.fraction(x) * f64::from(cells)) as i32).min(cells - 1).max(0)
    }

    /// Ticks for a level axis, as dense as their labels allow, and `finest` or more apart.
    pub fn level_ticks(&self, cells: i32, finest: f64) -> Vec<Tick> {
        let gap = if cells < 48 { 3 } else { 6 };
        self.ticks(cells, finest, |ticks| ticks.iter().map(|tick| columns(&tick.1)).max().unwrap_or(0) + gap)
    }

    /// Ticks for an upright axis, counted from the bottom.
    pub fn upright_ticks(&self, cells: i32) -> Vec<Tick> {
        // Neighbouring rows beside a wider gap would make the scale look uneven.
        let is_uneven = |ticks: &[Tick]| ticks.windows(2).any(|pair| pair[1].0 - pair[0].0 > 1);
        self.ticks(cells, 0.0, |ticks| 1 + i32::from(cells > 5 || is_uneven(ticks)) + i32::from(cells > 15))
    }

    /// The multiples of the first step of 1, 2 or 5 times a power of ten that gives each tick the cells that
    /// it needs. Where that leaves one tick, which would show no scale, a tighter fit is taken if there is one.
    fn ticks(&self, cells: i32, finest: f64, needed: impl Fn(&[Tick]) -> i32) -> Vec<Tick> {
        let per_cell = (self.high - self.low) / f64::from(cells.max(1));
        let power = per_cell.max(finest).log10().floor() as i32;
        let steps = (power..power + 7).flat_map(|power| [1.0, 2.0, 5.0].map(|unit| unit * 10f64.powi(power)));
        let mut tight = Vec::new();
        for step in steps.filter(|&step| step >= per_cell.max(finest)) {
            let decimals = text::decimals_for(step);
            let multiples = (self.low / step).ceil() as i64..=(self.high / step).floor() as i64;
            let tick = |x| (self.nearest_cell(x, cells), text::to_resolution(x, decimals));
            let ticks: Vec<Tick> = multiples.map(|multiple| tick(multiple as f64 * step)).collect();
            if ticks.len() < 2 && !tight.is_empty() {
                break;
            } else if step / per_cell >= f64::from(needed(&ticks)) {
                return ticks;
            }
            tight = ticks;
        }
        tight
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(low: f64, high: f64) -> String {
        let ticks = Scale::covering([low, high]).level_ticks(36, 0.0);
        ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_distinct_in_any_units() {
        assert_eq!(labels(1.3, 4.7), "2 3 4");
        assert_eq!(labels(-0.6, 0.7), "-0.5 0.0 0.5");
        assert_eq!(labels(1.3e-9, 4.7e-9), "2e-9 3e-9 4e-9");
        assert_eq!(labels(1.3e9, 4.7e9), "2e9 3e9 4e9");
        assert_eq!(labels(1e6 + 0.08, 1e6 + 0.32), "1000000.1 1000000.2 1000000.3");
        assert_eq!(labels(0.0, 0.0), "-1.0 -0.5 0.0 0.5 1.0");
    }
}
