//! Distribution trees: a probability table, a CG regression and a CART tree are one thing.

use super::{Leaf, Table};

/// A position in the parent list that a [`Local`](super::Local) binds.
pub type Slot = usize;

#[derive(Clone, Debug, PartialEq)]
pub struct Dist {
    /// The node in whose text the distribution is written.
    pub owner: usize,
    pub tree: Tree,
    /// In file order.
    pub leaves: Vec<Leaf>,
    /// Written as `Unknown`: the leaves have the right shape, but their numbers are placeholders.
    pub unknown: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    /// An index into [`Dist::leaves`].
    Leaf(usize),
    Table(Box<Table>),
    /// `at` ascends, and a value on a threshold belongs to the upper side.
    Split {
        on: Slot,
        at: Vec<f64>,
        then: Vec<Tree>,
    },
}

/// The value of one variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    State(usize),
    Real(f64),
}

impl Value {
    /// The state of a discrete variable.
    pub fn state(self) -> usize {
        match self {
            Value::State(state) => state,
            Value::Real(_) => 0,
        }
    }

    /// The value of a continuous variable.
    pub fn real(self) -> f64 {
        match self {
            Value::State(state) => state as f64,
            Value::Real(x) => x,
        }
    }
}

impl Dist {
    /// A distribution without branches.
    pub fn single(owner: usize, leaf: Leaf) -> Self {
        Dist { owner, tree: Tree::Leaf(0), leaves: vec![leaf], unknown: false }
    }

    /// The index of the leaf that these parent values select.
    pub fn leaf_at(&self, value: impl Fn(Slot) -> Value) -> usize {
        let mut tree = &self.tree;
        loop {
            tree = match tree {
                Tree::Leaf(leaf) => return *leaf,
                Tree::Table(table) => &table.rows()[table.row_at(|slot| value(slot).state())],
                Tree::Split { on, at, then } => &then[side(at, value(*on).real())],
            }
        }
    }

    pub fn is_threshold_free(&self) -> bool {
        let mut stack = vec![&self.tree];
        while let Some(tree) = stack.pop() {
            match tree {
                Tree::Leaf(_) => {}
                Tree::Table(table) => {
                    stack.extend(table.rows().iter().filter(|row| !matches!(row, Tree::Leaf(_))))
                }
                Tree::Split { .. } => return false,
            }
        }
        true
    }

    /// Visits the branches and leaves that the known parents leave open, parents before children.
    pub fn visit_open(&self, known: impl Fn(Slot) -> Option<Value>, mut visit: impl FnMut(&Tree)) {
        let mut stack = vec![&self.tree];
        while let Some(tree) = stack.pop() {
            visit(tree);
            match tree {
                Tree::Leaf(_) => {}
                Tree::Table(table) => {
                    let open = table.open_rows(|slot| known(slot).map(Value::state));
                    stack.extend(open.into_iter().rev().map(|row| &table.rows()[row]));
                }
                Tree::Split { on, at, then } => match known(*on) {
                    Some(value) => stack.push(&then[side(at, value.real())]),
                    None => stack.extend(then.iter().rev()),
                },
            }
        }
    }
}

fn side(thresholds: &[f64], x: f64) -> usize {
    thresholds.partition_point(|&threshold| threshold <= x)
}
