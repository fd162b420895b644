//! A branch on discrete parents, where the first matching row wins.

use super::{Slot, Tree};

/// Tables with more configurations than this are searched row by row.
const LARGEST_INDEX: usize = 1 << 22;
const ANY: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    on: Vec<Slot>,
    sizes: Vec<usize>,
    rows: Vec<Tree>,
    /// A state or `ANY` per row and parent. Empty when row `i` is configuration `i`.
    patterns: Vec<u32>,
    /// The winning row of each configuration, where there are patterns and it is small enough.
    index: Vec<u32>,
}

impl Table {
    /// A row for each configuration of `on`, whose variables have `sizes` states; the last is fastest.
    pub fn dense(on: Vec<Slot>, sizes: Vec<usize>, rows: Vec<Tree>) -> Self {
        Table { on, sizes, rows, patterns: Vec::new(), index: Vec::new() }
    }

    /// Rows with patterns, in which `None` matches any state. Every configuration must be matched.
    pub fn matching(on: Vec<Slot>, sizes: Vec<usize>, rows: Vec<(Vec<Option<usize>>, Tree)>) -> Self {
        let cells = rows.iter().flat_map(|(pattern, _)| pattern);
        let patterns = cells.map(|state| state.map_or(ANY, |s| s as u32)).collect();
        let rows = rows.into_iter().map(|(_, tree)| tree).collect();
        let mut table = Table { on, sizes, rows, patterns, index: Vec::new() };
        table.index = table.build_index();
        table
    }

    pub fn on(&self) -> &[Slot] {
        &self.on
    }

    pub fn rows(&self) -> &[Tree] {
        &self.rows
    }

    /// The state that `row` asks of parent `on()[column]`, or `None` for any.
    pub fn pattern(&self, row: usize, column: usize) -> Option<usize> {
        if self.patterns.is_empty() {
            let stride: usize = self.sizes[column + 1..].iter().product();
            return Some(row / stride % self.sizes[column]);
        }
        let state = self.patterns[row * self.on.len() + column];
        (state != ANY).then_some(state as usize)
    }

    /// The first row that matches.
    pub fn row_at(&self, state: impl Fn(Slot) -> usize) -> usize {
        if !self.patterns.is_empty() && self.index.is_empty() {
            let matches = |&row: &usize| self.admits(row, |slot| Some(state(slot)));
            return (0..self.rows.len()).find(matches).unwrap_or(self.rows.len() - 1);
        }
        let columns = self.on.iter().zip(&self.sizes);
        let configuration = columns.fold(0, |index, (&slot, size)| index * size + state(slot));
        self.index.get(configuration).map_or(configuration, |&row| row as usize)
    }

    /// The rows that agree with the known states, up to the first that is then sure to match.
    pub fn open_rows(&self, known: impl Fn(Slot) -> Option<usize>) -> Vec<usize> {
        let mut open = Vec::new();
        for row in (0..self.rows.len()).filter(|&row| self.admits(row, &known)) {
            open.push(row);
            let settled = |(column, &slot)| known(slot).is_some() || self.pattern(row, column).is_none();
            if self.on.iter().enumerate().all(settled) {
                break;
            }
        }
        open
    }

    fn admits(&self, row: usize, known: impl Fn(Slot) -> Option<usize>) -> bool {
        self.on.iter().enumerate().all(|(column, &slot)| {
            known(slot).is_none_or(|state| self.pattern(row, column).is_none_or(|asked| asked == state))
        })
    }

    fn build_index(&self) -> Vec<u32> {
        let count = self.sizes.iter().try_fold(1usize, |n, &size| n.checked_mul(size));
        let Some(count) = count.filter(|&n| n <= LARGEST_INDEX && !self.patterns.is_empty()) else {
            return Vec::new();
        };
        let mut index = vec![0; count];
        let mut budget = 16 * LARGEST_INDEX;
        for row in (0..self.rows.len()).rev() {
            let mut matched = vec![0];
            for (column, &size) in self.sizes.iter().enumerate() {
                match self.pattern(row, column) {
                    Some(state) => matched.iter_mut().for_each(|i| *i = *i * size + state),
                    None => matched = matched.iter().flat_map(|i| i * size..(i + 1) * size).collect(),
                }
            }
            let Some(left) = budget.checked_sub(matched.len()) else { return Vec::new() };
            budget = left;
            matched.into_iter().for_each(|i| index[i] = row as u32);
        }
        index
    }
}
