//! Messages (equation 11) and marginals (equation 12).

use std::ops::Range;
use std::sync::Arc;

use super::{CartEngine, Space};
use crate::graph::JunctionTree;
use crate::model::{Var, Vars};
use crate::potential::rp::{Lazy, Rp, Stop, Work};

/// Where things lie in a tree whose cliques are numbered depth first.
pub struct Outline {
    /// Each clique's position among its parent's children.
    place: Vec<usize>,
    /// One past the last clique below each clique.
    end: Vec<usize>,
    /// For each variable with very many cells, ascending: the variable, a clique that splits it, and
    /// the cell above the split.
    splits: Vec<(Var, usize, usize)>,
}

impl Outline {
    pub fn new(space: &Space, tree: &JunctionTree) -> Outline {
        let (mut place, mut end) = (vec![0; tree.cliques.len()], vec![0; tree.cliques.len()]);
        for (index, clique) in tree.cliques.iter().enumerate().rev() {
            clique.children.iter().enumerate().for_each(|(position, &child)| place[child] = position);
            end[index] = clique.children.iter().map(|&child| end[child]).fold(index + 1, usize::max);
        }
        let mut splits = Vec::new();
        for (child, family) in space.model.vars().filter_map(|var| Some((var, space.family(var)?))) {
            let wide = family.splits.iter().filter(|&&(var, _)| space.axis(var).is_wide());
            splits.extend(wide.map(|&(var, at)| (var, tree.host[child], space.cell_from(var, at))));
        }
        splits.sort_unstable();
        Outline { place, end, splits }
    }

    /// The ends of the runs of cells that these cliques tell apart.
    fn ends(&self, var: Var, size: usize, cliques: Range<usize>) -> Vec<usize> {
        let first = |clique| self.splits.partition_point(|&split| split < (var, clique, 0));
        let inner = self.splits[first(cliques.start)..first(cliques.end)].iter().map(|&(.., cell)| cell);
        let mut ends: Vec<usize> = inner.chain([0, size]).collect();
        ends.sort_unstable();
        ends.dedup();
        ends
    }
}

impl CartEngine {
    /// The local models assigned to a clique so far, but for one.
    pub(super) fn own(&self, clique: usize, except: Option<Var>) -> Lazy {
        let mut own = Lazy::default();
        let vars = self.tree.cliques[clique].assigned.iter().filter(|&&var| Some(var) != except);
        vars.filter_map(|&var| self.state.factors[var].clone()).for_each(|factor| own.push(factor));
        own
    }

    /// The product of the messages that these cliques have sent towards the root.
    pub(super) fn heard(&self, children: impl Iterator<Item = usize>, work: &mut Work) -> Result<Lazy, Stop> {
        let mut heard = Lazy::default();
        children.filter_map(|child| self.state.cliques[child].up.as_ref()).for_each(|up| heard.absorb(up));
        heard.gathered(work)
    }

    /// `own` times every message that a clique has received.
    pub(super) fn with_messages(&self, clique: usize, mut own: Lazy) -> Lazy {
        let state = &self.state.cliques[clique];
        state.down.iter().chain([&state.gathered]).for_each(|message| own.absorb(message));
        own
    }

    /// The message to the parent. At a root, whose separator is empty, the probability of the findings.
    pub(super) fn collect(&mut self, from: usize, work: &mut Work) -> Result<(), Stop> {
        let (tree, mut product) = (self.tree.clone(), self.own(from, None));
        product.absorb(&self.state.cliques[from].gathered);
        let clique = &tree.cliques[from];
        let message = product.marginalise(|var| clique.separator.binary_search(&var).is_ok(), work)?;
        let scale = message.scale;
        self.state.hold(&message.factors);
        self.state.cliques[from].up = Some(message);
        match clique.parent {
            None => {
                (self.state.evidence, self.state.roots_left) =
                    (self.state.evidence * scale, self.state.roots_left - 1)
            }
            Some(parent) => self.receive(parent, work).inspect_err(|_| self.state.cliques[from].up = None)?,
        }
        self.state.impossible |= scale.is_zero();
        Ok(())
    }

    fn receive(&mut self, clique: usize, work: &mut Work) -> Result<(), Stop> {
        if self.state.cliques[clique].waiting == 1 {
            let gathered = self.heard(self.tree.cliques[clique].children.iter().copied(), work)?;
            self.state.impossible |= gathered.scale.is_zero();
            self.state.hold(&gathered.factors);
            self.state.cliques[clique].gathered = gathered;
        }
        self.state.cliques[clique].waiting -= 1;
        Ok(())
    }

    /// Each child needs the product of all the other messages. Halving the children again and again,
    /// and keeping what each half needs from outside it, shares that work: `n log n` for `n` children.
    pub(super) fn distribute(&mut self, from: usize, to: usize, work: &mut Work) -> Result<(), Stop> {
        let tree = self.tree.clone();
        let children = &tree.cliques[from].children;
        let mut outside = self.own(from, None);
        self.state.cliques[from].down.iter().for_each(|down| outside.absorb(down));
        let (mut low, mut high) = (0, children.len());
        loop {
            let middle = usize::midpoint(low, high);
            let others = match self.outline.place[to] < middle {
                true => middle..std::mem::replace(&mut high, middle),
                false => std::mem::replace(&mut low, middle)..middle,
            };
            if let Some(known) = self.state.outside.get(&(from, low, high)) {
                outside = known.clone();
                continue;
            }
            outside.absorb(&self.heard(children[others].iter().copied(), work)?);
            outside = self.marginalise_for(outside, &children[low..high], work)?;
            self.state.hold(&outside.factors);
            if high - low == 1 {
                self.state.cliques[to].down = Some(outside);
                return Ok(());
            }
            self.state.outside.insert((from, low, high), outside.clone());
        }
    }

    /// Keeps of a product only what these sibling cliques, and those below them, can tell apart.
    fn marginalise_for(&self, product: Lazy, siblings: &[usize], work: &mut Work) -> Result<Lazy, Stop> {
        let shared =
            |var| siblings.iter().any(|&c| self.tree.cliques[c].separator.binary_search(&var).is_ok());
        let mut message = product.marginalise(shared, work)?;
        let below = siblings
            .iter()
            .fold((usize::MAX, 0), |(start, end), &c| (start.min(c), end.max(self.outline.end[c])));
        message.coarsen(|var| self.outline.ends(var, self.space.axis(var).size, below.0..below.1), work)?;
        Ok(message)
    }

    /// Computes the wanted marginals of a clique, if it has now heard from every side.
    pub(super) fn settle(&mut self, clique: usize) -> Result<(), Stop> {
        let (state, tree) = (&self.state.cliques[clique], self.tree.clone());
        if state.pending + state.waiting > 0
            || (state.down.is_none() && tree.cliques[clique].parent.is_some())
        {
            return Ok(());
        }
        let unsettled = |&var: &Var| self.space.wants(var) && self.state.beliefs[var].is_none();
        let vars: Vars = tree.cliques[clique].assigned.iter().copied().filter(unsettled).collect();
        if vars.is_empty() {
            return Ok(());
        }
        self.settle_all(&vars, &self.with_messages(clique, self.own(clique, None)))
    }

    /// Each half of many variables shares the integration of the other half.
    fn settle_all(&mut self, vars: &[Var], product: &Lazy) -> Result<(), Stop> {
        if vars.len() > 3 {
            for half in vars.chunks(vars.len().div_ceil(2)) {
                let shared = product.clone().simplified(half, &mut self.work(half))?;
                self.settle_all(half, &shared)?;
            }
            return Ok(());
        }
        for &var in vars {
            let belief = self.marginal(var, product.clone())?;
            self.state.hold([&belief]);
            self.state.beliefs[var] = Some(belief);
        }
        Ok(())
    }

    /// A potential on one variable in proportion to its posterior, given its host's local models.
    pub(super) fn belief(&self, var: Var, own: Lazy) -> Result<Arc<Rp>, Stop> {
        self.marginal(var, self.with_messages(self.tree.host[var], own))
    }

    fn marginal(&self, var: Var, product: Lazy) -> Result<Arc<Rp>, Stop> {
        let protected = [var];
        let mut work = self.work(&protected);
        product.marginalise(|other| other == var, &mut work)?.expand(&mut work)
    }
}
