//! Strong marginals and joints (sections 6.3 and 6.4). Their PUSHes act on copies.

use std::collections::BTreeMap;

use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

use super::Cg;
use super::gaussians::projection;
use crate::infer::{Cell, Component, InferError, Joint, JointComponent, Mixture};
use crate::model::{Var, Vars};
use crate::potential::{Chain, Projection};

impl Cg {
    /// Pushes hidden variables until those of each region meet in a clique where their marginal is
    /// strong, and returns each such clique with that marginal.
    fn gather(&self, vars: &[Var]) -> Result<Vec<(usize, Chain)>, InferError> {
        let (case, gaussians) = (&self.case, &self.state.gaussians);
        let (top, chosen) = (&case.compiled.top, |var: Var| vars.contains(&var));
        // Keyed by region first, so that a region's cliques are taken together, the deepest first.
        let start = |clique: usize| ((top[clique], clique), gaussians.chains[clique].clone());
        let mut working: BTreeMap<_, _> =
            vars.iter().map(|&var| start(self.state.progress.head_of[var])).collect();
        let mut gathered = Vec::new();
        while let Some(((region, clique), chain)) = working.pop_last() {
            case.cancel.check()?;
            let (message, alone) = (
                chain.stable_marginal(chosen),
                working.last_key_value().is_none_or(|(key, _)| key.0 != region),
            );
            // Where a clique has all its top's configurations, no weak marginal lies above it.
            let strong = message.tail().is_empty()
                || message.configurations() == gaussians.chains[region].configurations();
            match case.clique(clique).parent.filter(|_| !(alone && strong)) {
                Some(parent) => {
                    let above = working.entry((region, parent)).or_insert_with(|| start(parent).1);
                    let size = above.head().len() + message.head().len();
                    let bytes = Chain::bytes(size, above.tail().len(), above.configurations() as f64);
                    case.afford_bytes(2.0 * bytes, &case.clique(parent).vars)?;
                    *above = above.then(
                        &Projection::same(above.configurations()),
                        &message,
                        &projection(case, parent, clique),
                    );
                }
                None => {
                    let same = Projection::same(message.configurations());
                    gathered.push((clique, gaussians.marginals[clique].chain.then(&same, &message, &same)));
                }
            }
        }
        Ok(gathered)
    }

    pub(super) fn strong_size(&self, var: Var) -> usize {
        if self.case.reading(var).is_some() {
            return 1;
        }
        let (gaussians, mut clique) = (&self.state.gaussians, self.state.progress.head_of[var]);
        if !gaussians.chains[clique].tail().is_empty() {
            clique = self.case.compiled.top[clique];
        }
        gaussians.chains[clique].configurations()
    }

    pub(super) fn strong_marginal(&self, var: Var) -> Result<Mixture, InferError> {
        let mut components: Vec<_> =
            self.case.reading(var).map(|x| Component::normal(1.0, x, 0.0)).into_iter().collect();
        for (clique, chain) in
            self.gather(if components.is_empty() { std::slice::from_ref(&var) } else { &[] })?
        {
            let weights = self.state.gaussians.marginals[clique].weights.iter().enumerate();
            components.extend(weights.filter(|(_, weight)| **weight > 0.0).filter_map(|(i, &weight)| {
                chain
                    .mean_and_variance(i, var)
                    .map(|(mean, variance)| Component::normal(weight, mean, variance))
            }));
        }
        Ok(Mixture::new(components))
    }

    pub(super) fn strong_joint(&self, vars: &[Var]) -> Result<Joint, InferError> {
        let case = &self.case;
        let (discrete, continuous): (Vec<Var>, Vec<Var>) =
            vars.iter().partition(|&&var| case.is_discrete(var));
        let hidden: Vars = continuous.iter().copied().filter(|&var| case.is_hidden(var)).collect();
        let gathered = self.gather(&hidden)?;
        let mut axes = case.domain.axes(&discrete);
        axes.extend(gathered.iter().flat_map(|(clique, _)| case.axes(*clique)));
        axes.sort_unstable();
        axes.dedup();
        let sizes: Vec<usize> = discrete.iter().map(|&var| case.model.state_count(var)).collect();
        let count = case.domain.entries(&axes) + sizes.iter().map(|&size| size as f64).product::<f64>();
        case.afford_bytes(count * (256 + 24 * continuous.len().pow(2)) as f64, &axes)?;

        let entries: Vec<_> =
            gathered.iter().map(|(clique, _)| case.domain.project(&axes, &case.axes(*clique))).collect();
        let mut components = vec![Vec::<JointComponent>::new(); sizes.iter().product()];
        let mut seen = FxHashMap::default();
        for (entry, weight) in
            self.state.discrete.joint(case, &axes)?.into_iter().enumerate().filter(|(_, p)| *p > 0.0)
        {
            let states = discrete.iter().map(|&var| case.domain.state(&axes, entry, var));
            let cell = states.zip(&sizes).fold(0, |cell, (state, size)| cell * size + state);
            let parts = gathered.iter().zip(&entries).map(|((_, chain), entries)| (chain, entries.at(entry)));
            let component = self.component(weight, &continuous, parts);
            let bits: Vec<u64> =
                component.mean.iter().chain(&component.covariance).map(|x| x.to_bits()).collect();
            let at = *seen.entry((cell, bits)).or_insert(components[cell].len());
            match components[cell].get_mut(at) {
                Some(equal) => equal.weight += weight,
                None => components[cell].push(component),
            }
        }
        let cell = |(index, components)| {
            Cell::of_components(Cell::states_at(index, &sizes), components, continuous.len())
        };
        let cells = components.into_iter().enumerate().map(cell).collect();
        Ok(Joint { discrete, continuous, cells })
    }

    /// The Gaussian over `vars` made of one configuration from each of some independent chains.
    fn component<'a>(
        &self,
        weight: f64,
        vars: &[Var],
        parts: impl Iterator<Item = (&'a Chain, usize)>,
    ) -> JointComponent {
        let mut mean: Vec<f64> = vars.iter().map(|&var| self.case.reading(var).unwrap_or(0.0)).collect();
        let mut covariance = DMatrix::zeros(vars.len(), vars.len());
        let mut root = DMatrix::zeros(vars.len(), 0);
        for (chain, entry) in parts {
            let first = root.ncols();
            root.resize_horizontally_mut(first + chain.head().len(), 0.0);
            let held = vars.iter().enumerate().filter(|(_, var)| self.case.is_hidden(**var));
            let loadings: Vec<_> =
                held.filter_map(|(i, &var)| Some((i, chain.loading(entry, var)?))).collect();
            for (i, a) in &loadings {
                mean[*i] = chain.mean_and_variance(entry, vars[*i]).map_or(a.mean, |(mean, _)| mean);
                (first..).zip(chain.standardised(entry, a)).for_each(|(noise, x)| root[(*i, noise)] = x);
                for (j, b) in loadings.iter().filter(|(j, _)| j <= i) {
                    covariance[(*i, *j)] = chain.covariance(entry, a, b);
                    covariance[(*j, *i)] = covariance[(*i, *j)];
                }
            }
        }
        JointComponent { weight, mean, covariance, root: Some(root), factors: Vec::new() }
    }
}
