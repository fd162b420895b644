//! Keys and the mouse.

use crossterm::event::{
    Event, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;

use super::actions::Action;
use super::app::App;
use super::canvas::Target;
use super::draw::dag::Direction;
use super::overlays::{Overlay, Reply};
use super::panels::Panel;
use crate::workbench::Travel;

impl App {
    pub fn input(&mut self, event: Event) {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.key(key),
            Event::Mouse(mouse) => self.mouse(mouse),
            Event::Paste(text) => {
                if let Some(Overlay::Prompt(prompt)) = &mut self.overlay {
                    prompt.paste(&text, self.bench.model());
                }
            }
            _ => {}
        }
    }

    fn key(&mut self, key: KeyEvent) {
        // Escape and a key that follows it at once arrive as one key with Alt.
        if key.modifiers.contains(KeyModifiers::ALT) && !matches!(self.overlay, Some(Overlay::Prompt(_))) {
            self.overlay = None;
        }
        self.notice = None;
        let action = Action::of_key(key);
        let overrides =
            key.modifiers == KeyModifiers::CONTROL && matches!(action, Some(Action::Quit | Action::Suspend));
        match (&mut self.overlay, action) {
            (Some(overlay), _) if !overrides => {
                let reply = overlay.key(key, self.bench.model(), &self.history);
                self.reply(reply);
            }
            (_, Some(action)) => self.act(action, ""),
            (_, None) => {}
        }
    }

    fn reply(&mut self, reply: Reply) {
        match reply {
            Reply::Stay => {}
            Reply::Close => self.overlay = None,
            Reply::Also(deed) => {
                let outcome = self.carry_out(deed);
                self.report(outcome);
            }
            Reply::Do(deed) => {
                let overlay = self.overlay.take();
                let outcome = self.carry_out(deed);
                if outcome.is_err() {
                    self.overlay = overlay.filter(Overlay::stays_after_error);
                }
                self.report(outcome);
            }
        }
    }

    fn mouse(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let sideways = mouse.modifiers.contains(KeyModifiers::SHIFT);
        match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => self.click(at),
            MouseEventKind::Drag(MouseButton::Left) => {
                if let Some(from) = self.drag {
                    let by = |from: u16, to: u16| i32::from(from) - i32::from(to);
                    self.panels.network.pan(by(from.x, at.x), by(from.y, at.y));
                    self.drag = Some(at);
                }
            }
            MouseEventKind::Up(_) => self.drag = None,
            MouseEventKind::ScrollUp => {
                self.wheel(at, if sideways { Direction::Left } else { Direction::Up })
            }
            MouseEventKind::ScrollDown => {
                self.wheel(at, if sideways { Direction::Right } else { Direction::Down });
            }
            MouseEventKind::ScrollLeft => self.wheel(at, Direction::Left),
            MouseEventKind::ScrollRight => self.wheel(at, Direction::Right),
            _ => {}
        }
    }

    fn under(&self, at: Position) -> impl Iterator<Item = Target> {
        self.targets.iter().rev().filter(move |(area, _)| area.contains(at)).map(|(_, target)| *target)
    }

    fn panel_under(&self, at: Position) -> Option<Panel> {
        self.under(at).find_map(|target| if let Target::Panel(panel) = target { Some(panel) } else { None })
    }

    fn wheel(&mut self, at: Position, direction: Direction) {
        match (self.panel_under(at), &mut self.overlay) {
            (_, Some(overlay)) => overlay.scroll(direction),
            (Some(panel), None) => self.pan(panel, direction),
            (None, None) => {}
        }
    }

    fn click(&mut self, at: Position) {
        self.notice = None;
        let target = self.under(at).next();
        if let Some(overlay) = &mut self.overlay {
            let reply = match target {
                Some(Target::Item(index)) => overlay.pick(index, self.bench.model()),
                Some(Target::Overlay) => Reply::Stay,
                _ => Reply::Close,
            };
            return self.reply(reply);
        }
        self.panel_under(at).into_iter().for_each(|panel| self.arrangement.focus(panel));
        match target {
            Some(Target::Panel(Panel::Network)) => {
                match self.panels.network.hit(self.bench.model(), self.selection.slice, at) {
                    Some(var) => self.select(var),
                    None => self.drag = Some(at),
                }
            }
            Some(Target::Variable(var)) => self.select(var),
            Some(Target::State(var, state)) => self.selection.select(var, state),
            Some(Target::Bar(var, state)) => {
                self.selection.select(var, state);
                self.act(Action::Observe, "");
            }
            Some(Target::Track(var)) => {
                let area = self.targets.iter().find(|own| Some(own.1) == target).map(|own| own.0);
                let (scene, panels) = self.scene();
                let hit = area.and_then(|area| panels.marginals.across.hit(&scene, var, area, at));
                self.select(hit.unwrap_or(var));
            }
            Some(Target::Site(site)) => self.pick_site(site),
            Some(Target::Fold(clique)) => self.panels.tree.toggle_fold(clique),
            Some(Target::Step(applied)) => self.bench.travel(Travel::To(applied)),
            Some(Target::Action(action)) => self.act(action, ""),
            Some(Target::Panel(_) | Target::Item(_) | Target::Overlay) | None => {}
        }
    }
}
