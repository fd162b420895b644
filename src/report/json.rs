//! The JSON of a query, written as it is computed: there can be millions of marginals.

use std::io::{self, Write};

use nalgebra::DMatrix;
use serde_json::{Value, json};

use super::{Answer, Method};
use crate::infer::{Cell, Component, Joint, JointComponent, Moments};
use crate::model::{Density, Interval, Model, Var};

/// A mixture with more components is left out, unless its variable was named.
const MOST_COMPONENTS: usize = 64;
/// Engines only bound the size of a mixture. Up to this bound, a short report computes it to see.
const WORTH_COUNTING: usize = 1024;
const SHORT_REPORT: usize = 1000;

pub fn write_json(out: &mut dyn Write, answer: &Answer) -> anyhow::Result<()> {
    let mut writer = JsonWriter::begin(out, answer.method(), Some(answer.posterior.log_evidence()))?;
    writer.marginals(answer)?;
    Ok(writer.end(answer, None)?)
}

/// One JSON object, with a line for each marginal.
pub struct JsonWriter<'a> {
    out: &'a mut dyn Write,
    line: Vec<u8>,
    is_empty: bool,
    /// Commas lead, so that each line is whole as soon as its marginal is known.
    is_stream: bool,
}

impl<'a> JsonWriter<'a> {
    /// A stream learns its `log_evidence` last, and gives it to [`JsonWriter::end`] instead.
    pub fn begin(out: &'a mut dyn Write, method: Method, log_evidence: Option<f64>) -> io::Result<Self> {
        writeln!(
            out,
            "{{\n  \"engine\": \"{}\",\n  \"exact\": {},",
            method.engine.name(),
            method.is_exact()
        )?;
        let optional = [
            ("filter", method.filtered.then_some(json!(true))),
            ("collapse", method.collapsed.map(|k| json!(k))),
            ("samples", method.sampled.map(|s| json!(s.samples))),
            ("effective_sample_size", method.sampled.map(|s| json!(s.effective))),
            ("log_evidence", log_evidence.map(|ln| json!(ln + 0.0))),
        ];
        for (key, value) in optional.into_iter().filter_map(|(key, value)| Some((key, value?))) {
            writeln!(out, "  \"{key}\": {value},")?;
        }
        let is_stream = log_evidence.is_none();
        writeln!(out, "  \"marginals\": {{")?;
        Ok(JsonWriter { out, line: Vec::new(), is_empty: true, is_stream })
    }

    /// Adds the marginals of an answer.
    pub fn marginals(&mut self, answer: &Answer) -> anyhow::Result<()> {
        for &var in answer.vars {
            self.line.clear();
            let comma = if self.is_stream { "  , " } else { ",\n    " };
            self.line.extend(if std::mem::take(&mut self.is_empty) { "    " } else { comma }.as_bytes());
            serde_json::to_writer(&mut self.line, &answer.model.name(var))?;
            match answer.model.states(var) {
                Some(states) => discrete(&mut self.line, answer, var, states)?,
                None => continuous(&mut self.line, answer, var)?,
            }
            self.line.extend(if self.is_stream { "}\n" } else { "}" }.as_bytes());
            self.out.write_all(&self.line)?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Closes the object with the events and the joint of an answer.
    pub fn end(self, answer: &Answer, log_evidence: Option<f64>) -> io::Result<()> {
        write!(self.out, "{}  }}", if self.is_stream || self.is_empty { "" } else { "\n" })?;
        if let Some(ln) = log_evidence {
            write!(self.out, ",\n  \"log_evidence\": {}", json!(ln + 0.0))?;
        }
        if !answer.events.is_empty() {
            let events: Value = answer.events.iter().cloned().collect();
            write!(self.out, ",\n  \"events\": {events}")?;
        }
        if let Some(joint) = answer.joint {
            write_joint(self.out, answer.model, joint)?;
        }
        writeln!(self.out, "\n}}")
    }
}

fn number(line: &mut Vec<u8>, before: &str, x: f64) {
    line.extend(before.as_bytes());
    let mut buffer = zmij::Buffer::new();
    line.extend(if x.is_finite() { buffer.format_finite(x + 0.0) } else { "null" }.as_bytes());
}

fn discrete(line: &mut Vec<u8>, answer: &Answer, var: Var, states: &[String]) -> io::Result<()> {
    let mut by_state = |key: &str, values: Vec<f64>| {
        for (index, (state, value)) in states.iter().zip(values).enumerate() {
            line.extend(if index == 0 { key } else { ", " }.as_bytes());
            serde_json::to_writer(&mut *line, state)?;
            number(line, ": ", value);
        }
        io::Result::Ok(())
    };
    by_state(": {\"probabilities\": {", answer.posterior.probabilities(var))?;
    by_state("}, \"standard_errors\": {", answer.posterior.standard_errors(var))?;
    line.push(b'}');
    Ok(())
}

fn continuous(line: &mut Vec<u8>, answer: &Answer, var: Var) -> anyhow::Result<()> {
    let Moments { mean, variance } = answer.posterior.moments(var);
    number(line, ": {\"mean\": ", mean);
    number(line, ", \"variance\": ", variance);
    if let Some(&error) = answer.posterior.standard_errors(var).first() {
        number(line, ", \"standard_error\": ", error);
    }
    let bound = if answer.vars.len() <= SHORT_REPORT { WORTH_COUNTING } else { MOST_COMPONENTS };
    let mixture = answer.mixture(var, bound)?;
    let Some(mixture) = mixture.filter(|m| answer.named || m.components.len() <= MOST_COMPONENTS) else {
        return Ok(());
    };
    line.extend(b", \"components\": [");
    for (index, component) in mixture.components.iter().enumerate() {
        number(line, if index == 0 { "{\"weight\": " } else { ", {\"weight\": " }, component.weight);
        write_component(line, component)?;
    }
    line.push(b']');
    Ok(())
}

fn write_component(line: &mut Vec<u8>, component: &Component) -> io::Result<()> {
    let Moments { mean, variance } = component.moments();
    number(line, ", \"mean\": ", mean);
    number(line, ", \"variance\": ", variance);
    let whole = component.within.low.is_infinite() && component.within.high.is_infinite();
    if !matches!(component.density, Density::Normal { variance, .. } if whole || variance == 0.0) {
        write!(line, ", \"density\": {}", density(&component.density, &component.within))?;
    }
    line.push(b'}');
    Ok(())
}

/// A leaf as the model file has it, and the ends that it is truncated to.
fn density(density: &Density, within: &Interval) -> Value {
    let mut value = match *density {
        Density::Normal { mean, variance } => json!({"family": "Normal", "mean": mean, "variance": variance}),
        Density::Uniform { min, max } => json!({"family": "Uniform", "min": min, "max": max}),
        Density::Exponential { rate } => json!({"family": "Exponential", "rate": rate}),
        Density::Gamma { shape, rate } => json!({"family": "Gamma", "shape": shape, "rate": rate}),
        Density::LogNormal { mu, sigma } => json!({"family": "LogNormal", "mu": mu, "sigma": sigma}),
        Density::Beta { alpha, beta } => json!({"family": "Beta", "alpha": alpha, "beta": beta}),
    };
    value["within"] = json!([within.low, within.high]);
    value
}

fn write_joint(out: &mut dyn Write, model: &Model, joint: &Joint) -> io::Result<()> {
    let names = |vars: &[Var]| vars.iter().map(|&var| model.name(var)).collect::<Value>();
    let (discrete, continuous) = (names(&joint.discrete), names(&joint.continuous));
    write!(out, ",\n  \"joint\": {{\"discrete\": {discrete}, \"continuous\": {continuous}, \"cells\": [")?;
    for (index, one) in joint.cells.iter().enumerate() {
        write!(out, "{}\n    {}", if index == 0 { "" } else { "," }, cell(model, joint, one))?;
    }
    write!(out, "\n  ]}}")
}

fn cell(model: &Model, joint: &Joint, cell: &Cell) -> Value {
    let state = |(&var, &state): (&Var, &usize)| model.states(var).map(|states| states[state].clone());
    json!({
        "states": joint.discrete.iter().zip(&cell.states).filter_map(state).collect::<Value>(),
        "probability": cell.probability,
        "mean": cell.mean,
        "covariance": rows(&cell.covariance),
        "components": cell.components.iter().map(joint_component).collect::<Value>(),
    })
}

fn joint_component(part: &JointComponent) -> Value {
    let mut value = json!({"weight": part.weight, "mean": part.mean, "covariance": rows(&part.covariance)});
    if !part.factors.is_empty() {
        value["densities"] = part.factors.iter().map(|(leaf, within)| density(leaf, within)).collect();
    }
    value
}

fn rows(matrix: &DMatrix<f64>) -> Value {
    matrix.row_iter().map(|row| row.iter().copied().collect::<Value>()).collect()
}
