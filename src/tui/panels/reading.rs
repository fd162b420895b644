//! The pieces from which a marginal is drawn: its heading, bars and histogram.

use ratatui::prelude::{Rect, Span, Style, Widget};

use crate::infer::Moments;
use crate::model::{Observation, Var};
use crate::text::{fit, mean_sd, pad_left, percent, significant, truncate, width};
use crate::tui::canvas::{Canvas, Target, columns, row};
use crate::tui::draw::{Bar, Histogram};
use crate::tui::plots::Plot;
use crate::tui::scene::Scene;
use crate::workbench::{Marginal, Outcome};

/// A probability has moved if it changed by this much, and a mean by this share of the old spread.
const MOVED: f64 = 0.0005;

const SHORT_NAME: usize = 3;

/// One variable's marginal beside its baseline.
pub struct Reading<'a> {
    pub scene: &'a Scene<'a>,
    pub var: Var,
    pub now: &'a Marginal,
    pub before: &'a Marginal,
}

/// How the rows of states are laid out.
#[derive(Clone, Copy)]
pub struct StateColumns {
    pub name: usize,
    /// The probability that fills a bar.
    pub full: f64,
}

impl<'a> Reading<'a> {
    pub fn new(scene: &'a Scene<'a>, var: Var) -> Self {
        let before =
            scene.snapshot.baseline.as_ref().map_or(&Marginal::NotYet, |baseline| baseline.marginal(var));
        Reading { scene, var, now: scene.snapshot.marginal(var), before }
    }

    /// The name and the label, and on the right a summary unless rows of states follow.
    pub fn heading(&self, canvas: &mut Canvas, area: Rect, states_follow: bool) {
        let (scene, var, whole) = (self.scene, self.var, usize::from(area.width));
        let has_cursor = var == scene.selection.var && !states_follow;
        let mark = match self.finding() {
            _ if scene.bench.findings().is_set(var) => " ╳ set",
            Some(_) => " ●",
            None if scene.bench.findings().ignored().contains(&var) => " ○ off",
            None => "",
        };
        let name = format!("{}{mark}", scene.model.name(var));
        let summary = match self.now {
            Marginal::States(_) if states_follow => self.remark(),
            _ => self.summary((whole / 2).max(whole.saturating_sub(width(&name) + 3))),
        };
        let room = canvas.write_right(area, summary);
        let label = scene
            .model
            .node(var)
            .label
            .iter()
            .filter(|label| width(&name).max(SHORT_NAME) + 3 + width(label).min(14) <= room.width.into());
        // Labels line up after short names.
        let gap = " ".repeat(SHORT_NAME.saturating_sub(width(&name)));
        let mark = Span::styled(if has_cursor { "▸" } else { " " }, scene.theme.accent);
        let spans = [mark, Span::styled(&name, scene.var_style(var).bold())];
        canvas
            .write(room, spans.into_iter().chain(label.map(|label| scene.faint(format!("{gap}  {label}")))));
        if has_cursor {
            canvas.highlight(area);
        }
        canvas.target(area, Target::Variable(var));
    }

    /// A state's name, bar, probability and change.
    pub fn state(&self, canvas: &mut Canvas, area: Rect, state: usize, layout: StateColumns) {
        let (scene, var, palette) = (self.scene, self.var, &self.scene.theme.palette);
        let is_selected = (var, state) == (scene.selection.var, scene.selection.state);
        let is_observed = self.finding() == Some(&Observation::State(state));
        let style = if is_observed { palette.observed } else { Style::new() };
        let name = scene.model.states(var).map_or("", |states| &states[state]);
        let mark = Span::styled(if is_selected { "▸" } else { " " }, scene.theme.accent);
        let name = format!("{} {} ", if is_observed { '●' } else { ' ' }, fit(name, layout.name));
        let label = canvas.write(area, [mark, Span::styled(name, style)]);
        let rest = columns(area, label.width.into(), usize::MAX);
        if is_selected {
            canvas.highlight(label);
        }
        canvas.target(label, Target::State(var, state));
        canvas.target(rest, Target::Bar(var, state));
        let Some(p) = self.now.states().map(|all| all[state]) else {
            canvas.write(rest, [Span::styled("·".repeat(rest.width.into()), palette.dimmed)]);
            return;
        };
        let before = self.before.states().map(|all| all[state]);
        let change = before.map_or(0.0, |before| p - before);
        let mut figures = vec![Span::styled(pad_left(&percent(p), 7), style), self.arrow(change, MOVED)];
        if let Some(error) = self.error(state) {
            let points =
                if error > 0.0 { format!(" ±{:.2}", (100.0 * error).max(0.01)) } else { String::new() };
            figures.insert(1, scene.faint(pad_left(&points, 6)));
        } else if rest.width >= 34 {
            let points =
                if change.abs() > MOVED { format!("{:.1}", 100.0 * change.abs()) } else { String::new() };
            figures.push(scene.faint(pad_left(&points, 5)));
        }
        let room = canvas.write_right(rest, figures);
        let style = if is_observed { palette.observed } else { palette.bar };
        let bar = Bar { value: p / layout.full, baseline: before.map(|before| before / layout.full), style };
        canvas.write(room, bar.spans(room.width.into(), palette));
    }

    /// Asks for the mixture, and draws it if it has come.
    pub fn histogram(&self, canvas: &mut Canvas, area: Rect, range: Option<(f64, f64)>) {
        let (scene, var) = (self.scene, self.var);
        canvas.look.mixtures.push(var);
        canvas.target(area, Target::Variable(var));
        if let Some(Err(reason)) = scene.snapshot.shapes.get(&var) {
            return canvas
                .remark(area, &format!("No histogram: {}.", reason.lines().next().unwrap_or_default()));
        }
        if *self.now == Marginal::NotYet {
            let floor = row(area, usize::from(area.height).saturating_sub(2));
            canvas.write(floor, [Span::styled("·".repeat(floor.width.into()), scene.theme.palette.dimmed)]);
        }
        let Some(plot) = self.plot() else { return };
        let baseline = scene.snapshot.baseline.as_ref().and_then(|old| scene.plots.get(old.shapes.get(&var)));
        Histogram {
            baseline: baseline.filter(|old| old.mixture != plot.mixture).map(|old| &old.profile),
            observed: self.finding().and_then(Observation::value).map(|value| value.real()),
            range,
            ..Histogram::new(&plot.profile, &scene.theme.palette)
        }
        .render(area, canvas.buffer);
    }

    pub fn plot(&self) -> Option<&'a Plot> {
        self.scene.plots.get(self.scene.snapshot.shapes.get(&self.var))
    }

    /// The probability that fills a bar: one, unless so many states share it that all bars would be stubs.
    pub fn full_bar(&self) -> f64 {
        let Some(now) = self.now.states().filter(|states| states.len() > 8) else { return 1.0 };
        let top = now.iter().copied().fold(0.0, f64::max);
        [0.01, 0.02, 0.05, 0.1, 0.2, 0.5].into_iter().find(|full| top <= *full).unwrap_or(1.0)
    }

    /// The standard error of a state's probability or of the mean, if it was sampled.
    fn error(&self, state: usize) -> Option<f64> {
        self.scene.snapshot.errors.get(self.var)?.get(state).copied()
    }

    fn finding(&self) -> Option<&Observation> {
        self.scene.bench.findings().on(self.var)
    }

    /// What rows of states cannot show: a finding that names no one state, or the scale of the bars.
    fn remark(&self) -> Vec<Span<'static>> {
        match self.finding() {
            Some(Observation::Likelihood(weights)) => {
                let is_set = weights.iter().all(|weight| [0.0, 1.0].contains(weight));
                let text = if is_set { "some ruled out" } else { "likelihood" };
                vec![Span::styled(text, self.scene.theme.palette.observed)]
            }
            _ if self.full_bar() < 1.0 => {
                vec![self.scene.faint(format!("full bar {:.0}%", 100.0 * self.full_bar()))]
            }
            _ => Vec::new(),
        }
    }

    /// The likeliest state or the moments, in about `room` columns.
    fn summary(&self, room: usize) -> Vec<Span<'static>> {
        let (scene, theme) = (self.scene, self.scene.theme);
        match (self.now, self.finding()) {
            (Marginal::NotYet, _) => vec![Span::styled(self.excuse(), theme.palette.dimmed)],
            (Marginal::Real(_), Some(Observation::Value(x))) => {
                vec![Span::styled(format!("= {}  ", significant(*x, 12)), theme.palette.observed)]
            }
            (Marginal::Real(now), _) if scene.bench.findings().is_set(self.var) => {
                vec![Span::styled(format!("= {}  ", significant(now.mean, 12)), theme.palette.cut)]
            }
            (Marginal::Real(now), _) => {
                let before = self.before.moments().unwrap_or(*now);
                let least = MOVED * before.variance.sqrt() + 1e-12 * now.mean.abs();
                let error = self.error(0).filter(|error| *error > 0.0);
                let error = error.map(|error| format!(" se {}", significant(error, 2))).unwrap_or_default();
                vec![
                    Span::styled(moments_text(*now), theme.title),
                    scene.faint(error),
                    self.arrow(now.mean - before.mean, least),
                ]
            }
            (Marginal::States(all), _) => {
                let best = (0..all.len()).rev().max_by(|&a, &b| all[a].total_cmp(&all[b])).unwrap_or(0);
                let name = scene.model.states(self.var).map_or("", |states| &states[best]);
                let change = self.before.states().map_or(0.0, |before| all[best] - before[best]);
                let figure = Span::styled(format!(" {}", pad_left(&percent(all[best]), 5)), theme.title);
                vec![
                    Span::raw(truncate(name, room.saturating_sub(8)).into_owned()),
                    figure,
                    self.arrow(change, MOVED),
                ]
            }
        }
    }

    fn excuse(&self) -> &'static str {
        match self.scene.snapshot.outcome {
            Outcome::Pending => "computing  ",
            Outcome::Possible => "not yet valid  ",
            Outcome::Unlearned => "not learned  ",
            Outcome::Impossible(_) | Outcome::Failed(_) => "no answer  ",
        }
    }

    fn arrow(&self, change: f64, least: f64) -> Span<'static> {
        let palette = &self.scene.theme.palette;
        match change {
            _ if change > least => Span::styled(" ▲", palette.positive),
            _ if change < -least => Span::styled(" ▼", palette.negative),
            _ => Span::raw("  "),
        }
    }
}

pub fn moments_text(moments: Moments) -> String {
    mean_sd(moments.mean, moments.variance.sqrt())
}
