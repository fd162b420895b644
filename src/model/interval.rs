//! Intervals of the real line. The ends matter because variables can have point masses.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
    pub includes_low: bool,
    pub includes_high: bool,
}

impl Interval {
    pub const ALL: Interval = Interval::half_open(f64::NEG_INFINITY, f64::INFINITY);

    /// `low <= x < high`, as between two thresholds of a split.
    pub const fn half_open(low: f64, high: f64) -> Self {
        Interval { low, high, includes_low: true, includes_high: false }
    }

    pub const fn closed(low: f64, high: f64) -> Self {
        Interval { low, high, includes_low: true, includes_high: true }
    }

    pub fn contains(&self, x: f64) -> bool {
        (x > self.low || (self.includes_low && x == self.low))
            && (x < self.high || (self.includes_high && x == self.high))
    }

    pub fn is_empty(&self) -> bool {
        self.low > self.high || (self.low == self.high && !(self.includes_low && self.includes_high))
    }

    /// The rest of the line, in up to two pieces.
    pub fn outside(&self) -> impl Iterator<Item = Interval> + use<> {
        let below = Interval { high: self.low, includes_high: !self.includes_low, ..Interval::ALL };
        let above = Interval { low: self.high, includes_low: !self.includes_high, ..Interval::ALL };
        [below, above].into_iter().filter(|side| side.low < side.high)
    }

    pub fn intersect(&self, other: &Interval) -> Interval {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        let keeps_low = |i: &Interval| i.low < low || i.includes_low;
        let keeps_high = |i: &Interval| i.high > high || i.includes_high;
        Interval {
            low,
            high,
            includes_low: keeps_low(self) && keeps_low(other),
            includes_high: keeps_high(self) && keeps_high(other),
        }
    }
}
