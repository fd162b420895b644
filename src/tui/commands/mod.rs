//! What each action does.

mod asking;
mod data;
mod files;
mod findings;
mod moving;
mod steps;
mod time;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

pub use asking::ENGINES;
pub use files::path;

use super::actions::{Action, Entry, entries};
use super::app::{App, Effect};
use super::overlays::{Menu, Overlay, Page, Prompt, Purpose};
use super::panels::{Panel, Subject};
use super::theme::BUILT_IN;
use crate::format::parameter_line;
use crate::learn::LeafName;
use crate::model::{Finding, Var, nearest};
use crate::workbench::{Breakpoint, Export, Findings, Notice, Recipe, Source, Travel};

/// What a menu or a prompt asks for when it closes.
#[derive(Clone, Debug, PartialEq)]
pub enum Deed {
    Nothing,
    Act(Action, String),
    Command(String),
    Select(String),
    ToggleBreakpoint(Breakpoint),
    Overwrite(Export, PathBuf),
    /// The name of the copy, and the line to edit it at.
    SaveCopy(String, usize),
    EditParameter(LeafName, String),
    WriteFit(PathBuf),
    /// These two do not ask about an unwritten fit.
    Open(Source),
    Quit,
}

/// The command with this name, or the only one that starts with it.
pub fn command_named(name: &str) -> Option<&'static Entry> {
    let starts = |entry: &&Entry| entry.command().is_some_and(|command| command.starts_with(name));
    let only = entries().find(starts).filter(|_| entries().filter(starts).count() == 1);
    entries().find(|entry| entry.command() == Some(name)).or(only)
}

impl App {
    /// Performs an action, and shows why if it cannot.
    pub fn act(&mut self, action: Action, argument: &str) {
        let outcome = self.perform(action, argument);
        self.report(outcome);
    }

    pub fn carry_out(&mut self, deed: Deed) -> Result<()> {
        match deed {
            Deed::Nothing => {}
            Deed::Act(action, argument) => self.perform(action, &argument)?,
            Deed::Command(line) => self.run_command(line.trim())?,
            Deed::Select(name) => self.select(self.variable(&name)?),
            Deed::ToggleBreakpoint(breakpoint) => self.toggle_breakpoint(breakpoint),
            Deed::Overwrite(what, path) => self.bench.export(what, path),
            Deed::SaveCopy(path, line) => self.save_copy(&path, line)?,
            Deed::EditParameter(LeafName { node, start, leaf, .. }, name) => {
                self.edit_at(parameter_line(&self.bench.document().loaded, node, start, leaf, &name));
            }
            Deed::WriteFit(path) => self.write_fit(path)?,
            Deed::Open(source) => self.bench.open(Recipe::new(source)),
            Deed::Quit => self.effect = Some(Effect::Quit(None)),
        }
        Ok(())
    }

    fn run_command(&mut self, line: &str) -> Result<()> {
        if line.is_empty() {
            return Ok(());
        }
        self.history.retain(|earlier| earlier != line);
        self.history.push(line.to_owned());
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match command_named(name) {
            Some(entry) => {
                ensure!(entry.takes_argument() || argument.is_empty(), ":{} takes no argument", entry.usage);
                self.perform(entry.action, argument.trim())
            }
            None if line.contains(['=', '<', '>', '~']) && !line.contains(' ') => {
                self.perform(Action::Observe, line)
            }
            None if Finding::parse(self.bench.model(), line).is_ok() => self.perform(Action::Observe, line),
            None => match nearest(name, entries().filter_map(Entry::command)) {
                Some(near) => bail!("there is no command `{name}` (did you mean `{near}`?)"),
                None => bail!("there is no command `{name}`; {} lists them", Action::Help.key()),
            },
        }
    }

    fn perform(&mut self, action: Action, argument: &str) -> Result<()> {
        match action {
            Action::Observe if argument.is_empty() => self.toggle_finding()?,
            Action::Observe => self.observe(argument)?,
            Action::Retract => self.retract(argument)?,
            Action::RetractAll => self.bench.change_findings(Findings::clear),
            Action::Nudge(sign) => self.nudge(sign)?,
            Action::Undo => {
                ensure!(self.bench.change_findings(|findings| findings.undo()), "nothing to undo")
            }
            Action::Redo => {
                ensure!(self.bench.change_findings(|findings| findings.redo()), "nothing to redo")
            }
            Action::Scenario => self.scenario(argument)?,
            Action::Do => self.intervene(argument)?,
            Action::Explain => self.explain(argument)?,
            Action::Engine => self.engine(argument)?,
            Action::Slice(by) => self.move_in_time(by.into())?,
            Action::GoToSlice => self.go_to_slice(argument)?,
            Action::Widen(wider) => self.widen(wider)?,
            Action::Filter => self.toggle_filter()?,
            Action::Collapse => self.collapse(argument)?,
            Action::Series => self.series(argument)?,
            Action::Slices => self.set_slices(argument)?,
            Action::Learn => self.learn(argument)?,
            Action::Write => self.write(argument)?,
            Action::Discard => self.discard()?,
            Action::Data => self.data(argument)?,
            Action::Row(by) => self.turn_row(by)?,
            Action::GoToRow => self.go_to_row(argument)?,
            Action::Order => self.toggle_order()?,
            Action::Distribution => self.toggle_subject(Subject::Distribution),
            Action::Map => self.map(argument)?,
            Action::Covariance => self.toggle_subject(Subject::Covariance),
            Action::Rewind => self.rewind(),
            Action::Next => self.next_step(),
            Action::Previous => self.bench.travel(Travel::By(-1)),
            Action::Run => self.bench.run(),
            Action::GoToStep => self.bench.travel(Travel::To(argument.parse().ok().context(usage(action))?)),
            Action::Break => self.breakpoint(argument)?,
            Action::Collect | Action::Distribute => self.send_by_hand(action)?,
            Action::Push => self.push_by_hand(argument)?,
            Action::Move(direction) => self.move_by(direction, 1),
            Action::Page(direction) => self.move_by(direction, self.page()),
            Action::Jump(direction) => self.move_by(direction, moving::ALL_THE_WAY),
            Action::Pan(direction) => self.pan(self.arrangement.focus, direction),
            Action::Cycle(by) => self.arrangement.focus(self.arrangement.focus.cycled(by)),
            Action::Focus(panel) => self.arrangement.focus(panel),
            Action::Zoom => self.arrangement.zoomed ^= true,
            Action::Find => self.find(argument)?,
            Action::Neighbourhood => self.panels.network.toggle_scope(self.bench.model()),
            Action::Moral => self.panels.network.moral ^= true,
            Action::Separation => self.panels.network.separation ^= true,
            Action::Separator => self.toggle_separator()?,
            Action::Notation => {
                let (scene, panels) = self.scene();
                panels.potential.next_notation(&scene);
            }
            Action::Compact => self.panels.marginals.toggle_compact(),
            Action::Component(by) => self.magnify(by)?,
            Action::Pin => self.pin(),
            Action::Joint => self.joint(argument)?,
            Action::Theme => self.choose_theme(argument)?,
            Action::Edit => self.edit(),
            Action::Open => self.open(argument)?,
            Action::Reload => self.bench.reload(),
            Action::Export => self.export(argument)?,
            Action::Warnings => self.warnings(),
            Action::Command => self.ask(Purpose::Command, ""),
            Action::Back => self.back(),
            Action::Help => self.overlay = Some(Overlay::Page(Page::help())),
            Action::Suspend => self.effect = Some(Effect::Suspend),
            Action::Quit => self.leave("quit", Deed::Quit)?,
        }
        self.bring_into_view(action);
        Ok(())
    }

    /// An action on the view of a hidden panel brings that panel up.
    fn bring_into_view(&mut self, action: Action) {
        let panel = match action {
            Action::Neighbourhood | Action::Moral | Action::Separation => Panel::Network,
            Action::Notation | Action::Separator => Panel::Potential,
            Action::Distribution | Action::Map | Action::Covariance => Panel::Potential,
            Action::Compact => Panel::Marginals,
            _ => return,
        };
        if self.panel_area(panel).is_none() {
            self.arrangement.focus(panel);
        }
    }

    fn ask(&mut self, purpose: Purpose, text: &str) {
        self.overlay = Some(Overlay::Prompt(Prompt::new(purpose, text, self.bench.model())));
    }

    fn selected(&self) -> Result<Var> {
        Some(self.selection.var)
            .filter(|&var| var < self.bench.model().len())
            .context("the model has no variables")
    }

    /// The variable with this name, or the selection if the name is empty.
    fn variable(&self, name: &str) -> Result<Var> {
        let model = self.bench.model();
        if name.is_empty() {
            return self.selected();
        }
        model.var(name).with_context(|| match model.nearest_name(name) {
            Some(near) => format!("there is no variable `{name}` (did you mean `{near}`?)"),
            None => format!("there is no variable `{name}`"),
        })
    }

    /// The variables in a list, with commas or spaces between.
    fn variables(&self, list: &str) -> Result<Vec<Var>> {
        let model = self.bench.model();
        let by_spaces =
            || model.target_list(&list.replace(',', " ").split_whitespace().collect::<Vec<_>>().join(","));
        Ok(model.target_list(list).or_else(|_| by_spaces())?)
    }

    fn back(&mut self) {
        if self.is_slow() || self.bench.is_learning() {
            self.bench.cancel();
        } else if self.arrangement.zoomed {
            self.arrangement.zoomed = false;
        } else if self.bench.snapshot().stepping().is_some() {
            self.bench.travel(Travel::Live);
        } else if self.shows_fit && self.bench.learning().is_some() {
            self.shows_fit = false;
        } else {
            self.bench.close_rows();
        }
    }

    fn pin(&mut self) {
        self.notice = Some(Notice::good(match self.bench.toggle_pin() {
            true => format!("This answer is the baseline. {} again returns to the prior.", Action::Pin.key()),
            false => "The prior is the baseline again.".to_owned(),
        }));
    }

    fn joint(&mut self, list: &str) -> Result<()> {
        ensure!(!list.is_empty(), usage(Action::Joint));
        let vars = self.variables(list)?;
        ensure!(vars.len() >= 2, "a joint distribution needs two variables or more, as in :joint D,Mo");
        ensure!((1..vars.len()).all(|k| !vars[..k].contains(&vars[k])), "a variable is named twice");
        self.overlay = Some(Overlay::joint(vars));
        Ok(())
    }

    fn choose_theme(&mut self, name: &str) -> Result<()> {
        if !name.is_empty() {
            return self.set_theme(&files::path(name).to_string_lossy());
        }
        let items = BUILT_IN.map(|(name, _)| (name.to_owned(), Deed::Act(Action::Theme, name.to_owned())));
        self.overlay = Some(Overlay::Menu(Menu::numbered("Theme", items)));
        Ok(())
    }
}

fn usage(action: Action) -> String {
    format!("write :{}", action.entry().map_or("", |entry| entry.usage))
}
