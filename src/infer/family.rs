//! The posterior of a family, read from its joint.

use nalgebra::DMatrix;

use super::{InferError, JointComponent, LeafVisit, Posterior};
use crate::model::{Model, Value, Var};

/// What an event does to a component whose last variable it concerns: the log of the factor on its
/// weight, and then its mean and a root of its covariance.
pub type Restriction<'a> = &'a dyn Fn(&JointComponent) -> (f64, (Vec<f64>, DMatrix<f64>));

/// Where the engine gives none, the variables are independent.
pub fn root_of(component: &JointComponent) -> DMatrix<f64> {
    let independent = || DMatrix::from_diagonal(&component.covariance.map_diagonal(f64::sqrt));
    component.root.clone().unwrap_or_else(independent)
}

/// As [`Posterior::visit_family`], given an `event` on a continuous variable if there is one.
pub fn visit_through_joint(
    posterior: &dyn Posterior,
    model: &Model,
    var: Var,
    event: Option<(Var, Restriction)>,
    visit: &mut dyn FnMut(LeafVisit),
) -> Result<(), InferError> {
    let (family, last) = (model.family(var), event.map(|(var, _)| var));
    let members: Vec<Var> = family.parents.iter().copied().chain([var]).collect();
    let mut vars: Vec<Var> = members.iter().copied().filter(|&member| Some(member) != last).collect();
    vars.sort_unstable();
    vars.dedup();
    vars.extend(last);
    let joint = posterior.joint(&vars)?;
    let place = |among: &[Var], member: Var| among.iter().position(|&other| other == member);
    let rows: Vec<_> = members.iter().map(|&member| place(&joint.continuous, member)).collect();
    for (cell, component) in
        joint.cells.iter().flat_map(|cell| cell.components.iter().map(move |c| (cell, c)))
    {
        let whole = || (0.0, (component.mean.clone(), root_of(component)));
        let (ln_factor, (mean, root)) = event.map_or_else(whole, |(_, restrict)| restrict(component));
        let weight = ((cell.probability * component.weight).ln() + ln_factor).exp();
        if weight == 0.0 {
            continue;
        }
        let mean: Vec<f64> = rows.iter().map(|row| row.map_or(0.0, |i| mean[i])).collect();
        let value = |slot: usize| match place(&joint.discrete, members[slot]) {
            Some(axis) => Value::State(cell.states[axis]),
            None => Value::Real(mean[slot]),
        };
        let leaf = family.dist.leaf_at(value);
        if let Value::State(state) = value(members.len() - 1) {
            let mut counts = vec![0.0; model.state_count(var)];
            counts[state] = weight;
            visit(LeafVisit::States { leaf, counts: &counts, parents: &mean });
        } else {
            let entry = |k: usize| rows[k / root.ncols()].map_or(0.0, |i| root[(i, k % root.ncols())]);
            let root: Vec<f64> = (0..rows.len() * root.ncols()).map(entry).collect();
            visit(LeafVisit::Moments { leaf, weight, mean: &mean, root: &root });
        }
    }
    Ok(())
}
