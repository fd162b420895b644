//! The tables of one propagation, in one arena, and the place of each in the tree.

use std::ops::Range;

use smallvec::SmallVec;

use crate::model::Var;
use crate::potential::LogWeight;
use crate::potential::table::{Factor, Sweeper, Weight};

pub type Id = usize;

#[derive(Clone, Debug)]
pub struct Record {
    pub vars: Range<usize>,
    pub values: Range<usize>,
    /// The table is this times its stored entries, which are at most one.
    pub scale: LogWeight,
    /// A lower bound on the stored entries that are not zero.
    pub floor: f64,
    /// The variable over which it sums to one, if no finding bears on that.
    pub barren: Option<Var>,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    /// Its potential is the product of these: local tables, likelihoods and messages.
    pub inputs: SmallVec<[Id; 4]>,
    /// What COLLECT sent up. For a root, its normalising constant.
    pub message: Option<Id>,
    /// The largest entry of that message, by which it was divided.
    pub most: LogWeight,
    /// The posterior of its separator.
    pub marginal: Option<Id>,
    /// The posterior of all its axes, kept where Gaussians hang on them.
    pub posterior: Option<Id>,
}

#[derive(Default)]
pub struct Index {
    pub records: Vec<Record>,
    pub vars: Vec<Var>,
    pub nodes: Vec<Node>,
    /// For each variable, the smallest posterior table that holds it.
    pub smallest: Vec<Option<Id>>,
    /// For each variable, the posterior of its family.
    pub families: Vec<Option<Id>>,
    pub impossible: bool,
}

pub struct Store<W> {
    pub index: Index,
    pub values: Vec<W>,
    pub sweeper: Sweeper<W>,
    pub scratch: Vec<W>,
    pub offsets: Vec<usize>,
}

/// Plain numbers can no longer be trusted.
pub struct Underflow;

impl Index {
    pub fn reset(&mut self, cliques: usize, vars: usize) {
        self.records.clear();
        self.vars.clear();
        self.nodes.resize_with(cliques, Node::default);
        for node in &mut self.nodes {
            node.inputs.clear();
            (node.message, node.marginal, node.posterior) = (None, None, None);
        }
        for list in [&mut self.smallest, &mut self.families] {
            list.clear();
            list.resize(vars, None);
        }
        self.impossible = false;
    }

    #[inline]
    pub fn vars(&self, id: Id) -> &[Var] {
        &self.vars[self.records[id].vars.clone()]
    }

    #[inline]
    pub fn len(&self, id: Id) -> usize {
        self.records[id].values.len()
    }

    #[inline]
    pub fn factor<'a, W>(&'a self, values: &'a [W], id: Id) -> Factor<'a, W> {
        Factor { vars: self.vars(id), values: &values[self.records[id].values.clone()] }
    }
}

impl<W: Weight> Store<W> {
    pub fn new(index: Index, values: Vec<W>) -> Self {
        Store { index, values, sweeper: Sweeper::default(), scratch: Vec::new(), offsets: Vec::new() }
    }

    /// Names the entries from `start` to the end of the arena as a table.
    #[inline]
    pub fn seal(&mut self, vars: &[Var], start: usize) -> Id {
        let Index { records, vars: all, .. } = &mut self.index;
        all.extend_from_slice(vars);
        let (vars, values) = (all.len() - vars.len()..all.len(), start..self.values.len());
        records.push(Record { vars, values, scale: LogWeight::ONE, floor: 1.0, barren: None });
        records.len() - 1
    }

    #[inline]
    pub fn zeros(&mut self, vars: &[Var], len: usize) -> Id {
        let start = self.values.len();
        self.values.resize(start + len, W::ZERO);
        self.seal(vars, start)
    }

    #[inline]
    pub fn factor(&self, id: Id) -> Factor<'_, W> {
        self.index.factor(&self.values, id)
    }

    /// Multiplies a clique by any weights.
    pub fn multiply(&mut self, clique: usize, vars: &[Var], weights: &[LogWeight]) -> Result<(), Underflow> {
        let scale =
            weights.iter().fold(LogWeight::ZERO, |most, &weight| if weight > most { weight } else { most });
        let (start, mut floor) = (self.values.len(), 1.0f64);
        for &weight in weights {
            let value = W::from_log(weight / scale).ok_or(Underflow)?;
            floor = floor.min(value.floor());
            self.values.push(value);
        }
        let id = self.seal(vars, start);
        (self.index.records[id].scale, self.index.records[id].floor) = (scale, floor);
        self.index.impossible |= scale.is_zero();
        self.index.nodes[clique].inputs.push(id);
        Ok(())
    }
}
