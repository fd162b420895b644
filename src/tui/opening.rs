//! From what the command line asks to an open workbench.

use anyhow::{Context, Result, ensure};

use super::Launch;
use crate::infer::temporal::Pass;
use crate::model::Finding;
use crate::workbench::{Document, Findings, Post, Recipe, Sheet, Source, Workbench};

impl Launch {
    /// Each finding and intervention can be undone on its own.
    pub(super) fn open(&self, post: Post) -> Result<Workbench> {
        let source = self.model.clone().map(Source::named).or(Source::example("waste"));
        let own = Recipe::new(source.context("there is no built-in model")?);
        let sheet = |path| Sheet { source: Source::named(path), columns: self.columns.clone() };
        let series = self.series.clone().map(sheet).or(own.series);
        let document = Document::load(Recipe { series, slices: self.slices, ..own }, &self.options)?;
        let model = &document.model;
        ensure!(
            model.slices().is_some() || self.pass == Pass::default(),
            "--filter and --collapse need a temporal model, and this one declares no `slices`"
        );
        let parse = |texts: &[String]| {
            texts.iter().map(|text| Finding::parse(model, text)).collect::<Result<Vec<_>, _>>()
        };
        let settings = parse(&self.interventions).context("--do")?;
        model.intervene_as(&settings).context("--do")?;
        let mut findings = Findings::new(model.clone(), document.series.clone());
        settings.chunks(1).for_each(|setting| findings.intervene(setting));
        let scenario = self.scenario.as_ref().map(|name| model.scenario(name)).transpose()?;
        scenario.iter().flatten().chain(&parse(&self.findings)?).for_each(|finding| findings.add(finding));
        Ok(Workbench::new(document, findings, self.options.clone(), self.pass, post))
    }
}
