//! What can lie over the panels and take the keys. There is at most one at a time.

mod complete;
mod explain;
mod help;
mod joint;
mod menu;
mod page;
mod prompt;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::layout::Rect;

pub use complete::matches;
use explain::ExplainView;
use joint::JointView;
pub use menu::Menu;
pub use page::Page;
pub use prompt::{Prompt, Purpose};

use super::actions::Action;
use super::canvas::Canvas;
use super::commands::Deed;
use super::draw::dag::Direction;
use super::scene::{Scene, same_var};
use crate::model::{Model, Var};

pub enum Overlay {
    Prompt(Prompt),
    Menu(Menu),
    Page(Page),
    Joint(JointView),
    Explain(Box<ExplainView>),
}

/// What an overlay makes of a key or a click.
pub enum Reply {
    Stay,
    Close,
    Do(Deed),
    /// Does it, and stays open.
    Also(Deed),
}

impl Overlay {
    pub fn joint(vars: Vec<Var>) -> Self {
        Overlay::Joint(JointView { vars, top: 0 })
    }

    pub fn explain(target: String) -> Self {
        Overlay::Explain(Box::new(ExplainView::new(target)))
    }

    pub fn key(&mut self, key: KeyEvent, model: &Model, history: &[String]) -> Reply {
        match (self, Action::of_key(key)) {
            (_, Some(Action::Back)) => Reply::Close,
            (Overlay::Prompt(prompt), _) => prompt.key(key, model, history),
            (Overlay::Menu(menu), _) => menu.key(key),
            (Overlay::Explain(view), _) => view.key(key),
            (_, Some(Action::Quit | Action::Help)) => Reply::Close,
            (_, _) if key.code == KeyCode::Enter => Reply::Close,
            (_, Some(Action::Command)) => Reply::Do(Deed::Act(Action::Command, String::new())),
            (Overlay::Page(Page { top, .. }) | Overlay::Joint(JointView { top, .. }), action) => {
                *top = top.saturating_add_signed(action.map_or(0, lines_moved));
                Reply::Stay
            }
        }
    }

    pub fn scroll(&mut self, direction: Direction) {
        if let Overlay::Page(Page { top, .. }) | Overlay::Joint(JointView { top, .. }) = self {
            *top = top.saturating_add_signed(lines_moved(Action::Pan(direction)));
        } else if let Overlay::Explain(view) = self {
            view.scroll(lines_moved(Action::Move(direction)));
        }
    }

    pub fn pick(&mut self, index: usize, model: &Model) -> Reply {
        match self {
            Overlay::Prompt(prompt) => prompt.pick(index, model),
            Overlay::Menu(menu) => menu.pick(index),
            Overlay::Explain(view) => view.pick(index),
            _ => Reply::Stay,
        }
    }

    /// Whether it comes back when what it asked for fails, so that the typing can be mended.
    pub fn stays_after_error(&self) -> bool {
        matches!(self, Overlay::Prompt(prompt) if prompt.purpose != Purpose::Command)
    }

    /// Finds its variables in another model. False if one is gone.
    pub fn rebind(&mut self, old: &Model, new: &Model) -> bool {
        let vars = match self {
            Overlay::Joint(joint) => &mut joint.vars[..],
            Overlay::Prompt(Prompt { purpose: Purpose::Value(var), .. }) => std::slice::from_mut(var),
            _ => &mut [],
        };
        vars.iter_mut().all(|var| same_var(old, new, *var).map(|found| *var = found).is_some())
    }

    /// Keys and their meanings, for the hint line.
    pub fn hints(&self) -> &'static [(&'static str, &'static str)] {
        match self {
            Overlay::Prompt(_) => &[],
            Overlay::Menu(_) => &[("↑↓", "move"), ("enter", "choose"), ("esc", "close")],
            Overlay::Explain(_) => {
                &[("↑↓", "move"), ("tab", "next chart"), ("enter", "edit or select"), ("esc", "close")]
            }
            Overlay::Page(_) | Overlay::Joint(_) => &[("↑↓", "scroll"), ("esc", "close")],
        }
    }

    pub fn draw(&mut self, canvas: &mut Canvas, scene: &Scene, body: Rect) {
        match self {
            Overlay::Prompt(prompt) => prompt.draw(canvas, scene, body),
            Overlay::Menu(menu) => menu.draw(canvas, scene, body),
            Overlay::Page(page) => page.draw(canvas, scene, body),
            Overlay::Joint(joint) => joint.draw(canvas, scene, body),
            Overlay::Explain(view) => view.draw(canvas, scene, body),
        }
    }
}

fn lines_moved(action: Action) -> isize {
    let (direction, lines) = match action {
        Action::Move(direction) => (direction, 1),
        Action::Pan(direction) => (direction, 3),
        Action::Page(direction) => (direction, 15),
        Action::Observe => (Direction::Down, 15),
        Action::Jump(direction) => (direction, 1 << 30),
        _ => return 0,
    };
    match direction {
        Direction::Up => -lines,
        Direction::Down => lines,
        Direction::Left | Direction::Right => 0,
    }
}
