//! A node's distribution as the tree that it is.

use ratatui::prelude::{Buffer, Rect, Widget};

use super::leaf::describe;
use super::pen::{Pen, columns};
use super::{Palette, Variable};
use crate::model::{Dist, Interval, Observation, Table, Tree, Value};
use crate::text;

/// A row per branch, with its leaf if it ends in one. The branches that the findings leave open are heavy,
/// and their leaves marked `●`; the others are dimmed.
#[derive(Clone, Copy)]
pub struct DecisionTree<'a> {
    pub dist: &'a Dist,
    /// The node itself.
    pub variable: Variable<'a>,
    /// By slot, each with the finding on it.
    pub parents: &'a [(Variable<'a>, Option<&'a Observation>)],
    /// Rows to skip.
    pub scroll: usize,
    pub palette: &'a Palette,
}

#[derive(Clone, Copy)]
struct Row<'a> {
    tree: &'a Tree,
    /// The row above it in the tree, and which of its branches this is.
    from: Option<(usize, usize)>,
    open: bool,
    is_last: bool,
    open_later: bool,
}

impl<'a> DecisionTree<'a> {
    /// How many rows the whole tree takes.
    pub fn height(&self) -> usize {
        self.rows(usize::MAX).len()
    }

    /// The first rows, depth first.
    fn rows(&self, count: usize) -> Vec<Row<'a>> {
        let mut rows = Vec::new();
        let mut stack =
            vec![Row { tree: &self.dist.tree, from: None, open: true, is_last: true, open_later: false }];
        while let Some(row) = stack.pop().filter(|_| rows.len() < count) {
            let (branches, open) = match row.tree {
                Tree::Leaf(_) => (&[][..], Vec::new()),
                Tree::Table(table) => (table.rows(), self.open_rows(table)),
                Tree::Split { on, at, then } => {
                    (&then[..], (0..then.len()).map(|side| self.admits(*on, stretch(at, side))).collect())
                }
            };
            let mut open_later = false;
            for (branch, tree) in branches.iter().enumerate().rev() {
                let (open, is_last) = (row.open && open[branch], branch + 1 == branches.len());
                stack.push(Row { tree, from: Some((rows.len(), branch)), open, is_last, open_later });
                open_later |= open;
            }
            rows.push(row);
        }
        rows
    }

    fn finding(&self, slot: usize) -> Option<&Observation> {
        self.parents.get(slot)?.1
    }

    fn admits(&self, slot: usize, stretch: Interval) -> bool {
        match self.finding(slot) {
            Some(Observation::Value(x)) => stretch.contains(*x),
            Some(Observation::Interval(range)) => !stretch.intersect(range).is_empty(),
            _ => true,
        }
    }

    fn open_rows(&self, table: &Table) -> Vec<bool> {
        let mut open = vec![false; table.rows().len()];
        for row in table.open_rows(|slot| self.finding(slot)?.value().map(Value::state)) {
            let possible = |(column, &slot)| {
                table
                    .pattern(row, column)
                    .zip(self.finding(slot))
                    .is_none_or(|(state, seen)| seen.weight(state) > 0.0)
            };
            open[row] = table.on().iter().enumerate().all(possible);
        }
        open
    }

    fn parent(&self, slot: usize) -> Variable<'a> {
        self.parents.get(slot).map_or(Variable { name: "?", states: &[] }, |parent| parent.0)
    }

    fn condition(&self, tree: &Tree, branch: usize) -> String {
        match tree {
            Tree::Leaf(_) => String::new(),
            Tree::Table(table) => {
                let asked = |(column, &slot)| {
                    let parent = self.parent(slot);
                    Some(format!("{} = {}", parent.name, parent.states.get(table.pattern(branch, column)?)?))
                };
                let asked: Vec<String> = table.on().iter().enumerate().filter_map(asked).collect();
                if asked.is_empty() { "otherwise".to_owned() } else { asked.join(", ") }
            }
            Tree::Split { on, at, .. } => {
                let (name, number) =
                    (self.parent(*on).name, |i: usize| at.get(i).map(|&x| text::significant(x, 15)));
                match (number(branch.wrapping_sub(1)), number(branch)) {
                    (Some(low), Some(high)) => format!("{low} <= {name} < {high}"),
                    (Some(low), None) => format!("{name} >= {low}"),
                    (None, Some(high)) => format!("{name} < {high}"),
                    (None, None) => format!("any {name}"),
                }
            }
        }
    }

    /// The lines that lead to a row, and its condition.
    fn heading(&self, rows: &[Row], row: &Row) -> (String, String) {
        let Some((above, branch)) = row.from else { return (String::new(), self.variable.name.to_owned()) };
        let mut lines = vec![match (row.open, row.is_last, row.open_later) {
            (true, true, _) => "┗━ ",
            (true, _, true) => "┣━ ",
            (true, _, false) => "┡━ ",
            (false, true, _) => "╰─ ",
            (false, _, true) => "┠─ ",
            (false, _, false) => "├─ ",
        }];
        let ancestors = std::iter::successors(Some(&rows[above]), |row| Some(&rows[row.from?.0]));
        lines.extend(ancestors.filter(|row| row.from.is_some()).map(|row| {
            match (row.is_last, row.open_later) {
                (true, _) => "   ",
                (_, true) => "┃  ",
                (_, false) => "│  ",
            }
        }));
        (lines.into_iter().rev().collect(), self.condition(rows[above].tree, branch))
    }
}

fn stretch(thresholds: &[f64], side: usize) -> Interval {
    let low = thresholds.get(side.wrapping_sub(1)).unwrap_or(&f64::NEG_INFINITY);
    Interval::half_open(*low, *thresholds.get(side).unwrap_or(&f64::INFINITY))
}

impl Widget for DecisionTree<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let Some(mut pen) = Pen::new(area, buffer) else { return };
        let (palette, height) = (self.palette, pen.height() as usize);
        let rows = self.rows(self.scroll.saturating_add(height));
        let visible = &rows[rows.len().saturating_sub(height)..];
        let headings: Vec<_> = visible.iter().map(|row| self.heading(&rows, row)).collect();
        let widest = headings.iter().map(|(lines, condition)| columns(lines) + columns(condition)).max();
        let leaves = (widest.unwrap_or(0) + 2).min(pen.width() * 2 / 3);
        for ((y, row), (lines, condition)) in (0..).zip(visible).zip(headings) {
            for (x, line) in (0..pen.width()).zip(lines.chars()) {
                pen.put(
                    x,
                    y,
                    line,
                    if matches!(line, '│' | '├' | '╰' | '─') {
                        palette.dimmed
                    } else {
                        palette.child
                    },
                );
            }
            let style = if row.open { palette.text } else { palette.dimmed };
            let leaf = if let Tree::Leaf(leaf) = row.tree { self.dist.leaves.get(*leaf) } else { None };
            pen.text_until(columns(&lines), leaf.map_or(pen.width(), |_| leaves - 1), y, &condition, style);
            if let Some(leaf) = leaf {
                let (mark, mark_style) =
                    if row.open { ('●', palette.child) } else { ('○', palette.dimmed) };
                pen.put(leaves, y, mark, mark_style);
                let text = match self.dist.unknown {
                    true => "to be learned".to_owned(),
                    false => describe(leaf, self.variable.states, &|slot| self.parent(slot).name),
                };
                pen.text_until(leaves + 2, pen.width(), y, &text, style);
            }
        }
    }
}
