//! A variable's tree as a potential: a term for each leaf, on the region of its path (section 3.1).

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Space;
use crate::model::{Family, Interval, Slot, Table, Tree, Value, Var};
use crate::potential::rp::{Axis, Cells, Column, Law, Laws, Part, Role, Rp, Stop, Work};

/// A set of cells for each column.
type Region = SmallVec<[Cells; 4]>;

enum Branch<'a> {
    Tree(&'a Tree),
    /// The rows of a table that can still match, in order.
    Rows(&'a Table, Vec<usize>),
}

struct Walk<'a> {
    space: &'a Space,
    family: Family<'a>,
    columns: Vec<Column>,
    open: Vec<(Region, Branch<'a>)>,
}

/// The local model, with its observed parents substituted and its own finding not yet entered.
pub fn potential(space: &Space, var: Var, work: &Work) -> Result<Rp, Stop> {
    let mut vars = space.family(var).map(|family| family.parents.clone()).unwrap_or_default();
    let own = vars.partition_point(|&parent| parent < var);
    vars.insert(own, var);
    let columns: Vec<_> =
        vars.iter().map(|&var| Column { axis: space.axis(var), role: Role::Given }).collect();
    let family = space.model.family(var);
    let open =
        vec![(columns.iter().map(|column| column.axis.all()).collect(), Branch::Tree(&family.dist.tree))];
    let mut walk = Walk { space, family, columns, open };
    let (mut parts, mut laws, mut law_of_leaf) = (Vec::new(), Vec::new(), FxHashMap::default());
    while let Some((region, leaf)) = walk.next_leaf() {
        let start = parts.len();
        work.admit(start / vars.len() + 1, walk.columns.iter())?;
        parts.extend(region.into_iter().map(Part::region));
        parts[start + own].law = *law_of_leaf.entry(leaf).or_insert_with(|| {
            let parent = |slot| walk.known(slot).map_or(0.0, Value::real);
            laws.push(Law::new(leaf, &walk.family.dist.leaves[leaf], &parent));
            laws.len() as u32 - 1
        });
    }
    let laws = Laws { cuts: space.cuts(var).clone(), within: Interval::ALL, laws };
    walk.columns[own].role = Role::Defined(Arc::new(laws));
    Ok(Rp::local(walk.columns, parts))
}

impl<'a> Walk<'a> {
    fn known(&self, slot: Slot) -> Option<Value> {
        self.space.evidence.value(self.family.parents[slot])
    }

    /// The column of an unobserved parent.
    fn column(&self, slot: Slot) -> Option<(usize, Axis)> {
        let k = self.columns.binary_search_by_key(&self.family.parents[slot], |c| c.axis.var).ok()?;
        Some((k, self.columns[k].axis))
    }

    /// Leaves come in the order of the file.
    fn next_leaf(&mut self) -> Option<(Region, usize)> {
        loop {
            match self.open.pop()? {
                (region, Branch::Tree(Tree::Leaf(leaf))) => return Some((region, *leaf)),
                (region, Branch::Tree(Tree::Split { on, at, then })) => self.split(region, *on, at, then),
                (region, Branch::Tree(Tree::Table(table))) => {
                    let mut rows = table.open_rows(|slot| self.known(slot).map(Value::state));
                    (0..table.on().len())
                        .for_each(|on| rows.retain(|&row| self.admits(&region, table, row, on)));
                    self.open.push((region, Branch::Rows(table, rows)));
                }
                (region, Branch::Rows(table, rows)) => self.first_match(region, table, &rows),
            }
        }
    }

    fn split(&mut self, region: Region, on: Slot, at: &[f64], then: &'a [Tree]) {
        let Some((k, axis)) = self.column(on) else {
            let x = self.known(on).map_or(0.0, Value::real);
            return self.open.push((region, Branch::Tree(&then[at.partition_point(|&t| t <= x)])));
        };
        let mut end = axis.size;
        for (side, tree) in then.iter().enumerate().rev() {
            let start = side.checked_sub(1).map_or(0, |below| self.space.cell_from(axis.var, at[below]));
            if let Some(cells) = (start < end).then(|| axis.meet(region[k], axis.run(start..end))).flatten() {
                self.open.push((narrowed(&region, k, cells), Branch::Tree(tree)));
            }
            end = start;
        }
    }

    /// Enters the first row where it is sure to match, or else divides the region on a state that it asks for.
    fn first_match(&mut self, region: Region, table: &'a Table, rows: &[usize]) {
        let Some(&first) = rows.first() else { return };
        let unsettled = (0..table.on().len()).find_map(|on| {
            let (state, (k, axis)) = (table.pattern(first, on)?, self.column(table.on()[on])?);
            (region[k] != axis.one(state)).then_some((on, k, axis, state))
        });
        let Some((on, k, axis, state)) = unsettled else {
            return self.open.push((region, Branch::Tree(&table.rows()[first])));
        };
        for cells in axis.without(region[k], state).into_iter().rev().chain([axis.one(state)]) {
            let region = narrowed(&region, k, cells);
            let rows = rows.iter().copied().filter(|&row| self.admits(&region, table, row, on)).collect();
            self.open.push((region, Branch::Rows(table, rows)));
        }
    }

    /// Whether a region allows the state that a row asks of the table's parent number `on`.
    fn admits(&self, region: &Region, table: &Table, row: usize, on: usize) -> bool {
        let asked = table.pattern(row, on).zip(self.column(table.on()[on]));
        asked.is_none_or(|(state, (k, axis))| axis.contains(region[k], state))
    }
}

fn narrowed(region: &Region, column: usize, cells: Cells) -> Region {
    let mut region = region.clone();
    region[column] = cells;
    region
}
