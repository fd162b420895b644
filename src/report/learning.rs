//! Scores, gradients and fits.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Map, Value, json};

use super::{Align, Ink, Style, Table};
use crate::learn::{Approximation, Concern, Data, Fit, LeafReport, Method, Parameter, Stop};
use crate::model::Network;
use crate::text::{plural, significant, thousands};

/// A row's estimate from fewer effective samples than this is not to be trusted.
const FEW_SAMPLES: f64 = 30.0;
/// The text of a fit leaves the parameters of larger models to the file.
const MOST_SHOWN: usize = 200;

/// Adds `key` and, where a `start` has free parameters, `start_key`: per node, an object per leaf.
pub fn insert_leaves(
    json: &mut Value,
    key: &str,
    network: &Network,
    leaves: &[LeafReport],
    number: impl Fn(&Parameter) -> Option<f64>,
) {
    json[key] = json!({});
    for own in leaves.chunk_by(|a, b| (a.name.node, a.name.start) == (b.name.node, b.name.start)) {
        let object = |leaf: &LeafReport| {
            Value::Object(Map::from_iter(leaf.parameters.iter().map(|p| (p.name.clone(), json!(number(p))))))
        };
        let (node, list) = (&network.nodes[own[0].name.node].name, own.iter().map(object).collect());
        if !own[0].name.start {
            json[key][node] = list;
        } else if own.iter().any(|leaf| !leaf.parameters.is_empty()) {
            json[format!("start_{key}")][node] = list;
        }
    }
}

/// Says which derivatives do not exist.
pub fn missing_derivatives(network: &Network, leaves: &[LeafReport]) -> Vec<String> {
    let list = |chosen: &dyn Fn(&LeafReport) -> bool| {
        let names: Vec<String> =
            leaves.iter().filter(|leaf| chosen(leaf)).map(|leaf| leaf.name.text(network)).collect();
        let more = if names.len() > 8 { format!(" and {} more", names.len() - 8) } else { String::new() };
        (!names.is_empty()).then(|| names[..names.len().min(8)].join("; ") + &more)
    };
    let held = list(&|leaf| leaf.degenerate)
        .map(|names| format!("a leaf with zero variance has no gradient, and is held fixed: {names}"));
    let unknown = list(&|leaf| leaf.parameters.iter().any(|p| p.derivative.is_none()));
    held.into_iter()
        .chain(unknown.map(|names| format!("some derivatives could not be computed in {names}")))
        .collect()
}

pub fn sampling_warning(sampled: Approximation) -> Option<String> {
    let Approximation { samples, least_effective, .. } = sampled;
    (least_effective < FEW_SAMPLES).then(|| {
        format!(
            "a row has an effective sample size of only {least_effective:.1} of {samples}; raise --samples"
        )
    })
}

fn summary_json(log_likelihood: f64, data: &Data, approximation: Option<Approximation>) -> Value {
    let mut json =
        json!({"log_likelihood": log_likelihood, "rows": data.rows(), "exact": approximation.is_none()});
    if let Some(Approximation { cases, samples, least_effective }) = approximation {
        json["sampled"] =
            json!({"cases": cases, "samples": samples, "least_effective_samples": least_effective});
    }
    json
}

fn write_summary(
    out: &mut dyn Write,
    log_likelihood: f64,
    data: &Data,
    approximation: Option<Approximation>,
    style: &Style,
) -> io::Result<()> {
    let noun = if data.is_temporal() { "sequence" } else { "row" };
    let sequences =
        if data.is_temporal() { format!(" in {}", plural(data.cases(), noun)) } else { String::new() };
    let quality = approximation.map_or("exact".to_owned(), |Approximation { cases, samples, .. }| {
        format!("approximate: {} estimated from {} samples each", plural(cases, noun), thousands(samples))
    });
    let detail = format!("{}{sequences}, {quality}", plural(data.rows(), "row"));
    let figure = significant(log_likelihood, 9);
    writeln!(
        out,
        "log-likelihood {}  {}",
        style.paint(Ink::Strong, &figure),
        style.paint(Ink::Faint, &detail)
    )
}

/// A line for each free parameter, ending in a figure under the `last` heading.
fn parameter_table(network: &Network, leaves: &[LeafReport], last: Option<&str>) -> Table {
    let (left, right) = (Align::Left, Align::Right);
    let mut table = Table::new([
        (left, Ink::Strong),
        (right, Ink::Faint),
        (left, Ink::Plain),
        (right, Ink::Plain),
        (right, Ink::Accent),
    ]);
    table.heading(["leaf", "rows", "parameter", "value", last.unwrap_or("")]);
    for leaf in leaves {
        let mut head = [leaf.name.text(network), format!("{:.1}", leaf.rows)];
        for Parameter { name, value, derivative, .. } in &leaf.parameters {
            let slope = last.map(|_| derivative.map_or("unknown".to_owned(), |slope| significant(slope, 6)));
            let own = [name.clone(), significant(*value, 6), slope.unwrap_or_default()];
            table.row(std::mem::take(&mut head).into_iter().chain(own));
        }
    }
    table
}

pub struct Scored<'a> {
    pub network: &'a Network,
    pub data: &'a Data,
    pub log_likelihood: f64,
    pub approximation: Option<Approximation>,
    pub cases: Option<Vec<f64>>,
    pub gradient: Option<Vec<LeafReport>>,
}

impl Scored<'_> {
    pub fn json(&self) -> Value {
        let mut json = summary_json(self.log_likelihood, self.data, self.approximation);
        if let Some(leaves) = &self.gradient {
            insert_leaves(&mut json, "gradient", self.network, leaves, |parameter| parameter.derivative);
        }
        if let Some(cases) = &self.cases {
            json["each"] = json!(cases);
        }
        json
    }

    pub fn write(&self, out: &mut dyn Write, style: &Style) -> io::Result<()> {
        write_summary(out, self.log_likelihood, self.data, self.approximation, style)?;
        if let Some(leaves) = &self.gradient {
            writeln!(out)?;
            parameter_table(self.network, leaves, Some("derivative")).write(out, style, 0)?;
        }
        if let Some(cases) = &self.cases {
            let mut table = Table::new([(Align::Right, Ink::Faint), (Align::Right, Ink::Plain)]);
            table.heading(["line", "log-likelihood"]);
            cases
                .iter()
                .enumerate()
                .for_each(|(case, ln_p)| table.row([self.data.line(case).to_string(), format!("{ln_p:.4}")]));
            writeln!(out)?;
            table.write(out, style, 0)?;
        }
        Ok(())
    }
}

fn method_names(method: Method) -> (&'static str, &'static str) {
    match method {
        Method::ClosedForm => ("closed-form", "the closed form"),
        Method::Em => ("em", "EM"),
        Method::Incremental => ("incremental", "incremental EM"),
        Method::Gradient => ("gradient", "L-BFGS"),
    }
}

/// `EM converged in 12 iterations`.
pub fn outcome(fit: &Fit) -> String {
    let (method, iterations) = (method_names(fit.method).1, plural(fit.trace.len() - 1, "iteration"));
    let starts =
        if fit.starts > 1 { format!(", from the best of {} starts", fit.starts) } else { String::new() };
    match fit.stop {
        Stop::Converged if fit.method == Method::ClosedForm => "solved in closed form".to_owned(),
        Stop::Converged => format!("{method} converged in {iterations}{starts}"),
        Stop::Cancelled => format!("{method} was interrupted after {iterations}{starts}"),
        Stop::IterationLimit | Stop::Stalled => format!("{method} did not converge in {iterations}{starts}"),
    }
}

pub fn fit_json(fit: &Fit, data: &Data) -> Value {
    let mut json = summary_json(fit.log_likelihood, data, fit.approximation);
    json["method"] = json!(method_names(fit.method).0);
    json["converged"] = json!(fit.stop == Stop::Converged);
    json["iterations"] = json!(fit.trace.len() - 1);
    insert_leaves(&mut json, "parameters", &fit.network, &fit.leaves, |parameter| Some(parameter.value));
    let (empty, others): (Vec<_>, Vec<_>) = fit.warnings.iter().partition(|w| w.concern == Concern::NoData);
    json["no_data"] = empty.iter().map(|warning| warning.place(&fit.network)).collect();
    json["warnings"] = others.iter().map(|warning| warning.text(&fit.network)).collect();
    json["trace"] = json!(fit.trace);
    json
}

pub fn write_fit(
    out: &mut dyn Write,
    fit: &Fit,
    data: &Data,
    written: &Path,
    style: &Style,
) -> io::Result<()> {
    write_summary(out, fit.log_likelihood, data, fit.approximation, style)?;
    writeln!(out, "{}; the start had {}\n", outcome(fit), significant(fit.trace[0], 9))?;
    let count: usize = fit.leaves.iter().map(|leaf| leaf.parameters.len()).sum();
    if (1..=MOST_SHOWN).contains(&count) {
        parameter_table(&fit.network, &fit.leaves, None).write(out, style, 0)?;
        writeln!(out)?;
    }
    writeln!(
        out,
        "wrote {} to {}",
        plural(count, "fitted parameter"),
        style.paint(Ink::Plain, &written.to_string_lossy())
    )
}
