//! The most probable configuration: the continuous variables are integrated out, then the discrete
//! ones are maximised out, and the choices are traced back.

use std::sync::Arc;

use super::CartEngine;
use crate::graph::JunctionTree;
use crate::infer::Configuration;
use crate::model::Var;
use crate::potential::LogWeight;
use crate::potential::rp::{Combine, Lazy, Part, Rp, Stop};

/// Each factor waits with the first of its variables to be eliminated.
struct Buckets {
    position: Vec<usize>,
    waiting: Vec<Lazy>,
    constant: LogWeight,
}

impl Buckets {
    fn put(&mut self, product: Lazy) {
        self.constant = self.constant * product.scale;
        for factor in product.factors {
            let first = factor.vars().map(|var| self.position[var]).min().unwrap_or_default();
            self.waiting[first].factors.push(factor);
        }
    }

    fn put_one(&mut self, factor: Arc<Rp>) {
        let mut product = Lazy::default();
        product.push(factor);
        self.put(product);
    }
}

impl CartEngine {
    /// The unobserved variables in an order of elimination, the continuous ones first.
    fn strong_order(&self) -> Vec<Var> {
        let open = |&var: &Var| self.evidence().value(var).is_none();
        let mut structure = self.space.structure();
        self.model()
            .vars()
            .filter(|&var| !self.model().is_discrete(var))
            .for_each(|var| structure.sizes[var] = 0);
        let tree = JunctionTree::new(&structure);
        let mut order: Vec<Var> = self.model().vars().filter(open).collect();
        // Within a clique children go first, since a barren one costs nothing.
        let key = |var| {
            (self.model().is_discrete(var), std::cmp::Reverse((tree.home[var], self.model().rank(var))))
        };
        order.sort_by_key(|&var| key(var));
        order
    }

    pub(super) fn maximise(&self) -> Result<Configuration, Stop> {
        let order = self.strong_order();
        let mut position = vec![0; self.model().len()];
        order.iter().enumerate().for_each(|(index, &var)| position[var] = index);
        let mut buckets =
            Buckets { position, waiting: vec![Lazy::default(); order.len()], constant: LogWeight::ONE };
        self.state.factors.iter().flatten().for_each(|factor| buckets.put_one(factor.clone()));
        let mut work = self.work(&[]);
        let continuous = order.partition_point(|&var| !self.model().is_discrete(var));
        for (index, &var) in order[..continuous].iter().enumerate() {
            let mut bucket = std::mem::take(&mut buckets.waiting[index]).gathered(&mut work)?;
            bucket.eliminate(var, &mut work)?;
            buckets.put(bucket);
        }
        let summed: Vec<_> = buckets.waiting.iter_mut().flat_map(|bucket| bucket.factors.drain(..)).collect();
        for factor in summed {
            buckets.put_one(Arc::new(factor.for_maximum(&mut work)?));
        }
        work.combine = Combine::Max;
        let mut choices = Vec::new();
        for (index, &var) in order.iter().enumerate().skip(continuous) {
            let bucket = std::mem::take(&mut buckets.waiting[index]).gathered(&mut work)?;
            let product = bucket.expand(&mut work)?;
            buckets.constant = buckets.constant * bucket.scale;
            buckets.put_one(Arc::new(product.integrate(var, Combine::Max).bounded(&mut work)?));
            work.room -= product.bytes() as f64;
            choices.push((var, product));
        }
        let mut states = vec![0; self.model().len()];
        for (var, product) in choices.iter().rev() {
            states[*var] = best_state(product, *var, &states);
        }
        let mut states: Vec<_> = choices.iter().map(|&(var, _)| (var, states[var])).collect();
        states.sort_unstable();
        Ok(Configuration { states, probability: (buckets.constant / self.state.evidence).value().min(1.0) })
    }
}

/// The state in the heaviest term that agrees with the states of the other variables.
fn best_state(product: &Rp, var: Var, states: &[usize]) -> usize {
    let Some(own) = product.position(var) else { return 0 };
    let agrees = |parts: &[Part]| {
        let mut columns = product.columns().iter().zip(parts);
        columns.all(|(c, part)| c.axis.var == var || c.axis.contains(part.cells, states[c.axis.var]))
    };
    let best =
        product.terms().filter(|(_, parts)| agrees(parts)).reduce(|a, b| if b.0 > a.0 { b } else { a });
    best.map_or(0, |(_, parts)| product.columns()[own].axis.hull(parts[own].cells).start)
}
