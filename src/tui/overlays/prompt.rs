//! The line at the bottom where commands, searches and values are typed.

use crossterm::event::{Event, KeyCode, KeyEvent};
use ratatui::prelude::{Rect, Span, Widget};
use ratatui::widgets::Paragraph;
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use super::Reply;
use super::complete::{self, Suggestion};
use crate::model::{Finding, Model, Var};
use crate::text::{clean, fit, mean_sd, width};
use crate::tui::actions::Action;
use crate::tui::canvas::{Canvas, Target, columns, keep_in_view, row, rows};
use crate::tui::commands::Deed;
use crate::tui::scene::Scene;

/// How many suggestions are shown at once.
const SHOWN: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Command,
    Find,
    Value(Var),
    /// A name for a copy of the built-in model, to be edited at this line.
    SaveCopy(usize),
    /// A name for the fitted model.
    WriteFit,
}

pub struct Prompt {
    pub purpose: Purpose,
    input: Input,
    suggestions: Vec<Suggestion>,
    chosen: Option<usize>,
    /// How many commands back the history has been walked.
    recalled: usize,
}

impl Prompt {
    pub fn new(purpose: Purpose, text: &str, model: &Model) -> Self {
        let mut prompt =
            Prompt { purpose, input: text.into(), suggestions: Vec::new(), chosen: None, recalled: 0 };
        prompt.suggest(model);
        prompt
    }

    pub fn key(&mut self, key: KeyEvent, model: &Model, history: &[String]) -> Reply {
        let is_command = self.purpose == Purpose::Command;
        match key.code {
            KeyCode::Enter => return Reply::Do(self.deed(model)),
            KeyCode::Backspace if self.input.value().is_empty() => return Reply::Close,
            KeyCode::Up if is_command && self.chosen.is_none() => {
                self.recall(self.recalled + 1, history, model)
            }
            KeyCode::Down if self.recalled > 0 && self.chosen.is_none() => {
                self.recall(self.recalled - 1, history, model);
            }
            KeyCode::Tab | KeyCode::Down => self.choose(1, model),
            KeyCode::BackTab | KeyCode::Up => self.choose(-1, model),
            _ => {
                if self.input.handle_event(&Event::Key(key)).is_some_and(|change| change.value) {
                    self.suggest(model);
                }
            }
        }
        Reply::Stay
    }

    pub fn paste(&mut self, text: &str, model: &Model) {
        for letter in clean(text.trim()).chars().take(1 << 12) {
            self.input.handle(InputRequest::InsertChar(letter));
        }
        self.suggest(model);
    }

    pub fn pick(&mut self, index: usize, model: &Model) -> Reply {
        let Some(suggestion) = self.suggestions.get(index) else { return Reply::Stay };
        if self.purpose == Purpose::Find {
            return Reply::Do(Deed::Select(suggestion.text.clone()));
        }
        self.input = suggestion.text.as_str().into();
        self.suggest(model);
        Reply::Stay
    }

    fn deed(&self, model: &Model) -> Deed {
        let text = self.input.value().trim();
        match self.purpose {
            Purpose::Command => Deed::Command(text.to_owned()),
            Purpose::Find => match self.chosen.and_then(|index| self.suggestions.get(index)) {
                Some(suggestion) => Deed::Select(suggestion.text.clone()),
                None => Deed::Act(Action::Find, text.to_owned()),
            },
            Purpose::Value(_) if text.is_empty() => Deed::Nothing,
            Purpose::Value(_) if Finding::parse(model, text).is_ok() => {
                Deed::Act(Action::Observe, text.to_owned())
            }
            Purpose::Value(var) => {
                let operator = if text.starts_with(['<', '>', '=']) { "" } else { "=" };
                Deed::Act(Action::Observe, format!("{}{operator}{text}", model.name(var)))
            }
            Purpose::SaveCopy(line) => Deed::SaveCopy(text.to_owned(), line),
            Purpose::WriteFit => Deed::Act(Action::Write, text.to_owned()),
        }
    }

    fn suggest(&mut self, model: &Model) {
        self.suggestions = match self.purpose {
            Purpose::Command => complete::command(model, self.input.value()),
            Purpose::Find => complete::variables(model, self.input.value()),
            Purpose::Value(_) | Purpose::SaveCopy(_) | Purpose::WriteFit => Vec::new(),
        };
        self.chosen = (self.purpose == Purpose::Find).then_some(0);
    }

    /// Moves through the suggestions. A command takes each as its text, and goes on from a sole one.
    fn choose(&mut self, by: isize, model: &Model) {
        let count = self.suggestions.len() as isize;
        if count == 0 {
            return;
        }
        let index = self.chosen.map_or(by.min(0), |index| index as isize + by).rem_euclid(count) as usize;
        self.chosen = Some(index);
        if self.purpose == Purpose::Command {
            self.input = self.suggestions[index].text.as_str().into();
            if count == 1 {
                self.suggest(model);
            }
        }
    }

    fn recall(&mut self, back: usize, history: &[String], model: &Model) {
        self.recalled = back.min(history.len());
        self.input = history.get(history.len() - self.recalled).map_or("", String::as_str).into();
        self.suggest(model);
    }

    pub fn draw(&self, canvas: &mut Canvas, scene: &Scene, body: Rect) {
        let screen = canvas.buffer.area;
        let line = columns(row(screen, usize::from(screen.height).saturating_sub(1)), 1, usize::MAX);
        let (label, advice) = self.label(scene);
        let label = canvas.write(line, [Span::styled(label, scene.theme.accent)]);
        let field = columns(line, label.width.into(), usize::MAX);
        if width(self.input.value()) + width(&advice) + 3 < field.width.into() {
            canvas.write_right(field, vec![scene.faint(advice + " ")]);
        }
        let scroll = self.input.visual_scroll(usize::from(field.width).saturating_sub(1));
        Paragraph::new(clean(self.input.value())).scroll((0, scroll as u16)).render(field, canvas.buffer);
        let cursor = columns(field, self.input.visual_cursor().saturating_sub(scroll), 1);
        canvas.cursor = (!cursor.is_empty()).then(|| cursor.as_position());
        canvas.target(line, Target::Overlay);
        self.draw_suggestions(canvas, scene, body);
    }

    fn label(&self, scene: &Scene) -> (String, String) {
        let (label, advice) = match self.purpose {
            Purpose::Command => (":", "tab completes  ↑ history  esc cancels"),
            Purpose::Find if self.suggestions.is_empty() => ("/", "nothing matches"),
            Purpose::Find => ("/", "↑↓ choose  enter selects  esc cancels"),
            Purpose::WriteFit => ("Write the fit to ", "enter writes  esc does not"),
            Purpose::SaveCopy(_) => ("Save a copy of the built-in model as ", "enter saves and edits"),
            Purpose::Value(var) => {
                let before =
                    scene.snapshot.baseline.as_ref().and_then(|baseline| baseline.marginal(var).moments());
                let mut known = [scene.snapshot.marginal(var).moments(), before].into_iter().flatten();
                let likely = known.find(|m| m.variance > 0.0).map(|m| mean_sd(m.mean, m.variance.sqrt()));
                let likely = likely.map(|text| format!(" (expected {text})")).unwrap_or_default();
                return (
                    format!("Observe {} = ", scene.model.name(var)),
                    format!("type a value{likely}, then enter"),
                );
            }
        };
        (label.to_owned(), advice.to_owned())
    }

    fn draw_suggestions(&self, canvas: &mut Canvas, scene: &Scene, body: Rect) {
        let (count, height) = (self.suggestions.len(), usize::from(body.height));
        let shown = count.min(SHOWN).min(height.saturating_sub(2));
        if shown == 0 {
            return;
        }
        let widest = |text: fn(&Suggestion) -> &str| {
            self.suggestions.iter().map(|s| width(text(s))).max().unwrap_or(0)
        };
        let (labels, notes) = (widest(|s| &s.label).min(48), widest(|s| &s.note).min(52));
        let wide = if body.width < 100 { usize::MAX } else { (labels + notes + 6).max(40) };
        let area = columns(rows(body, height - shown - 2, usize::MAX), 0, wide);
        let title = if self.purpose == Purpose::Find { "Variables" } else { "Suggestions" };
        let inside = canvas.pop_up(area, title);
        let top = keep_in_view(0, self.chosen.unwrap_or(0), shown);
        for (index, suggestion) in self.suggestions.iter().enumerate().skip(top).take(shown) {
            let place = row(inside, index - top);
            canvas.write(
                place,
                [Span::raw(fit(&suggestion.label, labels) + "  "), scene.faint(&suggestion.note)],
            );
            if self.chosen == Some(index) {
                canvas.highlight(place);
            }
            canvas.target(place, Target::Item(index));
        }
        canvas.scrollbar(area, top, shown, count);
    }
}
