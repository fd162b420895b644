//! Estimates read from the samples.

use rustc_hash::FxHashMap;

use super::Sampler;
use super::block::Draw;
use super::shapes::{MOST_BINS, clusters, histogram};
use crate::infer::{
    Cell, Configuration, Engine, InferError, Joint, LeafVisit, Mixture, Moments, Posterior, Sampled, TooLarge,
};
use crate::model::{Density, Finding, Interval, Observation, Var};

impl Sampler {
    fn draws(&self, var: Var) -> Result<&[Draw], InferError> {
        let missing =
            || InferError::Unsupported(format!("{} has not been sampled", self.design.model.name(var)));
        Ok(self.reservoir.column(self.design.column(var).ok_or_else(missing)?))
    }

    fn columns(&self, vars: &[Var]) -> Result<Vec<&[Draw]>, InferError> {
        vars.iter().map(|&var| self.draws(var)).collect()
    }

    /// The kept samples that have weight, each with its index.
    fn weighted(&self) -> impl Iterator<Item = (usize, f64)> {
        self.reservoir.weights().into_iter().enumerate().filter(|&(_, weight)| weight > 0.0)
    }

    fn range_probability(&self, var: Var, range: &Interval) -> Result<f64, InferError> {
        let draws = self.draws(var)?;
        let inside = |Draw { x, diffuse }: Draw| match diffuse {
            true => range.contains(x),
            false => Density::Normal { mean: x, variance: 0.0 }.ln_mass(range) == 0.0,
        };
        let (mut hit, mut total) = (0.0, 0.0);
        for (sample, weight) in self.weighted() {
            hit += if inside(draws[sample]) { weight } else { 0.0 };
            total += weight;
        }
        Ok(hit / total)
    }
}

impl Posterior for Sampler {
    fn engine(&self) -> Engine {
        Engine::Sampling
    }

    fn sampled(&self) -> Option<Sampled> {
        Some(Sampled { samples: self.samples, effective: self.tally.effective() })
    }

    fn refined(&self, more: usize) -> Option<Result<Box<dyn Posterior>, InferError>> {
        let mut sampler = Box::new(self.clone());
        Some(sampler.refine(more).map(|()| sampler as _))
    }

    fn log_evidence(&self) -> f64 {
        self.tally.ln_total() - (self.samples as f64).ln()
    }

    fn write_probabilities(&self, var: Var, out: &mut [f64]) {
        out.fill(0.0);
        let states = self.design.column(var).map(|column| self.tally.states(column)).unwrap_or_default();
        out.iter_mut().zip(states).for_each(|(out, (p, _))| *out = p);
    }

    fn state_count(&self, var: Var) -> usize {
        self.design.model.state_count(var)
    }

    fn moments(&self, var: Var) -> Moments {
        self.design.column(var).map(|column| self.tally.real(column).0).unwrap_or_default()
    }

    fn mixture(&self, var: Var) -> Result<Mixture, InferError> {
        Ok(histogram(self.draws(var)?, &self.reservoir.weights(), self.tally.effective()))
    }

    fn mixture_size(&self, var: Var) -> usize {
        let exact = self.draws(var).unwrap_or_default().iter().filter(|draw| !draw.diffuse);
        let places: rustc_hash::FxHashSet<u64> = exact.map(|draw| draw.x.to_bits()).collect();
        let is_diffuse = self.draws(var).unwrap_or_default().iter().any(|draw| draw.diffuse);
        places.len() + if is_diffuse { 2 * MOST_BINS + 2 } else { 0 }
    }

    fn probability(&self, event: &Finding) -> Result<f64, InferError> {
        match &event.observation {
            Observation::Value(x) => self.range_probability(event.var, &Interval::closed(*x, *x)),
            Observation::Interval(range) => self.range_probability(event.var, range),
            states => {
                Ok(self.probabilities(event.var).iter().enumerate().map(|(s, p)| p * states.weight(s)).sum())
            }
        }
    }

    fn joint(&self, vars: &[Var]) -> Result<Joint, InferError> {
        let (model, limit) = (&self.design.model, self.options.max_memory);
        let (discrete, continuous): (Vec<Var>, Vec<Var>) =
            vars.iter().partition(|&&var| model.is_discrete(var));
        let sizes: Vec<usize> = discrete.iter().map(|&var| model.state_count(var)).collect();
        let count: f64 = sizes.iter().map(|&size| size as f64).product();
        let needed = count * (200 + 8 * vars.len() + 8 * continuous.len().pow(2)) as f64;
        if needed > limit as f64 {
            let largest = vars.iter().map(|&var| model.name(var)).collect();
            return Err(InferError::TooLarge(TooLarge { needed, limit, largest, temporal: false }));
        }
        let (states, reals) = (self.columns(&discrete)?, self.columns(&continuous)?);
        let mut members = vec![Vec::new(); count as usize];
        for (sample, _) in self.weighted() {
            let index = states
                .iter()
                .zip(&sizes)
                .fold(0, |index, (draws, size)| index * size + draws[sample].x as usize);
            members[index].push(sample);
        }
        let weights = self.reservoir.weights();
        let cells = members.iter_mut().enumerate().map(|(index, samples)| {
            Cell::of_components(
                Cell::states_at(index, &sizes),
                clusters(&reals, &weights, samples),
                reals.len(),
            )
        });
        Ok(Joint { cells: cells.collect(), discrete, continuous })
    }

    /// A visit per sample, so that any statistic of a family can be averaged (Thiesson and Meek, equation 8).
    fn visit_family(&self, var: Var, visit: &mut dyn FnMut(LeafVisit)) -> Result<(), InferError> {
        let (model, family) = (&self.design.model, self.design.model.family(var));
        let columns = self.columns(&[&family.parents[..], &[var]].concat())?;
        let own = family.parents.len();
        let (mut values, mut counts) = (vec![0.0; own + 1], vec![0.0; model.state_count(var)]);
        for (sample, weight) in self.weighted() {
            values.iter_mut().zip(&columns).for_each(|(value, draws)| *value = draws[sample].x);
            let leaf = family
                .dist
                .leaf_at(|slot| columns[slot][sample].value(model.is_discrete(family.parents[slot])));
            if counts.is_empty() {
                visit(LeafVisit::Moments { leaf, weight, mean: &values, root: &[] });
            } else {
                counts.fill(0.0);
                counts[values[own] as usize] = weight;
                visit(LeafVisit::States { leaf, counts: &counts, parents: &values[..own] });
            }
        }
        Ok(())
    }

    /// The heaviest configuration among the samples.
    fn most_probable(&self) -> Result<Configuration, InferError> {
        let (model, evidence) = (&self.design.model, &self.design.evidence);
        let vars: Vec<Var> =
            model.vars().filter(|&var| model.is_discrete(var) && evidence.value(var).is_none()).collect();
        let columns = self.columns(&vars)?;
        let mut totals: FxHashMap<Vec<u32>, f64> = FxHashMap::default();
        for (sample, weight) in self.weighted() {
            *totals.entry(columns.iter().map(|draws| draws[sample].x as u32).collect()).or_default() +=
                weight;
        }
        let best = totals.into_iter().max_by(|a, b| a.1.total_cmp(&b.1).then_with(|| b.0.cmp(&a.0)));
        let (states, probability) = best.unwrap_or_default();
        let states = vars.into_iter().zip(states.into_iter().map(|state| state as usize)).collect();
        Ok(Configuration { states, probability: probability.min(1.0) })
    }

    fn standard_errors(&self, var: Var) -> Vec<f64> {
        let Some(column) = self.design.column(var) else { return Vec::new() };
        if !self.design.model.is_discrete(var) {
            return vec![self.tally.real(column).1];
        }
        // A state that no sample took is not known to be impossible: one more sample could take it.
        let (finding, least) = (self.design.evidence.get(var), 1.0 / (self.tally.effective() + 1.0));
        let is_open =
            |state| finding.is_none_or(|finding| finding.value().is_none() && finding.weight(state) > 0.0);
        let errors = self.tally.states(column).into_iter().enumerate();
        errors.map(|(state, (_, error))| if is_open(state) { error.max(least) } else { 0.0 }).collect()
    }
}
