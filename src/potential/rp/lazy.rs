//! Lazy products: a factor is expanded only when a variable that it mentions is integrated.

use std::collections::VecDeque;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Note, Rp, Stop, Work};
use crate::model::{Var, Vars};
use crate::potential::LogWeight;

/// Weights whose logarithms pass this are rescaled, since a large logarithm has few decimals.
const LARGEST_LN: f64 = 30.0;

#[derive(Clone, Debug)]
pub struct Lazy {
    pub scale: LogWeight,
    /// None is constant.
    pub factors: Vec<Arc<Rp>>,
}

impl Default for Lazy {
    fn default() -> Self {
        Lazy { scale: LogWeight::ONE, factors: Vec::new() }
    }
}

impl Lazy {
    pub fn push(&mut self, mut factor: Arc<Rp>) {
        if factor.conditional {
            self.factors.extend((!factor.defined().is_empty()).then_some(factor));
        } else if factor.columns.is_empty() || factor.is_empty() {
            self.scale = self.scale * factor.weights.iter().copied().sum();
        } else {
            let top = factor.weights.iter().fold(LogWeight::ZERO, |top, &w| if w > top { w } else { top }).ln;
            if top.abs() > LARGEST_LN && top.is_finite() {
                Arc::make_mut(&mut factor).weights.iter_mut().for_each(|weight| weight.ln -= top);
                self.scale.ln += top;
            }
            self.factors.push(factor);
        }
    }

    pub fn absorb(&mut self, other: &Lazy) {
        self.scale = self.scale * other.scale;
        self.factors.extend_from_slice(&other.factors);
    }

    /// Integrates out every variable that is not kept, the cheapest first.
    pub fn marginalise(mut self, keep: impl Fn(Var) -> bool, work: &mut Work) -> Result<Lazy, Stop> {
        let mut doomed: Vars = self.factors.iter().flat_map(|f| f.vars()).filter(|&var| !keep(var)).collect();
        doomed.sort_unstable();
        doomed.dedup();
        while !doomed.is_empty() && !self.scale.is_zero() {
            let costs = doomed.iter().map(|&var| if doomed.len() == 1 { 0.0 } else { self.cost(var) });
            let cheapest = costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
            self.eliminate(doomed.remove(cheapest), work)?;
        }
        if self.scale.is_zero() {
            self.factors.clear();
        }
        self.gathered(work)
    }

    /// Integrates out variables that are not kept, while that is nearly the cheapest thing to do: the
    /// start that the marginals of all the kept variables would have in common.
    pub fn simplified(mut self, keep: &[Var], work: &mut Work) -> Result<Lazy, Stop> {
        let mut vars: Vars = self.factors.iter().flat_map(|factor| factor.vars()).collect();
        vars.sort_unstable();
        vars.dedup();
        loop {
            let costs: Vec<f64> = vars.iter().map(|&var| self.cost(var)).collect();
            let least = costs.iter().copied().fold(f64::INFINITY, f64::min);
            let cheap = (0..vars.len()).filter(|&k| costs[k] <= 2.0 * least && !keep.contains(&vars[k]));
            let Some(k) = cheap.min_by(|&a, &b| costs[a].total_cmp(&costs[b])) else { return Ok(self) };
            self.eliminate(vars.remove(k), work)?;
        }
    }

    fn mentioning(&self, var: Var) -> impl Iterator<Item = &Arc<Rp>> {
        self.factors.iter().filter(move |factor| factor.position(var).is_some())
    }

    /// A bound on the terms that integrating a variable expands.
    fn cost(&self, var: Var) -> f64 {
        let factors: SmallVec<[_; 8]> = self.mentioning(var).collect();
        if factors.len() <= 1 {
            return 0.0;
        }
        let axes = factors.iter().flat_map(|factor| &factor.columns).map(|c| (c.axis.var, c.axis.size));
        let mut axes: SmallVec<[_; 16]> = axes.collect();
        axes.sort_unstable();
        axes.dedup();
        let table: f64 = axes.iter().map(|&(_, size)| size as f64).product();
        // Terms are as wide as their variables are many, and a wide result makes later products dear.
        axes.len() as f64 * table.min(factors.iter().map(|factor| factor.len() as f64).product())
    }

    /// Integrates one variable out, by the distributive law of section 3.2.2.
    pub fn eliminate(&mut self, var: Var, work: &mut Work) -> Result<(), Stop> {
        let mentions = |factor: &mut Arc<Rp>| factor.position(var).is_some();
        let factors: Vec<_> = self.factors.extract_if(.., mentions).collect();
        match &factors[..] {
            [] => return Ok(()),
            [only] if only.conditional && only.defined()[..] == [var] => {
                work.note(|| Note::Barren { var });
                return Ok(());
            }
            _ => {}
        }
        let product = expand(&factors, work)?;
        if factors.len() > 1 {
            let sizes = || factors.iter().map(|factor| factor.len()).collect();
            work.note(|| Note::Expanded {
                var,
                factors: sizes(),
                terms: product.len(),
                lazy: self.factors.len(),
            });
        }
        let marginal = product.integrate(var, work.combine);
        work.note(|| Note::Integrated { var, terms: product.len(), reduced: marginal.len() });
        self.push(Arc::new(marginal.bounded(work)?));
        Ok(())
    }

    /// The product of the factors, without the scale.
    pub fn expand(&self, work: &mut Work) -> Result<Arc<Rp>, Stop> {
        expand(&self.factors, work)
    }

    /// Multiplies the factors that have the same variables: integrating any of those would do so
    /// anyway, and the list stays short however many findings it carries.
    pub fn gathered(mut self, work: &mut Work) -> Result<Lazy, Stop> {
        if self.factors.len() < 2 {
            return Ok(self);
        }
        let mut factors = std::mem::take(&mut self.factors);
        factors.sort_by(|a, b| a.vars().cmp(b.vars()));
        for alike in factors.chunk_by(|a, b| a.vars().eq(b.vars())) {
            // Pairing them off like a tournament keeps most products small.
            let mut queue: VecDeque<_> = alike.iter().cloned().collect();
            while let Some(first) = queue.pop_front() {
                let Some(second) = queue.pop_front() else {
                    if alike.len() > 1 {
                        let (vars, factors) = (|| first.vars().collect(), alike.len());
                        work.note(|| Note::Gathered { vars: vars(), factors, terms: first.len() });
                    }
                    self.factors.push(first);
                    break;
                };
                let mut product = Lazy::default();
                product.push(Arc::new(first.multiply(&second, work)?.reduced(work.combine).bounded(work)?));
                self.scale = self.scale * product.scale;
                queue.extend(product.factors);
            }
        }
        Ok(self)
    }

    /// Lumps each variable with very many cells into the runs between `ends(var)`, where the one
    /// factor that mentions it also defines it. The ends must include every one that is still to come.
    pub fn coarsen(&mut self, ends: impl Fn(Var) -> Vec<usize>, work: &mut Work) -> Result<(), Stop> {
        for index in 0..self.factors.len() {
            let columns = self.factors[index].columns.iter();
            let wide = columns.filter(|c| c.axis.continuous && c.axis.is_wide() && !c.is_given());
            for var in wide.map(|column| column.axis.var).collect::<Vars>() {
                let (ends, terms) = (ends(var), self.factors[index].len());
                if terms > ends.len() && self.mentioning(var).count() == 1 {
                    self.factors[index] = Arc::new(self.factors[index].lump(var, &ends, work)?);
                    work.note(|| Note::Coarsened { var, terms, coarsened: self.factors[index].len() });
                }
            }
        }
        Ok(())
    }
}

fn expand(factors: &[Arc<Rp>], work: &mut Work) -> Result<Arc<Rp>, Stop> {
    let mut factors: SmallVec<[_; 8]> = factors.iter().collect();
    factors.sort_by_key(|factor| factor.len());
    let Some((&first, rest)) = factors.split_first() else {
        return Ok(Arc::new(Rp { weights: vec![LogWeight::ONE], ..Rp::default() }));
    };
    rest.iter().enumerate().try_fold(first.clone(), |so_far, (index, factor)| {
        let product = so_far.multiply(factor, work)?;
        // What is done with the last product reduces it.
        Ok(Arc::new(if index + 1 < rest.len() { product.reduced(work.combine) } else { product }))
    })
}
