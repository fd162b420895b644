//! `--filter` on a stream: each slice is printed as its row arrives, and then forgotten.

use std::collections::VecDeque;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use rustc_hash::FxHashMap;

use super::Args;
use crate::cli::args::is_live;
use crate::cli::exit::Impossible;
use crate::cli::output;
use crate::cli::question::{findings, intervened};
use crate::format::Loaded;
use crate::format::csv::Cases;
use crate::infer::temporal::Filter;
use crate::infer::{Engine, InferError, Posterior};
use crate::model::{Case, Finding, Model, Span, Var};
use crate::report::{self, Answer, JsonWriter, Method, Style};
use crate::text::significant;

/// The length of a series whose end is not known.
const ENDLESS: usize = u32::MAX as usize;
/// A smaller file is read whole, which allows better messages and more engines.
const LARGE_FILE: u64 = 1 << 18;
/// How many rows are read ahead to foresee that an exact mixture will not fit.
const FORESIGHT: usize = 64;

/// The series, if it is to be filtered as a stream. A joint, or sampling, needs all of it at once.
pub fn source(args: &Args) -> Option<&Path> {
    let path = args.series.series.as_deref()?;
    let long =
        path == Path::new("-") || is_live(path) || path.metadata().is_ok_and(|file| file.len() > LARGE_FILE);
    let possible =
        args.pass.filter && args.joint.is_none() && args.engine.options().engine != Some(Engine::Sampling);
    (long && possible).then_some(path)
}

/// The rows of the series, with the findings of the arguments added to theirs.
struct Rows {
    cases: std::iter::Fuse<Cases>,
    ahead: VecDeque<Case>,
    /// By slice.
    typed: FxHashMap<usize, Vec<Finding>>,
    /// With `--slices`, there are exactly so many.
    slices: Option<usize>,
}

impl Rows {
    fn look_ahead(&mut self, rows: usize) -> Result<()> {
        for case in self.cases.by_ref().take(rows.saturating_sub(self.ahead.len())) {
            self.ahead.push_back(case?);
        }
        Ok(())
    }

    /// The findings of the slice after the last one asked for, or `None` past the end.
    fn next(&mut self, slice: usize) -> Result<Option<Vec<Finding>>> {
        if self.slices.is_some_and(|last| slice > last) {
            return Ok(None);
        }
        self.look_ahead(1)?;
        let row = self.ahead.pop_front().map(|case| case.findings).or(self.slices.map(|_| Vec::new()));
        Ok(row.map(|row| row.into_iter().chain(self.typed.remove(&slice).unwrap_or_default()).collect()))
    }

    /// Those of the arguments and the first row.
    fn constants(&mut self, model: &Model) -> Result<Vec<Finding>> {
        self.look_ahead(1)?;
        let first =
            self.ahead.iter().flat_map(|case| &case.findings).filter(|f| model.constants().contains(&f.var));
        Ok(first.cloned().chain(self.typed.remove(&0).unwrap_or_default()).collect())
    }

    /// How many slices are sure to follow `slice` without observing a variable that it does not.
    fn alike(&mut self, model: &Model, slice: usize, seen: &[Finding]) -> Result<usize> {
        self.look_ahead(FORESIGHT)?;
        let known =
            |f: &Finding| seen.iter().any(|s| model.in_template(s.var).0 == model.in_template(f.var).0);
        let alike = self.ahead.iter().take_while(|case| case.findings.iter().all(known)).count();
        let left = self.slices.map(|last| last - slice);
        Ok(if self.ahead.is_empty() { left.unwrap_or(0) } else { alike.min(left.unwrap_or(usize::MAX)) })
    }
}

/// What is asked, and the events that have been answered.
struct Asked {
    targets: Vec<Span>,
    events: Vec<(String, Finding, Option<f64>)>,
}

impl Asked {
    fn new(model: &Model, args: &Args) -> Result<Self> {
        let spans: Result<Vec<_>, _> = args.targets.iter().map(|list| model.spans(list)).collect();
        let event = |text: &String| Finding::parse(model, text).map(|event| (text.clone(), event, None));
        let events = args.events.iter().map(event).collect::<Result<_, _>>().context("--prob")?;
        Ok(Asked { targets: spans.context("--target")?.concat(), events })
    }

    /// Answers the events of a slice, and returns its variables to report.
    fn visit(&mut self, model: &Model, slice: usize, posterior: &dyn Posterior) -> Result<Vec<Var>> {
        let all = if slice == 0 { model.constants() } else { model.slice(slice) };
        for (_, event, probability) in self.events.iter_mut().filter(|(_, event, _)| all.contains(&event.var))
        {
            *probability = Some(posterior.probability(event)?);
        }
        let named = |var: &Var| self.targets.iter().any(|span| span.in_slice(model, slice).contains(var));
        Ok(all.filter(|var| self.targets.is_empty() || named(var)).collect())
    }

    /// The furthest slice that a target or an event needs.
    fn reach(&self, model: &Model) -> usize {
        let events = self.events.iter().map(|(_, event, _)| model.in_template(event.var).1);
        events.chain(self.targets.iter().map(|span| span.slices.start)).max().unwrap_or(0)
    }
}

enum Printer<'a> {
    Json(JsonWriter<'a>),
    Text(&'a mut dyn Write, Style),
}

impl<'a> Printer<'a> {
    fn begin(out: &'a mut dyn Write, method: Method, json: bool) -> Result<Self> {
        if json {
            return Ok(Printer::Json(JsonWriter::begin(out, method, None)?));
        }
        writeln!(out, "{}", method.describe())?;
        Ok(Printer::Text(out, output::style()))
    }

    fn slice(&mut self, answer: &Answer) -> Result<()> {
        match self {
            Printer::Json(writer) => writer.marginals(answer),
            Printer::Text(out, style) => Ok(report::write_slice_line(*out, answer, style)?),
        }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        match self {
            Printer::Json(writer) => writer.flush(),
            Printer::Text(out, _) => out.flush(),
        }
    }

    fn end(self, answer: &Answer) -> std::io::Result<()> {
        let ln = answer.posterior.log_evidence();
        match self {
            Printer::Json(writer) => writer.end(answer, Some(ln)),
            Printer::Text(out, style) => {
                writeln!(out, "ln p(e) = {}", significant(ln, 7))?;
                report::write_events(out, answer.events, &style)
            }
        }
    }
}

pub fn run(args: &Args, loaded: &Loaded, path: &Path, out: &mut dyn Write) -> Result<()> {
    let (options, slices) = (args.engine.options(), args.series.slices.slices);
    let model = Model::with_slices(loaded.network.clone(), slices.unwrap_or(ENDLESS).min(ENDLESS));
    let model = &Arc::new(intervened(model, &args.findings.interventions)?);
    let mut asked = Asked::new(model, args)?;
    let mut typed = FxHashMap::<usize, Vec<Finding>>::default();
    findings(model, &args.findings)?
        .into_iter()
        .for_each(|f| typed.entry(model.in_template(f.var).1).or_default().push(f));
    let mut filter = Filter::new(model, &options, args.pass.collapse);
    filter.check_engine(&options).map_err(|error| explain(error, model, 0, &[]))?;
    let mut rows =
        Rows { cases: args.series.open(loaded, path)?.fuse(), ahead: VecDeque::new(), typed, slices };
    let constants = rows.constants(model)?;
    let before = filter.step(&constants).map_err(|error| explain(error, model, 0, &constants))?;
    let mut printer = Printer::begin(out, Method::of(before, true), args.format.json)?;
    let (live, named, mut slice) = (is_live(path), !args.targets.is_empty(), 0);
    while let Some(mut findings) = rows.next(slice + 1)? {
        slice += 1;
        set_constants_aside(model, &mut findings, &constants)?;
        let posterior = filter.step(&findings).map_err(|error| explain(error, model, slice, &findings))?;
        let vars = asked.visit(model, slice, posterior)?;
        printer.slice(&Answer { named, ..Answer::marginals(model, posterior, &vars).checked()? })?;
        if filter.is_swelling() {
            filter.check_ahead(rows.alike(model, slice, &findings)?)?;
        }
        if live {
            printer.flush()?;
        }
    }
    let posterior = filter.constants();
    let vars = asked.visit(model, 0, posterior)?;
    let events: Vec<_> = asked.events.iter().filter_map(|(text, _, p)| Some((text.clone(), (*p)?))).collect();
    let answer = Answer { named, events: &events, ..Answer::marginals(model, posterior, &vars) };
    printer.slice(&answer)?;
    match rows.typed.keys().copied().chain([asked.reach(model)]).max().filter(|&reach| reach > slice) {
        Some(reach) => {
            bail!("the series ends after {slice} rows, before slice {reach}; forecast with --slices")
        }
        None => Ok(printer.end(&answer)?),
    }
}

/// A constant's finding holds from the start, so later rows can only repeat it.
fn set_constants_aside(model: &Model, findings: &mut Vec<Finding>, known: &[Finding]) -> Result<()> {
    match findings
        .extract_if(.., |f| model.constants().contains(&f.var))
        .filter(|f| !known.contains(f))
        .last()
    {
        Some(new) => {
            bail!("{} is not what the first row says; a stream must give a constant there", new.text(model))
        }
        None => Ok(()),
    }
}

fn explain(error: InferError, model: &Model, slice: usize, findings: &[Finding]) -> anyhow::Error {
    match error {
        InferError::Impossible => {
            let texts = findings.iter().map(|finding| finding.text(model)).collect::<Vec<_>>().join(", ");
            let given = if slice > 1 { " after the earlier rows" } else { "" };
            Impossible(format!("the findings {texts} have probability zero{given}")).into()
        }
        InferError::Unsupported(why) => {
            anyhow::anyhow!("{why}\nan exact filter cannot answer this; approximate with --engine sampling")
        }
        other => other.into(),
    }
}
