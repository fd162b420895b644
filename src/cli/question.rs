//! A model with the findings and interventions of a command line.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};

use super::args::FindingArgs;
use super::exit::Impossible;
use crate::infer::temporal::{self, Pass};
use crate::infer::{InferError, Options, Posterior, Solver, Wanted};
use crate::model::{Finding, Model, Value, Var, nearest};

pub struct Question {
    pub solver: Solver,
    pub findings: Vec<Finding>,
    pub pass: Pass,
}

impl Question {
    pub fn new(model: Model, args: &FindingArgs, options: Options) -> Result<Self> {
        let model = intervened(model, &args.interventions)?;
        let findings = findings(&model, args)?;
        Ok(Question { solver: Solver::new(Arc::new(model), options), findings, pass: Pass::default() })
    }

    pub fn model(&self) -> &Arc<Model> {
        self.solver.model()
    }

    pub fn solve(&self, wanted: &Wanted) -> Result<Box<dyn Posterior>> {
        temporal::solve(&self.solver, &self.findings, wanted, self.pass).map_err(|error| self.explain(error))
    }

    /// An engine's error, with the findings that clash if they are impossible.
    pub fn explain(&self, error: InferError) -> anyhow::Error {
        match error {
            InferError::Impossible => Impossible(self.clash(&self.findings)).into(),
            other => other.into(),
        }
    }

    /// A sentence that names a smallest impossible subset of impossible findings.
    pub fn clash(&self, findings: &[Finding]) -> String {
        let model = self.model();
        let clash = temporal::clash(&self.solver, findings, self.pass);
        let texts: Vec<String> = clash.into_iter().map(|index| findings[index].text(model)).collect();
        let setting = if model.interventions().is_empty() { "" } else { " under the interventions" };
        match &texts[..] {
            [] => InferError::Impossible.to_string(),
            [one] => format!("the finding {one} is impossible{setting}: it has probability zero"),
            [some @ .., last] => {
                let some = some.join(", ");
                format!("the findings {some} and {last} clash{setting}: together they have probability zero")
            }
        }
    }
}

/// The distinct variables that `--target` names, in the order given.
pub fn targets(model: &Model, names: &[String]) -> Result<Vec<Var>> {
    let mut vars = Vec::new();
    for name in names {
        vars.extend(model.target_list(name).context("--target")?);
    }
    let mut seen = rustc_hash::FxHashSet::default();
    vars.retain(|&var| seen.insert(var));
    Ok(vars)
}

/// The model under each `--do`.
pub fn intervened(model: Model, texts: &[String]) -> Result<Model> {
    let mut settings: Vec<(Var, Value)> = Vec::new();
    for text in texts {
        let Finding { var, observation } = Finding::parse(&model, text).context("--do")?;
        let Some(value) = observation.value() else {
            bail!("--do: `{text}`: an intervention sets one state or one value");
        };
        if settings.iter().any(|earlier| earlier.0 == var && earlier.1 != value) {
            bail!("--do: {} is set to two different values", model.name(var));
        }
        settings.push((var, value));
    }
    Ok(if settings.is_empty() { model } else { model.intervene(&settings) })
}

/// Those of the scenario, then those typed.
pub fn findings(model: &Model, args: &FindingArgs) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    if let Some(name) = &args.scenario {
        for text in scenario(model, name)? {
            findings.push(Finding::parse(model, text).with_context(|| format!("scenario `{name}`"))?);
        }
    }
    for text in &args.evidence {
        findings.push(Finding::parse(model, text)?);
    }
    Ok(findings)
}

fn scenario<'a>(model: &'a Model, name: &str) -> Result<&'a [String]> {
    let scenarios = &model.network().scenarios;
    if let Some(scenario) = scenarios.iter().find(|scenario| scenario.name == name) {
        return Ok(&scenario.findings);
    }
    let names: Vec<&str> = scenarios.iter().map(|scenario| scenario.name.as_str()).collect();
    let guess = nearest(name, &names).map(|near| format!(" (did you mean `{near}`?)")).unwrap_or_default();
    let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
    Err(anyhow!("there is no scenario `{name}`{guess}; the model has {known}"))
}
