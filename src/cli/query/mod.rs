//! `sepset query`: posterior marginals, events and joints.

mod stream;

use anyhow::{Context, Result};

use super::args::{EngineArgs, FindingArgs, JsonArg, ModelArg};
use super::output;
use super::question::{Question, targets};
use super::time::{PassArgs, SeriesArgs};
use crate::infer::Wanted;
use crate::model::{Finding, Model, Var};
use crate::report::{self, Answer};

const EXAMPLES: &str = "\
Examples:
  sepset query waste.ron -e W=industrial -e C=-0.9 -e L=1.1
  sepset query waste.ron --scenario paper --target D --prob 'D<3.5' --json
  sepset query waste.ron --joint B,D,Mo
  sepset query kalman.ron --series kalman.csv --slices 70 --target state.position
  tail -n +1 -f radar.csv | sepset query tracking.ron --series - --filter --collapse 2";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    model: ModelArg,
    /// Report this variable; a vector means its components, and a name without @ every slice [default: all]
    #[arg(short, long = "target", value_name = "VARIABLE")]
    targets: Vec<String>,
    /// Report the probability of an event, written as a finding
    #[arg(long = "prob", value_name = "EVENT", allow_hyphen_values = true)]
    events: Vec<String>,
    /// Report the joint distribution of these variables
    #[arg(long, value_name = "V,V,...")]
    joint: Option<String>,
    #[command(flatten)]
    format: JsonArg,
    #[command(flatten)]
    findings: FindingArgs,
    #[command(flatten)]
    series: SeriesArgs,
    #[command(flatten)]
    pass: PassArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

/// What the arguments ask about.
struct Asked {
    /// `None` for every variable.
    targets: Option<Vec<Var>>,
    events: Vec<(String, Finding)>,
    joint: Option<Vec<Var>>,
}

impl Asked {
    fn new(model: &Model, args: &Args) -> Result<Self> {
        let event = |text: &String| Finding::parse(model, text).map(|event| (text.clone(), event));
        Ok(Asked {
            targets: (!args.targets.is_empty()).then(|| targets(model, &args.targets)).transpose()?,
            events: args.events.iter().map(event).collect::<Result<_, _>>().context("--prob")?,
            joint: args.joint.as_ref().map(|list| model.target_list(list)).transpose().context("--joint")?,
        })
    }

    fn wanted(&self) -> Wanted {
        let Some(mut vars) = self.targets.clone() else { return Wanted::All };
        vars.extend(
            self.events.iter().map(|(_, event)| event.var).chain(self.joint.iter().flatten().copied()),
        );
        vars.sort_unstable();
        vars.dedup();
        Wanted::Vars(vars)
    }
}

pub fn run(args: Args) -> Result<()> {
    args.engine.threads.install_here();
    let loaded = args.model.load_known()?;
    let pass = args.pass.pass(&loaded)?;
    if let Some(path) = stream::source(&args) {
        return output::print_unless_failed(|out| stream::run(&args, &loaded, path, out));
    }
    let question = Question { pass, ..args.series.question(&loaded, &args.findings, args.engine.options())? };
    let (model, findings) = (&**question.model(), &question.findings);
    let asked = Asked::new(model, &args)?;
    let posterior = question.solve(&asked.wanted())?;
    let probability =
        |(text, event): &(String, Finding)| posterior.probability(event).map(|p| (text.clone(), p));
    let events = asked.events.iter().map(probability).collect::<Result<Vec<_>, _>>()?;
    let joint = asked.joint.as_ref().map(|vars| posterior.joint(vars)).transpose()?;
    let named = asked.targets.is_some();
    let vars = asked.targets.unwrap_or_else(|| model.vars().collect());
    let marginals = Answer::marginals(model, &*posterior, &vars).checked()?;
    let answer = Answer {
        findings,
        named,
        filtered: pass.filter,
        events: &events,
        joint: joint.as_ref(),
        ..marginals
    };
    output::print_unless_failed(|out| match args.format.json {
        true => report::write_json(out, &answer),
        false => report::write_text(out, &answer, &output::style()),
    })?;
    answer.method().warning().into_iter().for_each(output::warn);
    Ok(())
}
