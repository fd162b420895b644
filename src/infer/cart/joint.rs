//! Joint distributions: messages that also carry the variables asked for, to where their paths meet.

use std::collections::BTreeMap;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::CartEngine;
use crate::infer::{Cell, Joint, JointComponent};
use crate::model::{Density, Interval, Value, Var};
use crate::potential::LogWeight;
use crate::potential::rp::{Lazy, Part, Rp, Stop, Work};

/// A truncated density for each continuous variable, and their weight.
type Product = (LogWeight, Vec<(Density, Interval)>);

impl CartEngine {
    pub(super) fn joint_of(&self, vars: &[Var]) -> Result<Joint, Stop> {
        let (discrete, continuous): (Vec<Var>, Vec<Var>) =
            vars.iter().partition(|&&var| self.model().is_discrete(var));
        let sizes: Vec<usize> = discrete.iter().map(|&var| self.model().state_count(var)).collect();
        let mut work = self.work(&continuous);
        let item = (200 + 8 * discrete.len() + 64 * continuous.len() + 8 * continuous.len().pow(2)) as f64;
        let count: f64 = sizes.iter().map(|&size| size as f64).product();
        let room = work.room;
        let admit = |components: f64| match (count + components) * item {
            bytes if bytes > room => Err(Stop::TooLarge { bytes, vars: vars.into() }),
            _ => Ok(()),
        };
        admit(0.0)?;
        let potential = self.joint_potential(vars, &mut work)?;
        admit(potential.terms().map(|(_, parts)| component_count(&potential, parts)).sum())?;
        let mut products: Vec<Vec<Product>> = vec![Vec::new(); count as usize];
        for (weight, parts) in potential.terms() {
            let state = |var| match potential.position(var) {
                Some(k) => potential.columns()[k].axis.hull(parts[k].cells).start,
                None => self.evidence().value(var).map_or(0, Value::state),
            };
            let index = discrete.iter().zip(&sizes).fold(0, |index, (&var, size)| index * size + state(var));
            products[index].extend(self.products(&potential, weight, parts, &continuous));
        }
        let total: LogWeight = products.iter().flatten().map(|product| product.0).sum();
        let cells = products.into_iter().enumerate().map(|(index, products)| {
            let components =
                products.into_iter().map(|(weight, factors)| component((weight / total).value(), factors));
            Cell::of_components(Cell::states_at(index, &sizes), components.collect(), continuous.len())
        });
        Ok(Joint { cells: cells.collect(), discrete, continuous })
    }

    /// A potential in proportion to the joint, with one state of each discrete variable per term.
    fn joint_potential(&self, vars: &[Var], work: &mut Work) -> Result<Arc<Rp>, Stop> {
        let open = || vars.iter().copied().filter(|&var| self.evidence().value(var).is_none());
        // For each clique on the way: what has risen to it, and from which children.
        let mut rising: BTreeMap<usize, (Lazy, Vec<usize>)> =
            open().map(|v| (self.tree.host[v], Default::default())).collect();
        let mut joint = Lazy::default();
        while let Some((index, (mut product, replaced))) = rising.pop_last() {
            let clique = &self.tree.cliques[index];
            product.absorb(&self.own(index, None));
            product.absorb(
                &self.heard(clique.children.iter().copied().filter(|c| !replaced.contains(c)), work)?,
            );
            if let Some(parent) = clique.parent.filter(|_| !rising.is_empty()) {
                let message = product
                    .marginalise(|var| vars.contains(&var) || clique.separator.contains(&var), work)?;
                let (risen, children) = rising.entry(parent).or_default();
                risen.absorb(&message);
                children.push(index);
            } else {
                self.state.cliques[index].down.iter().for_each(|down| product.absorb(down));
                joint.absorb(&product.marginalise(|var| vars.contains(&var), work)?);
            }
        }
        let mut potential = joint.expand(work)?;
        for var in open().filter(|&var| self.model().is_discrete(var)) {
            let ends: Vec<usize> = (0..=self.model().state_count(var)).collect();
            potential = Arc::new(potential.lump(var, &ends, work)?);
        }
        Ok(potential)
    }

    /// A term, with its mixture leaves multiplied out.
    fn products(
        &self,
        potential: &Rp,
        weight: LogWeight,
        parts: &[Part],
        continuous: &[Var],
    ) -> Vec<Product> {
        continuous.iter().fold(vec![(weight, Vec::new())], |products, &var| {
            let leaves = potential.position(var).and_then(|k| {
                let column = &potential.columns()[k];
                column.laws().map(|laws| laws.pieces(laws.law(parts[k]), column.axis.hull(parts[k].cells)))
            });
            let mean = self.evidence().value(var).map_or(0.0, Value::real);
            let point = (LogWeight::ONE, Density::Normal { mean, variance: 0.0 }, Interval::ALL);
            let pieces = leaves.unwrap_or_else(|| vec![point]);
            let extended = |(weight, factors): &Product, &(mass, density, within)| {
                (*weight * mass, factors.iter().copied().chain([(density, within)]).collect())
            };
            products
                .iter()
                .flat_map(|product| pieces.iter().map(move |piece| extended(product, piece)))
                .collect()
        })
    }
}

fn component_count(potential: &Rp, parts: &[Part]) -> f64 {
    let laws =
        potential.columns().iter().zip(parts).filter_map(|(column, &part)| Some(column.laws()?.law(part)));
    laws.map(|law| law.densities.len() as f64).product()
}

fn component(weight: f64, factors: Vec<(Density, Interval)>) -> JointComponent {
    let (mean, variances): (Vec<f64>, Vec<f64>) =
        factors.iter().map(|(density, within)| density.moments(within)).unzip();
    JointComponent {
        weight,
        mean,
        covariance: DMatrix::from_diagonal(&variances.into()),
        root: None,
        factors,
    }
}
