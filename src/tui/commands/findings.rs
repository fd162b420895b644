//! Observing and retracting.

use anyhow::{Context, Result, ensure};

use super::Deed;
use crate::model::{Finding, Model, Observation, Var};
use crate::text::decimals_for;
use crate::tui::actions::Action;
use crate::tui::app::App;
use crate::tui::overlays::{Menu, Overlay, Purpose};
use crate::tui::panels::Panel;
use crate::tui::plots::round_step;
use crate::workbench::Findings;

/// One finding, or several with spaces between.
pub(super) fn parse_findings(model: &Model, text: &str) -> Result<Vec<Finding>> {
    let whole = Finding::parse(model, text);
    let words = shell_words::split(text).unwrap_or_default();
    let is_finding =
        |word: &String| word.find(['=', '~', '<', '>']).is_some_and(|at| at > 0 && at + 1 < word.len());
    if whole.is_ok() || words.is_empty() || !words.iter().all(is_finding) {
        return Ok(vec![whole?]);
    }
    words.iter().map(|word| Ok(Finding::parse(model, word.trim_end_matches([',', ';']))?)).collect()
}

impl App {
    pub(super) fn observe(&mut self, text: &str) -> Result<()> {
        let observed = parse_findings(self.bench.model(), text)?;
        self.bench.change_findings(|findings| findings.observe(&observed));
        Ok(())
    }

    pub(super) fn toggle_finding(&mut self) -> Result<()> {
        let var = self.selected()?;
        let state = Observation::State(self.selection.state);
        if self.bench.findings().is_in_series(var) {
            self.bench.change_findings(|findings| match findings.ignored().contains(&var) {
                true => findings.restore(var),
                false => _ = findings.retract(&[var]),
            });
        } else if !self.bench.model().is_discrete(var) {
            self.ask(Purpose::Value(var), "");
        } else if self.panel_area(Panel::Marginals).is_none() || !self.panels.marginals.shows_states() {
            self.overlay = Some(Overlay::Menu(self.state_menu(var)));
        } else if self.bench.findings().on(var) == Some(&state) {
            self.bench.change_findings(|findings| findings.retract(&[var]));
        } else {
            self.bench.change_findings(|findings| findings.observe(&[Finding { var, observation: state }]));
        }
        Ok(())
    }

    /// For when the selected state is not on screen.
    fn state_menu(&self, var: Var) -> Menu {
        let model = self.bench.model();
        let item = |(state, name): (usize, &String)| {
            let finding = Finding { var, observation: Observation::State(state) };
            match self.bench.findings().on(var) == Some(&finding.observation) {
                true => (format!("● {name}"), Deed::Act(Action::Retract, model.name(var))),
                false => (format!("○ {name}"), Deed::Act(Action::Observe, finding.text(model))),
            }
        };
        let states = model.states(var).unwrap_or_default().iter().enumerate();
        Menu::numbered(&format!("Observe {}", model.name(var)), states.map(item))
    }

    pub(super) fn retract(&mut self, list: &str) -> Result<()> {
        let model = self.bench.model().clone();
        if list == "aside" && model.var(list).is_none() {
            self.bench.change_findings(Findings::drop_set_aside);
            return Ok(());
        }
        let vars = match Finding::parse(&model, list) {
            Ok(finding) => vec![finding.var],
            Err(_) if list.is_empty() => vec![self.selected()?],
            Err(_) => self.variables(list)?,
        };
        let names: Vec<String> = vars.iter().take(8).map(|&var| model.name(var)).collect();
        let was_known = self.bench.change_findings(|findings| findings.retract(&vars));
        ensure!(was_known, "there is no finding on {}", names.join(", "));
        Ok(())
    }

    /// Moves a continuous value by a round step, or a discrete finding to the next state.
    pub(super) fn nudge(&mut self, sign: i8) -> Result<()> {
        let var = self.selected()?;
        let observation = match self.bench.model().state_count(var) {
            0 => Observation::Value(self.nudged_value(var, sign.into())?),
            states => {
                if let Some(Observation::State(state)) = self.bench.findings().on(var) {
                    self.selection.state = state.saturating_add_signed(sign.into()).min(states - 1);
                }
                Observation::State(self.selection.state)
            }
        };
        self.bench.change_findings(|findings| findings.observe(&[Finding { var, observation }]));
        Ok(())
    }

    /// The step is about a fifth of the baseline's standard deviation. The first nudge starts at the mean.
    fn nudged_value(&self, var: Var, sign: f64) -> Result<f64> {
        let snapshot = self.bench.snapshot();
        let now = snapshot.marginal(var).moments();
        let before = snapshot.baseline.as_ref().and_then(|baseline| baseline.marginal(var).moments());
        let observed = self.bench.findings().on(var).and_then(Observation::value).map(|value| value.real());
        let start = observed.or(now.or(before).map(|moments| moments.mean));
        let start = start.with_context(|| format!("{} asks for a first value", Action::Observe.key()))?;
        let sd = before.into_iter().chain(now).map(|moments| moments.variance.sqrt()).find(|sd| *sd > 0.0);
        let step = round_step(sd.unwrap_or(if start == 0.0 { 1.0 } else { start.abs() / 2.0 }) / 8.0);
        // Rounding keeps 1.1 + 0.1 from reading 1.2000000000000002; a typed value keeps its digits.
        let decimals = decimals_for(step).max(0) as usize + if observed.is_some() { 6 } else { 0 };
        let value: f64 = format!("{:.decimals$}", start + sign * step).parse()?;
        ensure!(value.is_finite(), "the value cannot go further");
        Ok(value + 0.0)
    }

    pub(super) fn scenario(&mut self, name: &str) -> Result<()> {
        let model = self.bench.model().clone();
        if !name.is_empty() {
            let observed = model.scenario(name)?;
            self.bench.change_findings(|findings| findings.replace(&observed));
            return Ok(());
        }
        ensure!(!model.network().scenarios.is_empty(), "the model has no scenarios");
        let items = model.network().scenarios.iter().map(|scenario| {
            let label = format!("{}: {}", scenario.name, scenario.findings.join("  "));
            (label, Deed::Act(Action::Scenario, scenario.name.clone()))
        });
        self.overlay = Some(Overlay::Menu(Menu::numbered("Scenario", items)));
        Ok(())
    }
}
