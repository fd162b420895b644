//! Lazy potentials as the paper writes them, for people to read.

use std::sync::Arc;

use super::{CartEngine, Space};
use crate::infer::{Component, PotentialView, Step};
use crate::model::{Interval, Var};
use crate::potential::rp::{Column, Lazy, Part, Rp, cell_interval};

/// `exp(ln_scale)` times the product of the factors. Without any it is that constant.
#[derive(Clone, Debug)]
pub struct RegionsView {
    pub ln_scale: f64,
    pub factors: Arc<[FactorView]>,
}

/// A sum of terms, whose regions may overlap. Terms are written out when asked for.
#[derive(Clone)]
pub struct FactorView {
    /// `p(C | A, B)` for a local model, or `from {A B}` for part of a message.
    pub label: String,
    /// The effective variables, ascending.
    pub vars: Vec<Var>,
    potential: Arc<Rp>,
    space: Arc<Space>,
}

/// `exp(ln_weight)` times the indicator of the region times the leaves.
#[derive(Clone, Debug, PartialEq)]
pub struct TermView {
    pub ln_weight: f64,
    /// How many findings the term meets with a point mass. Where terms overlap, only the most count.
    pub point_masses: i32,
    /// A variable that is not listed may take any value.
    pub region: Vec<(Var, Extent)>,
    pub leaves: Vec<LeafView>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Extent {
    Interval(Interval),
    States(Vec<usize>),
}

/// A leaf of a variable's tree, given that variable's own finding.
#[derive(Clone, Debug, PartialEq)]
pub struct LeafView {
    pub var: Var,
    /// Its index among the leaves of the tree: the paper's superscript, less one.
    pub leaf: usize,
    /// Empty for a continuous variable.
    pub probabilities: Vec<f64>,
    /// Empty for a discrete variable.
    pub components: Vec<Component>,
}

impl std::fmt::Debug for FactorView {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: ", self.label)?;
        f.debug_list().entries((0..self.terms()).map(|index| self.term(index))).finish()
    }
}

impl FactorView {
    /// The number of terms. A factor without any is zero.
    pub fn terms(&self) -> usize {
        self.potential.len()
    }

    pub fn term(&self, index: usize) -> TermView {
        let (weight, parts) = self.potential.term(index);
        let columns = || self.potential.columns().iter().zip(parts.iter().copied());
        TermView {
            ln_weight: weight.ln,
            point_masses: weight.atoms,
            region: columns().filter_map(|(column, part)| self.extent(column, part)).collect(),
            leaves: columns().filter_map(|(column, part)| leaf_view(column, part)).collect(),
        }
    }

    fn extent(&self, &Column { axis, .. }: &Column, Part { cells, .. }: Part) -> Option<(Var, Extent)> {
        let extent = || match axis.continuous {
            true => Extent::Interval(cell_interval(self.space.cuts(axis.var), axis.hull(cells))),
            false => Extent::States(axis.iter(cells).collect()),
        };
        (cells != axis.all()).then(|| (axis.var, extent()))
    }
}

fn leaf_view(column: &Column, part: Part) -> Option<LeafView> {
    let laws = column.laws()?;
    let law = laws.law(part);
    let pieces = laws.pieces(law, 0..laws.cuts.len() + 1).into_iter();
    Some(LeafView {
        var: column.axis.var,
        leaf: law.leaf,
        probabilities: law.ln_probabilities().iter().map(|ln| ln.exp()).collect(),
        components: pieces
            .map(|(mass, density, within)| Component { weight: mass.value(), density, within })
            .collect(),
    })
}

impl CartEngine {
    fn factor_view(&self, label: String, potential: &Arc<Rp>) -> FactorView {
        FactorView {
            label,
            vars: potential.vars().collect(),
            potential: potential.clone(),
            space: self.space.clone(),
        }
    }

    fn local_view(&self, var: Var) -> Option<FactorView> {
        Some(
            self.factor_view(
                self.local_name(var, self.state.entered[var]),
                self.state.factors[var].as_ref()?,
            ),
        )
    }

    /// Local models, then messages, each with the clique that sent it.
    fn view<'a>(
        &self,
        mut factors: Vec<FactorView>,
        messages: impl Iterator<Item = (usize, &'a Lazy)>,
    ) -> PotentialView {
        let mut ln_scale = 0.0;
        for (sender, message) in messages {
            ln_scale += message.scale.ln;
            let label = || format!("from {}", self.clique_name(sender));
            factors.extend(message.factors.iter().map(|factor| self.factor_view(label(), factor)));
        }
        PotentialView::Regions(RegionsView { ln_scale, factors: factors.into() })
    }

    fn sent_up(&self, child: usize) -> Option<(usize, &Lazy)> {
        Some((child, self.state.cliques[child].up.as_ref()?))
    }

    fn sent_down(&self, child: usize) -> Option<(usize, &Lazy)> {
        self.tree.cliques[child].parent.zip(self.state.cliques[child].down.as_ref())
    }

    pub(super) fn clique_view(&self, index: usize) -> PotentialView {
        let clique = &self.tree.cliques[index];
        let own = clique.assigned.iter().filter_map(|&var| self.local_view(var)).collect();
        self.view(
            own,
            clique.children.iter().filter_map(|&child| self.sent_up(child)).chain(self.sent_down(index)),
        )
    }

    /// A separator keeps the message of each direction.
    pub(super) fn separator_view(&self, child: usize) -> PotentialView {
        match [self.sent_up(child), self.sent_down(child)] {
            [None, None] => PotentialView::Empty("no message has crossed this edge yet"),
            messages => self.view(Vec::new(), messages.into_iter().flatten()),
        }
    }

    /// What a step that has just been applied brought to its clique.
    pub(super) fn message_view(&self, step: &Step) -> Option<PotentialView> {
        let (own, message) = match *step {
            Step::Assign { var, .. } => (vec![self.local_view(var)?], None),
            Step::Collect { from, .. } => (Vec::new(), self.sent_up(from)),
            Step::Distribute { to, .. } => (Vec::new(), self.sent_down(to)),
            _ => return None,
        };
        Some(self.view(own, message.into_iter()))
    }
}
