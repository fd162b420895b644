//! A model with the findings and interventions of a command line.

use std::sync::Arc;

use anyhow::{Context, Result};

use super::args::FindingArgs;
use super::exit::Impossible;
use crate::infer::temporal::{self, Pass};
use crate::infer::{InferError, Options, Posterior, Solver, Wanted};
use crate::model::{Finding, Model, Var};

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
        let clash = temporal::clash(&self.solver, findings, self.pass);
        self.model().clash_sentence(&Vec::from_iter(clash.into_iter().map(|index| findings[index].clone())))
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
    if texts.is_empty() {
        return Ok(model);
    }
    let settings: Result<Vec<_>, _> = texts.iter().map(|text| Finding::parse(&model, text)).collect();
    settings.and_then(|settings| model.intervene_as(&settings)).context("--do")
}

/// Those of the scenario, then those typed.
pub fn findings(model: &Model, args: &FindingArgs) -> Result<Vec<Finding>> {
    let mut findings = args.scenario.as_ref().map_or(Ok(Vec::new()), |name| model.scenario(name))?;
    for text in &args.evidence {
        findings.push(Finding::parse(model, text)?);
    }
    Ok(findings)
}
