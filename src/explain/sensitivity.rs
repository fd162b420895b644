//! The derivative of a posterior probability: `P(t | e) (∇ ln p(t, e) - ∇ ln p(e))`.

use std::sync::Arc;

use super::{Answer, Section, gate, with};
use crate::infer::{InferError, Solver, Wanted};
use crate::learn::{LeafReport, Parameters, Statistics, gated_statistics, leaves, mend_zeros, statistics_of};
use crate::model::{Finding, Model, Observation, cancel_weight};

/// The bars of a tornado show the effect of moving a parameter by this share of its natural step.
const NUDGE: f64 = 0.1;
/// A bar shorter than this is rounding error.
const NEGLIGIBLE: f64 = 1e-13;

struct Derivatives {
    log_evidence: f64,
    probability: f64,
    gradient: Vec<f64>,
    statistics: Statistics,
    exact: bool,
}

/// The solver's network has these `values`.
fn derivatives(
    parameters: &Parameters,
    values: &[f64],
    solver: &Solver,
    findings: &[Finding],
    target: &Finding,
) -> Result<Derivatives, InferError> {
    let pass = |findings: &[Finding]| {
        let (statistics, posterior) = statistics_of(parameters, values, solver, findings)?;
        Ok::<_, InferError>((statistics, Answer::from(&*posterior, posterior.log_evidence())))
    };
    let (statistics, evidence) = pass(findings)?;
    let gradient = vec![0.0; values.len()];
    let mut all = Derivatives {
        log_evidence: evidence.value,
        probability: 0.0,
        gradient,
        statistics,
        exact: evidence.exact,
    };
    // A point mass that outweighs the target leaves it a density with the findings, but no probability.
    let is_outweighed = || {
        let has_values = findings.iter().any(|finding| matches!(finding.observation, Observation::Value(_)));
        let wanted = Wanted::Vars(vec![target.var]);
        Ok(has_values && evidence.exact && solver.solve(findings, &wanted)?.probability(target) == Ok(0.0))
    };
    let with_target = || {
        let Some(gate) = gate(solver, findings, target) else {
            return if is_outweighed()? {
                Err(InferError::Impossible)
            } else {
                pass(&with(findings, target))
            };
        };
        let posterior = solver.solve(findings, &Wanted::All)?;
        let ln_event =
            Some(posterior.probability(target)?).filter(|p| *p > 0.0).ok_or(InferError::Impossible)?.ln();
        let model = solver.model();
        let statistics =
            gated_statistics(parameters, values, model, findings, (gate, ln_event), &*posterior)?;
        Ok((statistics, Answer { value: evidence.value + ln_event, exact: true }))
    };
    let (joint, both) = match with_target() {
        Err(InferError::Impossible) => return Ok(all),
        other => other?,
    };
    all.probability = (both.value - evidence.value).exp();
    all.exact &= both.exact;
    let slopes =
        joint.gradient(parameters, values).into_iter().zip(all.statistics.gradient(parameters, values));
    all.gradient = slopes.map(|(joint, alone)| all.probability * cancel_weight(joint, -alone)).collect();
    all.statistics.merge(&joint);
    Ok(all)
}

pub fn sensitivity(solver: &Solver, findings: &[Finding], target: &Finding) -> Section<Vec<LeafReport>> {
    let model = solver.model();
    let parameters = Parameters::new(model.network());
    let Derivatives { log_evidence, probability, mut gradient, statistics, exact } =
        derivatives(&parameters, &parameters.declared, solver, findings, target)?;
    mend_zeros(&parameters, &mut gradient, |values| {
        let lifted = Model::with_slices(parameters.network_with(values), model.slices().unwrap_or(0));
        let solver = solver.reloaded(Arc::new(lifted.intervene(model.interventions())));
        let near = derivatives(&parameters, values, &solver, findings, target)?;
        let shift = (near.log_evidence - log_evidence).abs() + (near.probability - probability).abs();
        Ok((exact && shift < 1e-9).then_some(near.gradient))
    })?;
    let mut reports = leaves(&parameters, &parameters.declared, &statistics, &gradient);
    // The rest of a vector that is partly set from outside follows a law without these parameters.
    let set = model.interventions().iter().map(|&(var, _)| model.place(var).node);
    for node in set.filter(|&node| model.network().nodes[node].kind.width() > 1) {
        let own = reports.iter_mut().filter(|report| report.name.node == node);
        own.flat_map(|report| &mut report.parameters).for_each(|parameter| parameter.derivative = None);
    }
    Ok(Answer { value: reports, exact })
}

/// One parameter in a tornado chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bar {
    /// An index into the sensitivities.
    pub leaf: usize,
    /// An index into that leaf's parameters.
    pub parameter: usize,
    /// The parameter after a nudge upwards. A probability's row is normalised again.
    pub nudged: f64,
    /// What that nudge adds to the target's probability, to first order.
    pub swing: f64,
}

/// The parameters that matter, the weightiest first. Unlike derivatives, swings have no units.
pub fn tornado(sensitivity: &[LeafReport]) -> Vec<Bar> {
    let mut bars = Vec::new();
    for (leaf, report) in sensitivity.iter().enumerate() {
        // Of two probabilities that sum to one, the second says what the first does.
        let is_pair = matches!(&report.parameters[..], [a, b] if a.name.starts_with("p:") && (a.value + b.value - 1.0).abs() < 1e-12);
        for (parameter, own) in
            report.parameters.iter().enumerate().take(if is_pair { 1 } else { usize::MAX })
        {
            let step = NUDGE * own.step;
            let nudged = (own.value + step) / if own.name.starts_with("p:") { 1.0 + step } else { 1.0 };
            bars.push(Bar { leaf, parameter, nudged, swing: step * own.derivative.unwrap_or(0.0) });
        }
    }
    bars.retain(|bar| bar.swing.abs() > NEGLIGIBLE);
    bars.sort_by(|a, b| b.swing.abs().total_cmp(&a.swing.abs()));
    bars
}
