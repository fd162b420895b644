//! `sepset batch`: one CSV row out for each row in, streamed in order.

mod pipeline;
mod rows;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueHint;
use indicatif::{ProgressBar, ProgressStyle};

use self::rows::{Columns, Rows};
use super::args::{ColumnArgs, EngineArgs, FindingArgs, ModelArg, is_live};
use super::output::{self, note, warn};
use super::question::{Question, targets};
use super::time::SlicesArg;
use crate::format::csv::{Cases, Layout};
use crate::infer::{Engine, Wanted};
use crate::text::{plural, thousands};

const EXAMPLES: &str = "\
Examples:
  sepset batch asia.ron patients.csv --target lung > answers.csv
  sepset batch waste.ron readings.csv --column L=light -e W=industrial
  sepset sample asia.ron --rows 1000 --hide 0.5 | sepset batch asia.ron -";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: ModelArg,
    /// A CSV file with a row of findings for each case; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    cases: PathBuf,
    /// Report this variable [default: all]
    #[arg(short, long = "target", value_name = "VARIABLE")]
    targets: Vec<String>,
    #[command(flatten)]
    columns: ColumnArgs,
    #[command(flatten)]
    slices: SlicesArg,
    #[command(flatten)]
    findings: FindingArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

/// Where finished rows go.
struct Sink<W> {
    out: W,
    progress: Option<ProgressBar>,
    rows: usize,
    failed: usize,
    sampled: usize,
}

impl<W: Write> Sink<W> {
    /// Moves the rows to the output.
    fn take(&mut self, rows: &mut Rows) -> io::Result<()> {
        self.out.write_all(rows.text.bytes())?;
        self.progress.iter().for_each(|progress| progress.inc(rows.count as u64));
        (self.rows, self.failed, self.sampled) =
            (self.rows + rows.count, self.failed + rows.failed, self.sampled + rows.sampled);
        rows.clear();
        Ok(())
    }
}

pub fn run(args: Args) -> Result<()> {
    args.engine.threads.install_here();
    let loaded = args.model.load_known()?;
    let options = args.engine.options();
    let question = Question::new(args.slices.model(&loaded, None, &options)?, &args.findings, options)?;
    let named = (!args.targets.is_empty()).then(|| targets(question.model(), &args.targets)).transpose()?;
    let cases = Cases::open(
        &args.cases,
        question.model(),
        Layout { columns: &args.columns.columns, ..Layout::default() },
    )?;
    cases.notes().iter().for_each(note);
    let columns = Columns::new(&question, named, may_sample(&question));
    let mut sink = Sink { out: output::stdout(), progress: progress(), rows: 0, failed: 0, sampled: 0 };
    sink.take(&mut columns.header())?;
    sink.out.flush()?;
    let live = is_live(&args.cases);
    let outcome = match threads(&question, &columns.wanted, args.engine.threads.count()) {
        1 => pipeline::in_turn(cases, &columns, &mut sink, live),
        threads => pipeline::in_parallel(cases, &columns, &mut sink, live, threads),
    };
    sink.progress.iter().for_each(ProgressBar::finish_and_clear);
    sink.out.flush()?;
    outcome?;
    let of_all = |some: usize| format!("{} of {}", thousands(some), plural(sink.rows, "row"));
    if sink.sampled > 0 {
        note(format!(
            "{} answered approximately, by sampling: see effective_sample_size",
            of_all(sink.sampled)
        ));
    }
    if sink.failed > 0 {
        warn(format!("no answer for {}: see the error column", of_all(sink.failed)));
    }
    Ok(())
}

/// Whether some row may be answered by sampling. The findings of a row only make that less likely.
fn may_sample(question: &Question) -> bool {
    let (model, solver) = (question.model(), &question.solver);
    match solver.options().engine {
        Some(engine) => engine == Engine::Sampling,
        None if model.vars().all(|var| model.is_discrete(var)) => false,
        None => {
            solver.plan(&question.findings, &Wanted::All).is_ok_and(|plan| plan.engine == Engine::Sampling)
        }
    }
}

/// As many as were asked for, if the memory limit has room for the tables of each.
fn threads(question: &Question, wanted: &Wanted, asked: usize) -> usize {
    let plan = (asked > 1).then(|| question.solver.plan(&question.findings, wanted).ok()).flatten();
    plan.map_or(1, |plan| {
        ((question.solver.options().max_memory as f64 / plan.bytes.max(1.0)) as usize).clamp(1, asked)
    })
}

/// Rows on the terminal are their own progress.
fn progress() -> Option<ProgressBar> {
    (io::stderr().is_terminal() && !io::stdout().is_terminal()).then(|| {
        let style = ProgressStyle::with_template("{spinner} {human_pos} rows in {elapsed} ({per_sec:0})");
        ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
    })
}
