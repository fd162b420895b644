//! Marginals across time, a line for each slice.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::histogram::Scale;
use super::text::write_title;
use super::{Align, Answer, Ink, Style, Table, bar};
use crate::infer::Moments;
use crate::model::{Model, Var};
use crate::text::{mean_sd, pad, percent, significant};

/// A shade for each state. Variables with more states show only the likeliest.
const SHADES: [char; 4] = ['█', '░', '▓', '▒'];

/// `vars` are slices of one variable.
pub fn write_across_time(
    out: &mut dyn Write,
    answer: &Answer,
    vars: &[Var],
    observed: &FxHashSet<Var>,
    style: &Style,
) -> io::Result<()> {
    let model = answer.model;
    write_title(out, &timeless_name(model, vars[0]), model.node(vars[0]).label.as_deref(), style)?;
    let columns = (style.width / 2).clamp(16, 48);
    let table = match model.states(vars[0]) {
        Some(states) if states.len() <= SHADES.len() => ribbon(answer, vars, states, columns.min(32)),
        Some(states) => likeliest(answer, vars, states, columns.min(32)),
        None => band(answer, vars, observed, columns),
    };
    table.write(out, style, 2)
}

/// One line for the variables of one slice, for a stream whose later slices are not known yet.
pub fn write_slice_line(out: &mut dyn Write, answer: &Answer, style: &Style) -> io::Result<()> {
    let Some(&first) = answer.vars.first() else { return Ok(()) };
    let mut line = style.paint(Ink::Faint, &pad(&slice_label(answer.model, first), 7)).into_owned();
    for &var in answer.vars {
        let value = match answer.model.states(var) {
            Some(states) => {
                let (state, p) = most_likely(answer, var);
                format!("{} {}", states[state], percent(p))
            }
            None => spread(answer.posterior.moments(var)),
        };
        let name = timeless_name(answer.model, var);
        line.extend([" ", &style.paint(Ink::Strong, &name), " ", &pad(&value, 17)]);
    }
    writeln!(out, "{}", line.trim_end())
}

fn timeless_name(model: &Model, var: Var) -> String {
    model.node(var).scalar_name(model.place(var).component)
}

fn slice_label(model: &Model, var: Var) -> String {
    model.place(var).slice.map(|slice| format!("@{slice}")).unwrap_or_default()
}

fn spread(Moments { mean, variance }: Moments) -> String {
    if variance == 0.0 { significant(mean, 12) } else { mean_sd(mean, variance.sqrt()) }
}

fn most_likely(answer: &Answer, var: Var) -> (usize, f64) {
    let states = answer.posterior.probabilities(var).into_iter().enumerate();
    states.reduce(|best, next| if next.1 > best.1 { next } else { best }).unwrap_or_default()
}

/// The largest standard error, if there is one.
fn error(answer: &Answer, var: Var) -> String {
    let largest = answer.posterior.standard_errors(var).into_iter().reduce(f64::max);
    largest.map(|error| format!("s.e. {}", significant(error, 1))).unwrap_or_default()
}

/// A slice, so many figures, a standard error and a picture.
fn table(figures: usize) -> Table {
    let mut columns = vec![(Align::Right, Ink::Faint)];
    columns.extend(vec![(Align::Right, Ink::Plain); figures]);
    Table::new(columns.into_iter().chain([(Align::Left, Ink::Faint), (Align::Left, Ink::Accent)]))
}

fn ribbon(answer: &Answer, vars: &[Var], states: &[String], columns: usize) -> Table {
    let mut table = table(states.len());
    let key = states.iter().zip(SHADES).map(|(state, shade)| format!("{shade} {state}"));
    table.heading([String::new()].into_iter().chain(key));
    for &var in vars {
        let probabilities = answer.posterior.probabilities(var);
        let (mut picture, mut total) = (Vec::new(), 0.0);
        for (p, shade) in probabilities.iter().zip(SHADES) {
            total += p;
            picture.resize((total * columns as f64).round() as usize, shade);
        }
        let figures =
            [slice_label(answer.model, var)].into_iter().chain(probabilities.into_iter().map(percent));
        table.row(figures.chain([error(answer, var), picture.into_iter().collect()]));
    }
    table
}

fn likeliest(answer: &Answer, vars: &[Var], states: &[String], columns: usize) -> Table {
    let mut table = table(2);
    table.heading(["", "likeliest"]);
    for &var in vars {
        let (state, p) = most_likely(answer, var);
        let slice = slice_label(answer.model, var);
        table.row([slice, states[state].clone(), percent(p), error(answer, var), bar(p, columns)]);
    }
    table
}

/// The mean, with two standard deviations on either side.
fn band(answer: &Answer, vars: &[Var], observed: &FxHashSet<Var>, columns: usize) -> Table {
    let moments: Vec<Moments> = vars.iter().map(|&var| answer.posterior.moments(var)).collect();
    let end = |m: &Moments, sds: f64| m.mean + sds * m.variance.sqrt();
    let low = moments.iter().map(|m| end(m, -2.0)).fold(f64::INFINITY, f64::min);
    let high = moments.iter().map(|m| end(m, 2.0)).fold(f64::NEG_INFINITY, f64::max);
    let scale = Scale::new(low, high, columns);
    let mut table = table(1);
    table.heading(["", "mean ± sd", "", if scale.is_some() { "● mean  ── 2 sd  × observed" } else { "" }]);
    for (&var, m) in vars.iter().zip(&moments) {
        let picture = match [-2.0, 0.0, 2.0].map(|sds| scale.as_ref()?.column(end(m, sds))) {
            [Some(left), Some(middle), Some(right)] => {
                let mark = if observed.contains(&var) { "×" } else { "●" };
                [&" ".repeat(left), &"─".repeat(middle - left), mark, &"─".repeat(right - middle)].concat()
            }
            _ => String::new(),
        };
        table.row([slice_label(answer.model, var), spread(*m), error(answer, var), picture]);
    }
    for line in scale.iter().flat_map(|scale| scale.axis(&[])) {
        table.row(["", "", "", &line]);
    }
    table
}
