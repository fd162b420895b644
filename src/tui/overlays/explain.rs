//! Why a probability is what it is: the likeliest story, what each finding did, what to observe next,
//! and the parameters that it hangs on.

use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::prelude::{Line, Position, Rect, Span, Widget};

use super::{Reply, lines_moved};
use crate::explain::{Explanation, Section};
use crate::infer::temporal::Pass;
use crate::model::Finding;
use crate::text::{percent, significant, told_apart};
use crate::tui::actions::Action;
use crate::tui::arrange::{split_columns, split_rows};
use crate::tui::canvas::{Canvas, Target, columns, row, rows, wrap};
use crate::tui::commands::Deed;
use crate::tui::draw::Tornado;
use crate::tui::draw::dag::Direction;
use crate::tui::scene::Scene;
use crate::workbench::{Explained, advice};

/// Fewer bits than this are rounding error.
const NO_INFORMATION: f64 = 1e-14;
/// More bars than anyone would read.
const MOST_BARS: usize = 500;
const RANKINGS: usize = 3;
const SENSITIVITY: usize = 2;

pub struct ExplainView {
    /// As text, so that it outlives a reload.
    target: String,
    /// The explanation in the last frame, and its rankings.
    shown: Option<(Arc<Explained>, [Ranking; RANKINGS])>,
    focus: usize,
    cursors: [usize; RANKINGS],
}

struct Ranking {
    title: &'static str,
    unit: String,
    /// What must not be cut off with the heading: that it is approximate, and what it leaves out.
    caveats: Vec<String>,
    bars: Vec<(String, f64)>,
    /// For each bar, a sentence and what enter does.
    details: Vec<(String, Deed)>,
    /// Why there are no bars.
    excuse: String,
}

impl ExplainView {
    pub fn new(target: String) -> Self {
        ExplainView { target, shown: None, focus: SENSITIVITY, cursors: [0; RANKINGS] }
    }

    pub fn key(&mut self, key: KeyEvent) -> Reply {
        match Action::of_key(key) {
            Some(Action::Quit | Action::Explain) => return Reply::Close,
            Some(action @ (Action::Command | Action::Help)) => {
                return Reply::Do(Deed::Act(action, String::new()));
            }
            Some(action @ (Action::Undo | Action::Redo)) => {
                return Reply::Also(Deed::Act(action, String::new()));
            }
            Some(Action::Cycle(1) | Action::Move(Direction::Right)) => {
                self.focus = (self.focus + 1) % RANKINGS
            }
            Some(Action::Cycle(_) | Action::Move(Direction::Left)) => {
                self.focus = (self.focus + 2) % RANKINGS
            }
            action if key.code == KeyCode::Enter || action == Some(Action::Edit) => return self.choose(),
            action => self.scroll(action.map_or(0, lines_moved)),
        }
        Reply::Stay
    }

    pub fn scroll(&mut self, by: isize) {
        self.cursors[self.focus] = self.cursors[self.focus].saturating_add_signed(by);
    }

    /// A second click on a bar chooses it.
    pub fn pick(&mut self, item: usize) -> Reply {
        let (ranking, bar) = (item % RANKINGS, item / RANKINGS);
        if (ranking, bar) == (self.focus, self.cursors[self.focus]) {
            return self.choose();
        }
        (self.focus, self.cursors[ranking]) = (ranking, bar);
        Reply::Stay
    }

    fn detail(&self) -> Option<&(String, Deed)> {
        self.shown.as_ref()?.1[self.focus].details.get(self.cursors[self.focus])
    }

    fn choose(&self) -> Reply {
        match self.detail() {
            Some((_, deed @ Deed::EditParameter(..))) => Reply::Also(deed.clone()),
            Some((_, deed)) => Reply::Do(deed.clone()),
            None => Reply::Stay,
        }
    }

    pub fn draw(&mut self, canvas: &mut Canvas, scene: &Scene, body: Rect) {
        let area = canvas.pop_up(body, &format!("Explain {}", self.target));
        let target = Finding::parse(scene.model, &self.target);
        canvas.look.explain = target.clone().ok();
        let found = match (target, scene.bench.explanation()) {
            (Ok(target), Some(Ok(found))) if found.explanation.target == target => Ok(found),
            (Err(why), _) => Err(format!("No explanation: {why}.")),
            (_, Some(Err(why))) => Err(format!("No explanation: {why}.")),
            _ => Err("Explaining…".to_owned()),
        };
        self.shown.take_if(|shown| !found.as_ref().is_ok_and(|found| Arc::ptr_eq(found, &shown.0)));
        let found = match found {
            Ok(found) => found,
            Err(text) => return canvas.remark(area, &text),
        };
        let rankings = &self.shown.get_or_insert_with(|| (found.clone(), rankings(found))).1;
        let summary = summary(scene, found, area);
        let (top, rest) = split_rows(area, summary.len() + 1);
        canvas.lines(top, summary);
        let height = usize::from(rest.height).saturating_sub(2);
        let (charts, foot) = split_rows(rest, height);
        let longest = rankings[..SENSITIVITY]
            .iter()
            .map(|ranking| ranking.bars.len().max(2) + ranking.caveats.len().min(1))
            .max()
            .unwrap_or(0);
        let (upper, lower) = split_rows(charts, (longest + 2).min(height * 9 / 20));
        let (left, right) = split_columns(
            rows(upper, 0, usize::from(upper.height).saturating_sub(1)),
            usize::from(upper.width) / 2,
        );
        for (index, place) in [left, canvas.rule(right), lower].into_iter().enumerate() {
            self.cursors[index] = self.cursors[index].min(rankings[index].bars.len().saturating_sub(1));
            rankings[index].draw(
                canvas,
                scene,
                place,
                index,
                (index == self.focus).then_some(self.cursors[index]),
            );
        }
        canvas.write(row(foot, 1), self.detail().map(|detail| scene.faint(&detail.0)));
    }
}

impl Ranking {
    fn new<T>(title: &'static str, unit: &str, section: &Section<T>, nothing: &str) -> Self {
        let excuse = section.as_ref().err().map_or(nothing.to_owned(), |error| advice(&error.to_string()));
        Ranking {
            title,
            unit: unit.to_owned(),
            caveats: section
                .iter()
                .filter(|answer| !answer.exact)
                .map(|_| "approximate".to_owned())
                .collect(),
            bars: Vec::new(),
            details: Vec::new(),
            excuse,
        }
    }

    fn add(&mut self, name: String, size: f64, sentence: String, deed: Deed) {
        self.bars.push((name, size));
        self.details.push((sentence, deed));
    }

    fn draw(&self, canvas: &mut Canvas, scene: &Scene, area: Rect, index: usize, selected: Option<usize>) {
        let (head, rest) = split_rows(area, 1);
        let (caveats, body) = split_rows(rest, self.caveats.len().min(1));
        canvas.write(caveats, [Span::styled(format!("  {}", self.caveats.join("; ")), scene.theme.warning)]);
        let style = if selected.is_some() { scene.theme.accent } else { scene.theme.title };
        let place = selected.filter(|_| self.bars.len() > body.height.into());
        let place = place.map(|bar| scene.faint(format!("  {} of {}", bar + 1, self.bars.len())));
        canvas.write(
            head,
            [Span::styled(self.title, style), scene.faint(format!("  {}", self.unit))]
                .into_iter()
                .chain(place),
        );
        if self.bars.is_empty() {
            let lines = wrap(&self.excuse, usize::from(body.width).saturating_sub(2));
            return canvas
                .lines(columns(body, 2, usize::MAX), lines.into_iter().map(|line| scene.faint(line).into()));
        }
        let tornado = Tornado { rows: &self.bars, selected, palette: &scene.theme.palette };
        tornado.render(body, canvas.buffer);
        for line in body.rows() {
            let bar = tornado.hit(body, Position::new(line.x, line.y));
            bar.into_iter().for_each(|bar| canvas.target(line, Target::Item(bar * RANKINGS + index)));
        }
    }
}

fn label<T>(section: &Section<T>) -> &'static str {
    if section.as_ref().is_ok_and(|answer| !answer.exact) { " (approximate)" } else { "" }
}

/// The probability, the most probable explanation and the conflict.
fn summary(
    scene: &Scene,
    Explained { model, explanation, .. }: &Explained,
    area: Rect,
) -> Vec<Line<'static>> {
    let Explanation { target, probability, most_probable, conflict, .. } = explanation;
    let (title, findings) = (|text: String| Span::styled(text, scene.theme.title), scene.bench.findings());
    let given = if findings.active().is_empty() { "" } else { " | findings" };
    let mut head = vec![Span::styled(
        format!("P({}{given}) = {}", target.text(model), percent(probability.value)),
        scene.theme.accent,
    )];
    let warning = |text: &'static str| Span::styled(text, scene.theme.warning);
    head.extend((!probability.exact).then(|| warning("  approximate, from samples")));
    head.extend(
        (scene.bench.approach().pass != Pass::default()).then(|| warning("  smoothed, without collapsing")),
    );
    let mut lines = vec![Line::from(head)];
    let story = match most_probable {
        Ok(answer) => {
            let state = |&(var, state): &(usize, usize)| {
                format!("{}={}", model.name(var), model.states(var).unwrap_or_default()[state])
            };
            let states: Vec<String> = answer.value.states.iter().take(MOST_BARS).map(state).collect();
            (!states.is_empty()).then(|| (percent(answer.value.probability), states.join(" ")))
        }
        Err(error) => Some(("none".to_owned(), advice(&error.to_string()))),
    };
    if let Some((share, states)) = story {
        lines.push(
            vec![title(format!("Most probable explanation  {share}")), scene.faint(label(most_probable))]
                .into(),
        );
        let (mut text, most) =
            (wrap(&states, usize::from(area.width).saturating_sub(4)), 1 + usize::from(area.height) / 14);
        if text.len() > most {
            text.truncate(most);
            text[most - 1] += " …";
        }
        lines.extend(text.into_iter().map(|line| Line::raw(format!("  {line}"))));
    }
    if findings.active().len() > 1 {
        let (figure, verdict) = match conflict.as_ref().map(|answer| answer.value) {
            Ok(x) if x.abs() < 1e-9 => (0.0, "the findings are as likely together as apart"),
            Ok(x) if x > 0.0 => (x, "the findings are less likely together than apart"),
            Ok(x) => (x, "the findings support each other"),
            Err(_) => (f64::NAN, "could not be computed"),
        };
        let figure = if figure.is_nan() { String::new() } else { format!("  {figure:.3}") };
        lines.push(
            vec![title(format!("Conflict{figure}")), scene.faint(format!("  {verdict}{}", label(conflict)))]
                .into(),
        );
    }
    lines
}

fn rankings(Explained { model, explanation, bars }: &Explained) -> [Ranking; RANKINGS] {
    let Explanation { effects, information, sensitivity, .. } = explanation;
    let mut findings = Ranking::new("Effect of each finding", "points", effects, "There are no findings.");
    for effect in effects.iter().flat_map(|answer| &answer.value).take(MOST_BARS) {
        let (text, name) = (effect.finding.text(model), model.name(effect.finding.var));
        let sentence =
            format!("Without {text} it would be {}. Enter selects {name}.", percent(effect.without));
        findings.add(text, 100.0 * effect.change, sentence, Deed::Select(name));
    }
    let nothing = "Nothing that could be ranked says more.";
    let mut next = Ranking::new("What to observe next", "bits", information, nothing);
    if let Ok(answer) = information {
        let (entropy, candidates) = (answer.value.entropy, answer.value.candidates.iter());
        for &(var, bits) in candidates.filter(|candidate| candidate.1 > NO_INFORMATION).take(MOST_BARS) {
            let (name, share, all) = (model.name(var), percent(bits / entropy), significant(entropy, 3));
            let sentence = format!("{name} would tell {share} of the {all} bits unknown. Enter selects it.");
            next.add(name.clone(), bits, sentence, Deed::Select(name));
        }
        if !answer.value.skipped.is_empty() {
            let names: Vec<String> =
                answer.value.skipped.iter().take(MOST_BARS).map(|&var| model.name(var)).collect();
            next.caveats.push(format!("not ranked: {}", names.join(" ")));
        }
    }
    let unit = "points gained by nudging a parameter up";
    let mut parameters =
        Ranking::new("Sensitivity", unit, sensitivity, "No nudge of a free parameter moves it.");
    for (answer, bar) in
        sensitivity.iter().flat_map(|answer| bars.iter().map(move |bar| (answer, bar))).take(MOST_BARS)
    {
        let leaf = &answer.value[bar.leaf];
        let (own, name) = (&leaf.parameters[bar.parameter], leaf.name.text(model.network()));
        let [value, nudged] = told_apart(own.value, bar.nudged);
        let sentence = format!("The nudge takes {} from {value} to {nudged}. Enter edits it.", own.name);
        let deed = Deed::EditParameter(leaf.name.clone(), own.name.clone());
        parameters.add(format!("{}  {name}", own.name), 100.0 * bar.swing, sentence, deed);
    }
    [findings, next, parameters]
}
