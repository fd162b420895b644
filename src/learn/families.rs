//! From one case's findings and posterior to the statistics of its families.

use super::family::{Doubt, Sight};
use super::parameters::Parameters;
use super::scatter::Reals;
use super::statistics::{Ledger, Statistics};
use crate::infer::{Gate, InferError, LeafVisit, Posterior, Solver, Wanted};
use crate::model::{DistId, Family, Finding, Kind, Model, Observation, Value, Var};

/// A model's families, children first.
pub struct Families {
    order: Vec<Var>,
}

/// Buffers for one case at a time.
#[derive(Default)]
pub struct Case {
    values: Vec<Option<Value>>,
    relevant: Vec<bool>,
    /// The families that need a posterior.
    open: Vec<Var>,
}

impl Families {
    pub fn new(model: &Model) -> Self {
        Families { order: model.topological_order().into_iter().rev().collect() }
    }

    /// Calls `visit` with the family of the last component of each node that has a finding on or
    /// below it. The others add nothing to a gradient, and would only slow EM down.
    pub fn visit_relevant(
        &self,
        model: &Model,
        relevant: &mut [bool],
        mut visit: impl FnMut(Var, DistId, &Family),
    ) {
        for &var in &self.order {
            let place = model.place(var);
            let is_last = place.component + 1 == model.network().nodes[place.node].kind.width();
            if relevant[var] || (is_last && relevant[var - place.component..var].contains(&true)) {
                let family = model.family(var);
                family.parents.iter().chain([&var]).for_each(|&member| relevant[member] = true);
                family.source.into_iter().filter(|_| is_last).for_each(|dist| visit(var, dist, &family));
            }
        }
    }

    /// Counts the families that the findings show whole, and says what the rest need.
    pub fn add_seen(
        &self,
        ledger: &mut Ledger,
        case: &mut Case,
        model: &Model,
        findings: &[Finding],
        weight: f64,
    ) -> Wanted {
        let Case { values, relevant, open } = case;
        values.clear();
        values.resize(model.len(), None);
        relevant.clear();
        relevant.resize(model.len(), false);
        open.clear();
        for Finding { var, observation } in findings {
            (values[*var], relevant[*var]) = (observation.value().or(values[*var]), true);
        }
        self.visit_relevant(model, relevant, |var, dist, family| {
            let members = || family.parents.iter().chain([&var]).map(|&member| values[member]);
            if members().any(|value| value.is_none()) {
                return open.push(var);
            }
            let point: Reals = members().flatten().map(Value::real).collect();
            let leaf = family.dist.leaf_at(|slot| values[family.parents[slot]].unwrap_or(Value::State(0)));
            if let Some(Value::State(state)) = values[var] {
                let mut counts = Reals::from_elem(0.0, model.state_count(var));
                counts[state] = weight;
                ledger.add(dist, leaf, Sight::States { counts: &counts, parents: &point });
            } else {
                ledger.add(dist, leaf, Sight::Moments { weight, mean: &point, doubt: Doubt::None });
            }
        });
        ledger.statistics.inferred |= !open.is_empty();
        if open.is_empty() { Wanted::Evidence } else { Wanted::Families }
    }
}

impl Case {
    /// Adds the families that [`Families::add_seen`] left.
    pub fn add_inferred(
        &self,
        ledger: &mut Ledger,
        model: &Model,
        posterior: &dyn Posterior,
        weight: f64,
    ) -> Result<(), InferError> {
        let mut scaled = Reals::new();
        for &var in &self.open {
            let family = model.family(var);
            let Some(dist) = family.source else { continue };
            let is_real_gap = self.values[var].is_none() && !model.is_discrete(var);
            let is_scalar_gap = is_real_gap && matches!(model.node(var).kind, Kind::Continuous);
            if let Some(shares) = is_scalar_gap.then(|| posterior.leaf_intervals(var)).flatten() {
                let parents: Reals =
                    family.parents.iter().map(|&p| self.values[p].map_or(0.0, Value::real)).collect();
                for (share, leaf, interval) in shares {
                    ledger.add_within(dist, leaf, weight * share, interval, &parents);
                }
                continue;
            }
            let is_drawn = is_real_gap && posterior.sampled().is_some();
            posterior.visit_family(var, &mut |visit| match visit {
                LeafVisit::Moments { leaf, weight: share, mean, .. } if is_drawn => {
                    ledger.add_draw(dist, leaf, weight * share, mean)
                }
                _ => file(ledger, dist, visit, weight, &mut scaled),
            })?;
        }
        Ok(())
    }
}

/// `scaled` is a buffer.
#[inline]
fn file(ledger: &mut Ledger, dist: DistId, visit: LeafVisit, weight: f64, scaled: &mut Reals) {
    match visit {
        LeafVisit::States { leaf, counts, parents } => {
            scaled.clear();
            scaled.extend(counts.iter().map(|count| count * weight));
            ledger.add(dist, leaf, Sight::States { counts: scaled, parents });
        }
        LeafVisit::Moments { leaf, weight: share, mean, root } => {
            ledger.add(dist, leaf, Sight::Moments { weight: weight * share, mean, doubt: Doubt::Root(root) });
        }
    }
}

/// The statistics of one set of findings, with their posterior. The solver's network has these `values`.
pub fn statistics_of(
    parameters: &Parameters,
    values: &[f64],
    solver: &Solver,
    findings: &[Finding],
) -> Result<(Statistics, Box<dyn Posterior>), InferError> {
    let (model, mut case) = (solver.model(), Case::default());
    let mut ledger = Ledger::new(parameters, values, model.network());
    let wanted = Families::new(model).add_seen(&mut ledger, &mut case, model, findings, 1.0);
    let posterior = solver.solve(findings, &wanted)?;
    case.add_inferred(&mut ledger, model, &*posterior, 1.0)?;
    Ok((ledger.statistics, posterior))
}

/// The statistics of the findings and the gate's event together, from the `posterior` of the findings
/// alone, under which the event has log probability `ln_event`.
pub fn gated_statistics(
    parameters: &Parameters,
    values: &[f64],
    model: &Model,
    findings: &[Finding],
    (gate, ln_event): (Gate, f64),
    posterior: &dyn Posterior,
) -> Result<Statistics, InferError> {
    let (mut ledger, mut case) = (Ledger::new(parameters, values, model.network()), Case::default());
    let event = Finding { var: gate.var, observation: Observation::Interval(gate.range) };
    Families::new(model).add_seen(&mut ledger, &mut case, model, &[findings, &[event]].concat(), 1.0);
    let mut scaled = Reals::new();
    for &var in &case.open {
        let Some(dist) = model.family(var).source else { continue };
        let visit = &mut |visit: LeafVisit| file(&mut ledger, dist, visit, 1.0, &mut scaled);
        gate.visit_family(posterior, model, var, ln_event, visit)?;
    }
    Ok(ledger.statistics)
}
