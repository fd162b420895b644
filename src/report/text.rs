//! A query's answer for people: bars, histograms and tables.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::histogram::Histogram;
use super::{Align, Answer, Ink, Style, Table, bar, series};
use crate::infer::{Cell, Joint, Mixture, Moments};
use crate::model::{Finding, Model, Observation, Value, Var};
use crate::text::{
    decimals_for, mean_sd, percent, plural, significant, thousands, to_resolution, truncate, width,
};

/// The most components of an unnamed variable that are computed for a histogram.
const MOST_COMPONENTS: usize = 4096;

pub fn write_text(out: &mut dyn Write, answer: &Answer, style: &Style) -> anyhow::Result<()> {
    write_heading(out, answer, style)?;
    let hard = answer.findings.iter().filter(|finding| finding.observation.value().is_some());
    let observed: FxHashSet<Var> = hard.map(|finding| finding.var).collect();
    for group in across_time(answer.model, answer.vars) {
        writeln!(out)?;
        match group[..] {
            [var] => write_marginal(out, answer, var, observed.contains(&var), style)?,
            _ => series::write_across_time(out, answer, &group, &observed, style)?,
        }
    }
    write_events(out, answer.events, style)?;
    if let Some(joint) = answer.joint {
        write_joint(out, answer.model, joint, style)?;
    }
    Ok(())
}

fn write_heading(out: &mut dyn Write, answer: &Answer, style: &Style) -> io::Result<()> {
    let (model, method) = (answer.model, answer.method());
    if let Some(name) = &model.network().name {
        write!(out, "{}   ", style.paint(Ink::Strong, name))?;
    }
    let ink = if method.is_exact() { Ink::Plain } else { Ink::Warning };
    write!(out, "{}", style.paint(ink, &method.describe()))?;
    if !answer.findings.is_empty() {
        write!(out, "   ln p(e) = {}", significant(answer.posterior.log_evidence(), 7))?;
    }
    writeln!(out)?;
    let set = model.interventions().iter().map(|&(var, value)| {
        let observation = if let Value::State(state) = value {
            Observation::State(state)
        } else {
            Observation::Value(value.real())
        };
        Finding { var, observation }.text(model)
    });
    let given = answer.findings.iter().map(|finding| finding.text(model));
    for (word, items) in [("do", abridged(set, style)), ("given", abridged(given, style))] {
        if !items.is_empty() {
            writeln!(out, "{} {}", style.paint(Ink::Faint, word), style.paint(Ink::Plain, &items))?;
        }
    }
    Ok(())
}

/// As many items as fit on a line, after a few words.
fn abridged(mut items: impl ExactSizeIterator<Item = String>, style: &Style) -> String {
    let mut shown = items.next().unwrap_or_default();
    while let Some(item) = items.next() {
        let room = style.width.saturating_sub(if items.len() == 0 { 8 } else { 24 });
        if width(&shown) + width(&item) > room {
            return format!("{shown} and {} more", thousands(items.len() + 1));
        }
        shown.extend([", ", &item]);
    }
    shown
}

/// Gathers the slices of each variable, in the order of first mention.
fn across_time(model: &Model, vars: &[Var]) -> Vec<Vec<Var>> {
    let (mut groups, mut places) = (Vec::<Vec<Var>>::new(), FxHashMap::default());
    for &var in vars {
        let place = *places.entry(model.in_template(var).0).or_insert_with(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        groups[place].push(var);
    }
    groups
}

/// A name, and the label if there is one.
pub(super) fn write_title(
    out: &mut dyn Write,
    name: &str,
    label: Option<&str>,
    style: &Style,
) -> io::Result<()> {
    write!(out, "{}", style.paint(Ink::Strong, name))?;
    match label.filter(|label| *label != name && !label.is_empty()) {
        Some(label) => writeln!(out, "  {}", style.paint(Ink::Faint, &truncate(label, style.width))),
        None => writeln!(out),
    }
}

fn write_marginal(
    out: &mut dyn Write,
    answer: &Answer,
    var: Var,
    observed: bool,
    style: &Style,
) -> anyhow::Result<()> {
    let Answer { model, posterior, .. } = answer;
    write_title(out, &model.name(var), model.node(var).label.as_deref(), style)?;
    let errors = posterior.standard_errors(var);
    if let Some(states) = model.states(var) {
        let rows = states.iter().map(String::as_str).zip(posterior.probabilities(var));
        if !observed {
            return Ok(write_bars(out, rows, &errors, style)?);
        }
        let state = rows.max_by(|a, b| a.1.total_cmp(&b.1)).map_or("", |(state, _)| state);
        return Ok(write_observed(out, state, style)?);
    }
    let Moments { mean, variance } = posterior.moments(var);
    if observed {
        return Ok(write_observed(out, &significant(mean, 15), style)?);
    }
    if variance == 0.0 {
        return Ok(writeln!(out, "  = {}", significant(mean, 12))?);
    }
    write!(out, "  {}", mean_sd(mean, variance.sqrt()))?;
    if let Some(error) = errors.first() {
        write!(out, "   standard error of the mean {}", significant(*error, 2))?;
    }
    match answer.mixture(var, MOST_COMPONENTS)? {
        Some(mixture) => write_shape(out, &mixture, variance.sqrt(), errors.is_empty(), style)?,
        None => writeln!(
            out,
            "   {}",
            style.paint(Ink::Faint, "a large mixture: name it with --target to draw it")
        )?,
    }
    Ok(())
}

fn write_observed(out: &mut dyn Write, value: &str, style: &Style) -> io::Result<()> {
    writeln!(out, "  = {}  {}", style.paint(Ink::Plain, value), style.paint(Ink::Faint, "(observed)"))
}

fn write_bars<'a>(
    out: &mut dyn Write,
    rows: impl Iterator<Item = (&'a str, f64)>,
    errors: &[f64],
    style: &Style,
) -> io::Result<()> {
    let columns = [(Align::Left, Ink::Plain), (Align::Right, Ink::Plain), (Align::Left, Ink::Faint)];
    let mut table = Table::new(columns.into_iter().chain([(Align::Left, Ink::Accent)]));
    for (index, (name, p)) in rows.enumerate() {
        let error = errors.get(index).map(|error| format!("± {}%", significant(100.0 * error, 2)));
        let drawn = bar(p, (style.width / 2).clamp(8, 40));
        table.row([format!("{name:10}"), format!("{:>6}", percent(p)), error.unwrap_or_default(), drawn]);
    }
    table.write(out, style, 2)
}

/// Ends the line of the mean with an interval, and draws the mixture below it.
fn write_shape(
    out: &mut dyn Write,
    mixture: &Mixture,
    sd: f64,
    exact: bool,
    style: &Style,
) -> io::Result<()> {
    let [low, high] = [0.025, 0.975].map(|p| to_resolution(mixture.quantile(p), decimals_for(sd) + 1));
    let mut remark = format!("95% in [{low}, {high}]");
    if exact && mixture.components.len() > 1 {
        remark += &format!("   {}", plural(mixture.components.len(), "component"));
    }
    writeln!(out, "   {}", style.paint(Ink::Faint, &remark))?;
    if let Some(Histogram { rows, axis }) =
        Histogram::new(mixture, style.width.saturating_sub(8).clamp(16, 60))
    {
        let lines = rows.iter().map(|row| (Ink::Accent, row)).chain(axis.iter().map(|row| (Ink::Faint, row)));
        for (ink, line) in lines {
            writeln!(out, "  {}", style.paint(ink, line.trim_end()))?;
        }
    }
    let points: Vec<_> = mixture.points().filter(|_| exact).collect();
    if !points.is_empty() {
        let each = points.iter().map(|&(x, p)| format!("{} at {}", percent(p), significant(x, 7)));
        writeln!(out, "  ▲ {}", abridged(each, style))?;
    }
    Ok(())
}

pub fn write_events(out: &mut dyn Write, events: &[(String, f64)], style: &Style) -> io::Result<()> {
    if events.is_empty() {
        return Ok(());
    }
    writeln!(out, "\n{}", style.paint(Ink::Strong, "Events"))?;
    let mut table =
        Table::new([(Align::Left, Ink::Plain), (Align::Left, Ink::Plain), (Align::Left, Ink::Accent)]);
    for (event, p) in events {
        table.row([format!("P({event})"), significant(*p, 6), bar(*p, 24)]);
    }
    table.write(out, style, 2)
}

fn write_joint(out: &mut dyn Write, model: &Model, joint: &Joint, style: &Style) -> io::Result<()> {
    writeln!(out, "\n{}", style.paint(Ink::Strong, "Joint"))?;
    let names = |vars: &[Var]| vars.iter().map(|&var| model.name(var)).collect::<Vec<_>>();
    let (discrete, continuous) = (names(&joint.discrete), names(&joint.continuous));
    let pairs: Vec<_> =
        (0..continuous.len()).flat_map(|i| (i + 1..continuous.len()).map(move |j| (i, j))).collect();
    let numbers = 1 + continuous.len() + pairs.len();
    let aligns = [vec![Align::Left; discrete.len()], vec![Align::Right; numbers]].concat();
    let mut table = Table::new(aligns.into_iter().map(|align| (align, Ink::Plain)));
    let correlations = pairs.iter().map(|&(i, j)| format!("corr({}, {})", continuous[i], continuous[j]));
    table
        .heading([discrete, vec!["probability".into()], continuous.clone(), correlations.collect()].concat());
    for Cell { states, probability, mean, covariance, .. } in &joint.cells {
        let state = |(&var, &state): (&Var, &usize)| Some(model.states(var)?[state].clone());
        let mut row: Vec<String> = joint.discrete.iter().zip(states).filter_map(state).collect();
        row.push(percent(*probability));
        if *probability > 0.0 {
            let sd = |i: usize| covariance[(i, i)].sqrt();
            row.extend(mean.iter().enumerate().map(|(i, &mean)| mean_sd(mean, sd(i))));
            let correlations = pairs.iter().map(|&(i, j)| covariance[(i, j)] / sd(i) / sd(j));
            row.extend(correlations.map(|r| if r.is_finite() { format!("{r:.3}") } else { "-".into() }));
        }
        table.row(row);
    }
    table.write(out, style, 2)
}
