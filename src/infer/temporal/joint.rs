//! The joint of variables in any slices, which stay in the frontier until it is read.

use nalgebra::DMatrix;

use super::Question;
use super::frontier::Hypothesis;
use super::part::Part;
use crate::infer::{Cell, Engine, InferError, Joint, JointComponent, TooLarge, Wanted};
use crate::model::Var;

impl Question {
    /// A filtered joint is given the findings up to the latest slice that it names; with a constant, all.
    pub(super) fn joint(&self, vars: &[Var], may_sample: bool) -> Result<Joint, InferError> {
        let (model, all) = (&self.model, self.model.slices().unwrap_or(0));
        let slices =
            vars.iter().map(|&var| model.place(var).slice.filter(|_| self.pass.filter).unwrap_or(all));
        let last = slices.max().unwrap_or(all);
        match self.held_joint(vars, last) {
            Err(InferError::Unsupported(_)) => {}
            Err(InferError::TooLarge(_)) if self.pass.collapse.is_none() => {}
            outcome => return outcome,
        }
        let (solver, findings) = self.up_to(last);
        let posterior = solver.solve(&findings, &Wanted::Vars(vars.to_vec()))?;
        if posterior.sampled().is_some() && !may_sample {
            return Err(InferError::Unsupported(
                "this joint has no exact answer; ask for it with --engine sampling".into(),
            ));
        }
        posterior.joint(vars)
    }

    fn held_joint(&self, vars: &[Var], last: usize) -> Result<Joint, InferError> {
        if self.options.engine == Some(Engine::Sampling) {
            return Err(InferError::Unsupported("a frontier draws no samples".into()));
        }
        let model = &self.model;
        let mut joint = self.empty_joint(vars)?;
        for mut part in Part::all(model, &self.options, self.pass.collapse, vars) {
            let seats = part.interface(last);
            let seat = |var: &Var| seats.iter().find(|seat| seat.var == *var);
            if vars.first().and_then(seat).is_none() {
                continue;
            }
            if self.pass.collapse.is_none() && part.is_wide() {
                return Err(InferError::Unsupported("the slices are too wide for a frontier".into()));
            }
            for slice in 0..=last {
                part.collapse();
                part.advance(slice, &|var| self.evidence.get(var))?;
                part.check_ahead(slice, last - slice)?;
            }
            for hypothesis in part.belief.iter().filter(|hypothesis| hypothesis.weight.value() > 0.0) {
                let states = joint.discrete.iter().filter_map(seat);
                let cell = states.fold(0, |cell, seat| {
                    cell * model.state_count(seat.var) + seat.read(hypothesis.label.key)
                });
                joint.cells[cell].components.push(component(hypothesis, &joint.continuous));
            }
        }
        joint.cells.iter_mut().for_each(summarise);
        Ok(joint)
    }

    fn empty_joint(&self, vars: &[Var]) -> Result<Joint, InferError> {
        let (discrete, continuous): (Vec<Var>, Vec<Var>) =
            vars.iter().partition(|&&var| self.model.is_discrete(var));
        let (sizes, n) = (discrete.iter().map(|&var| self.model.state_count(var)), continuous.len());
        let needed = sizes
            .clone()
            .fold((size_of::<Cell>() + 8 * (vars.len() + n * n)) as f64, |bytes, size| bytes * size as f64);
        if needed > self.options.max_memory as f64 {
            let largest = vars.iter().map(|&var| self.model.name(var)).collect();
            return Err(InferError::TooLarge(TooLarge {
                needed,
                limit: self.options.max_memory,
                largest,
                temporal: false,
            }));
        }
        let configurations = sizes.fold(vec![Vec::new()], |so_far: Vec<Vec<usize>>, size| {
            so_far
                .iter()
                .flat_map(|states| (0..size).map(move |state| [&states[..], &[state]].concat()))
                .collect()
        });
        let cell = |states| Cell {
            states,
            probability: 0.0,
            mean: vec![0.0; n],
            covariance: DMatrix::zeros(n, n),
            components: Vec::new(),
        };
        Ok(Joint { discrete, continuous, cells: configurations.into_iter().map(cell).collect() })
    }
}

fn component(Hypothesis { weight, gaussian, .. }: &Hypothesis, vars: &[Var]) -> JointComponent {
    let loadings: Vec<_> = vars.iter().filter_map(|&var| gaussian.loading(0, var)).collect();
    JointComponent {
        weight: weight.value(),
        mean: loadings.iter().map(|loading| loading.mean).collect(),
        covariance: DMatrix::from_fn(vars.len(), vars.len(), |i, j| {
            gaussian.covariance(0, &loadings[i], &loadings[j])
        }),
        root: None,
        factors: Vec::new(),
    }
}

/// Fills in a cell from components whose weights are still joint probabilities.
fn summarise(cell: &mut Cell) {
    cell.probability = cell.components.iter().map(|part| part.weight).sum();
    let Some(first) = cell.components.first().map(|part| part.mean.clone()) else { return };
    cell.components.iter_mut().for_each(|part| part.weight /= cell.probability);
    // Measured from one component, so that a mean that all share comes out exactly.
    let mean = |k: usize| {
        first[k] + cell.components.iter().map(|part| part.weight * (part.mean[k] - first[k])).sum::<f64>()
    };
    cell.mean = (0..first.len()).map(mean).collect();
    for part in &cell.components {
        let off = |k: usize| part.mean[k] - cell.mean[k];
        cell.covariance += part.covariance.map_with_location(|i, j, c| part.weight * (c + off(i) * off(j)));
    }
    if first.is_empty() {
        cell.components.truncate(1);
        cell.components[0].weight = 1.0;
    }
}
