//! Whether rows with wildcards match every configuration, decided without listing configurations.

use std::collections::BTreeMap;

/// A state per parent, or `None` for any.
pub type Pattern = Vec<Option<usize>>;

/// Cells that a table's searches may look at, beyond a few passes over it. The question is NP-hard.
const EFFORT: usize = 50_000_000;

#[derive(Debug)]
pub struct TooIntricate;

pub struct Coverage<'a> {
    rows: &'a [Pattern],
    sizes: Vec<usize>,
    effort: usize,
}

impl<'a> Coverage<'a> {
    pub fn new(rows: &'a [Pattern], sizes: Vec<usize>) -> Self {
        Coverage { rows, effort: EFFORT + rows.len() * sizes.len().pow(2).min(1000), sizes }
    }

    /// A configuration that no row matches.
    pub fn unmatched(&mut self) -> Result<Option<Vec<usize>>, TooIntricate> {
        let mut region = vec![None; self.sizes.len()];
        let found = self.find_gap(&self.rows.iter().collect::<Vec<_>>(), &mut region)?;
        Ok(found.then(|| region.iter().map(|state| state.unwrap_or(0)).collect()))
    }

    /// The rows, all distinct, that earlier rows cover, as far as the effort reaches.
    pub fn shadowed(&mut self) -> Vec<usize> {
        let (mut shadowed, mut all, mut wild) = (Vec::new(), Vec::new(), Vec::new());
        for (index, row) in self.rows.iter().enumerate() {
            let is_wild = row.contains(&None);
            // A row without wildcards can only be covered by one with them.
            let earlier: &[&Pattern] = if is_wild { &all } else { &wild };
            let meets =
                |other: &&Pattern| row.iter().zip(*other).all(|(a, b)| a.is_none() || b.is_none() || a == b);
            let rivals: Vec<&Pattern> = earlier.iter().copied().filter(meets).collect();
            match self.spend(earlier.len()).and_then(|()| self.find_gap(&rivals, &mut row.clone())) {
                Ok(true) => {}
                Ok(false) => shadowed.push(index),
                Err(TooIntricate) => break,
            }
            all.push(row);
            wild.extend(is_wild.then_some(row));
        }
        shadowed
    }

    fn spend(&mut self, rows: usize) -> Result<(), TooIntricate> {
        self.effort = self.effort.checked_sub(rows * self.sizes.len()).ok_or(TooIntricate)?;
        Ok(())
    }

    /// Whether `rows`, which all meet `region`, leave part of it out. If so, narrows it to that part.
    fn find_gap(&mut self, rows: &[&Pattern], region: &mut Pattern) -> Result<bool, TooIntricate> {
        self.spend(rows.len())?;
        let asks = |row: &Pattern, column: usize| row[column].is_some() && region[column].is_none();
        let demands = |row: &&&Pattern| (0..region.len()).filter(|&column| asks(row, column)).count();
        let Some(loosest) = rows.iter().min_by_key(demands) else { return Ok(true) };
        let Some(column) = (0..region.len()).find(|&column| asks(loosest, column)) else { return Ok(false) };
        let mut by_state: BTreeMap<Option<usize>, Vec<&Pattern>> = BTreeMap::new();
        rows.iter().for_each(|row| by_state.entry(row[column]).or_default().push(row));
        let any = by_state.remove(&None).unwrap_or_default();
        // A state that no row names is matched by the fewest rows, so it alone decides.
        if let Some(unnamed) = (0..self.sizes[column]).find(|&state| !by_state.contains_key(&Some(state))) {
            by_state = BTreeMap::from([(Some(unnamed), Vec::new())]);
        }
        for (state, mut matching) in by_state {
            matching.extend(&any);
            region[column] = state;
            if self.find_gap(&matching, region)? {
                return Ok(true);
            }
        }
        region[column] = None;
        Ok(false)
    }
}
