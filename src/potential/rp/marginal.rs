//! Integrating a variable, wholly or cell by cell, and entering a finding on it.

use std::sync::Arc;

use super::reduction::Reducer;
use super::{Combine, Laws, Part, Role, Rp, Stop, Work};
use crate::model::{Interval, Observation, Var};
use crate::potential::LogWeight;

impl Rp {
    /// Equation 8, then term reduction. The potential must define the variable, if it mentions it.
    pub fn integrate(&self, var: Var, combine: Combine) -> Rp {
        let Some(k) = self.position(var) else { return self.reduced(combine) };
        let mut columns = self.columns.clone();
        let column = columns.remove(k);
        let mut reducer = Reducer::new(columns, self.conditional, combine);
        let mut rest = Vec::with_capacity(self.columns.len());
        for (weight, parts) in self.terms() {
            rest.clear();
            rest.extend_from_slice(&parts[..k]);
            rest.extend_from_slice(&parts[k + 1..]);
            reducer.add(weight * column.mass(parts[k]), &rest);
        }
        reducer.finish()
    }

    /// Replaces a defined variable's leaves by the probabilities of the runs of cells between `ends`,
    /// which ascend from 0 to the number of cells. No later product may cut such a run.
    pub fn lump(&self, var: Var, ends: &[usize], work: &Work) -> Result<Rp, Stop> {
        let Some(k) = self.position(var) else { return Ok(self.clone()) };
        let (column, axis) = (&self.columns[k], self.columns[k].axis);
        let mut columns = self.columns.clone();
        columns[k].role = Role::Lumped;
        let mut reducer = Reducer::new(columns, self.conditional, work.combine);
        let mut lumped = Vec::new();
        for (weight, parts) in self.terms() {
            work.admit(reducer.len(), self.columns.iter())?;
            parts.clone_into(&mut lumped);
            let hull = axis.hull(parts[k].cells);
            let first = ends.partition_point(|&end| end <= hull.start) - 1;
            for pair in ends[first..].windows(2).take_while(|pair| pair[0] < hull.end) {
                lumped[k] = Part::region(axis.run(pair[0]..pair[1]));
                if let Some(cells) = axis.meet(lumped[k].cells, parts[k].cells) {
                    reducer.add(weight * column.mass(Part { cells, ..parts[k] }), &lumped);
                }
            }
        }
        Ok(reducer.finish())
    }

    /// Enters a finding in the variable's own local model (section 4.1): each term is multiplied by
    /// the weight of the finding under its leaf. A variable whose value is named keeps one cell, so
    /// that the terms still say which leaf is in force; integrating it changes no weight.
    pub fn enter(&self, var: Var, observation: &Observation) -> Rp {
        let Some((k, laws)) = self.position(var).and_then(|k| Some((k, self.columns[k].laws()?))) else {
            return self.clone();
        };
        let totals: Vec<LogWeight> = laws.laws.iter().map(|law| law.weight(observation)).collect();
        let mut entered = Rp { columns: self.columns.clone(), ..Rp::default() };
        if observation.value().is_some() {
            entered.columns[k].axis.size = 1;
        } else {
            let within = if let Observation::Interval(range) = observation { *range } else { Interval::ALL };
            let given = laws.laws.iter().zip(&totals).map(|(law, &total)| law.given(observation, total));
            let laws = Laws { cuts: laws.cuts.clone(), within, laws: given.collect() };
            entered.columns[k].role = Role::Defined(Arc::new(laws));
        }
        for (weight, parts) in self.terms().filter(|(_, parts)| !totals[parts[k].law as usize].is_zero()) {
            entered.weights.push(weight * totals[parts[k].law as usize]);
            let own = entered.parts.len() + k;
            entered.parts.extend_from_slice(parts);
            entered.parts[own].cells = entered.columns[k].axis.all();
        }
        entered
    }
}
