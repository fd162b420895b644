//! Explanations, interventions and the choice of engine.

use anyhow::{Context, Result, ensure};

use super::findings::parse_findings;
use super::{Deed, usage};
use crate::infer::{Engine, Site};
use crate::model::{Finding, Observation};
use crate::text::{decimals_for, to_resolution};
use crate::tui::actions::Action;
use crate::tui::app::App;
use crate::tui::overlays::{Menu, Overlay, Purpose};
use crate::tui::panels::{Panel, Subject};
use crate::workbench::Notice;

pub const ENGINES: [(&str, Option<Engine>, &str); 4] = [
    ("auto", None, "pick one from the model and the findings"),
    ("cg", Some(Engine::Cg), "exact, for tables and conditional Gaussians"),
    ("cart", Some(Engine::Cart), "exact, for thresholds and any leaves"),
    ("sampling", Some(Engine::Sampling), "approximate, for any model"),
];

impl App {
    /// Without an event, the selected or else the likeliest state, or that a continuous selection is above its mean.
    pub(super) fn explain(&mut self, text: &str) -> Result<()> {
        let model = self.bench.model();
        let text = match model.var(text).or(self.selected().ok().filter(|_| text.is_empty())) {
            None => text.to_owned(),
            Some(var) if model.is_discrete(var) => {
                let all = self.bench.snapshot().marginal(var).states().unwrap_or_default();
                let likeliest = (0..all.len()).rev().max_by(|&a, &b| all[a].total_cmp(&all[b])).unwrap_or(0);
                let is_picked = var == self.selection.var && self.panels.marginals.shows_states();
                let state = if is_picked { self.selection.state } else { likeliest };
                Finding { var, observation: Observation::State(state) }.text(model)
            }
            Some(var) => {
                let (name, moments) = (model.name(var), self.bench.snapshot().marginal(var).moments());
                let moments = moments.filter(|moments| moments.variance > 0.0);
                let moments =
                    moments.with_context(|| format!("{name} is not uncertain: write :explain EVENT"))?;
                format!("{name}>{}", to_resolution(moments.mean, decimals_for(moments.variance.sqrt() / 5.0)))
            }
        };
        let target = Finding::parse(model, &text)?;
        self.overlay = Some(Overlay::explain(target.text(model)));
        Ok(())
    }

    /// Without a setting it asks for one on the selection, or lifts the one that is there.
    pub(super) fn intervene(&mut self, text: &str) -> Result<()> {
        if text.is_empty() {
            let var = self.selected()?;
            match self.bench.findings().is_set(var) {
                true => self.bench.change_findings(|findings| findings.restore(var)),
                false => {
                    let model = self.bench.model();
                    let state = model.states(var).map_or("", |states| &states[self.selection.state]);
                    self.ask(Purpose::Command, &format!("do {}={state}", model.name(var)));
                }
            }
            return Ok(());
        }
        let settings = parse_findings(self.bench.model(), text)?;
        self.bench.model().intervene_as(&settings)?;
        self.bench.change_findings(|findings| findings.intervene(&settings));
        Ok(())
    }

    pub(super) fn engine(&mut self, name: &str) -> Result<()> {
        if name.is_empty() {
            let item = |(name, engine, about): (&str, _, &str)| {
                let mark = if engine == self.bench.approach().engine { '●' } else { '○' };
                (format!("{mark} {name:9} {about}"), Deed::Act(Action::Engine, name.to_owned()))
            };
            self.overlay = Some(Overlay::Menu(Menu::numbered("Engine", ENGINES.map(item))));
            self.notice = self.scene().0.engine_choice().map(Notice::good);
            return Ok(());
        }
        let chosen = ENGINES.iter().find(|engine| engine.0.eq_ignore_ascii_case(name));
        let engine = chosen.context("write :engine auto, cg, cart or sampling")?.1;
        self.bench.change_approach(|approach| approach.engine = engine);
        Ok(())
    }

    /// With two variables, it goes to a clique that holds both.
    pub(super) fn map(&mut self, list: &str) -> Result<()> {
        if list.is_empty() {
            self.toggle_subject(Subject::Map);
            return Ok(());
        }
        let axes: [_; 2] = self.variables(list)?.try_into().ok().context(usage(Action::Map))?;
        ensure!(axes[0] != axes[1], "a variable is named twice");
        let cliques = &self.bench.snapshot().tree().context("there is no junction tree")?.cliques;
        let clique = cliques.iter().position(|clique| axes.iter().all(|var| clique.vars.contains(var)));
        self.pick_site(Site::Clique(clique.context("no clique holds both")?));
        self.panels.potential.show_map(axes.map(|var| self.bench.model().name(var)));
        self.arrangement.focus(Panel::Potential);
        Ok(())
    }

    /// Shows something else in the Potential panel, or returns to the potential.
    pub(super) fn toggle_subject(&mut self, subject: Subject) {
        let is_shown = self.panel_area(Panel::Potential).is_some();
        let (scene, panels) = self.scene();
        panels.potential.toggle(&scene, subject, is_shown);
    }
}
