//! The five panels. Each keeps its own scroll position and draws from the shared [`Scene`].

mod across;
mod cg_table;
mod covariance;
mod detail;
mod distribution;
mod marginals;
mod network;
mod notation;
mod outline;
mod potential;
mod reading;
mod region_map;
mod regions;
mod sketch;
mod steps;
mod template;
mod tree;
mod tree_row;

use std::sync::mpsc::Sender;

use ratatui::prelude::{Rect, Span};

pub use potential::Subject;
pub use sketch::Drawing;

use super::actions::Action;
use super::app::Event;
use super::arrange::Arrangement;
use super::canvas::{Canvas, Target};
use super::scene::Scene;
use crate::workbench::Outcome;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Panel {
    Network,
    Tree,
    Marginals,
    Potential,
    Steps,
}

pub struct Panels {
    pub network: network::Network,
    pub tree: tree::Tree,
    pub marginals: marginals::Marginals,
    pub potential: potential::Potential,
}

/// A panel's place on the screen.
#[derive(Clone, Copy)]
pub struct Pane {
    panel: Panel,
    area: Rect,
    focused: bool,
    zoomed: bool,
}

impl Panel {
    pub const ALL: [Panel; 5] =
        [Panel::Network, Panel::Tree, Panel::Marginals, Panel::Potential, Panel::Steps];

    pub fn name(self) -> &'static str {
        ["Network", "Junction tree", "Marginals", "Potential", "Steps"][self as usize]
    }

    pub fn cycled(self, by: i8) -> Panel {
        Panel::ALL[(self as i8 + by).rem_euclid(Panel::ALL.len() as i8) as usize]
    }
}

impl Pane {
    /// Draws the border and the title, and returns the inside.
    fn open(&self, canvas: &mut Canvas, scene: &Scene, subtitle: &str) -> Rect {
        let (theme, key, name) = (scene.theme, Action::Focus(self.panel).key(), self.panel.name());
        let (border, mut title) = match self.focused {
            true => (theme.focus, vec![Span::styled(format!(" {key} {name} "), theme.accent.reversed())]),
            false => (
                theme.border,
                vec![Span::styled(key, theme.key), Span::styled(format!(" {name}"), theme.title)],
            ),
        };
        if !subtitle.is_empty() {
            title.extend([Span::styled(" ─ ", border), Span::raw(subtitle)]);
        }
        canvas.target(self.area, Target::Panel(self.panel));
        canvas.boxed(self.area, border, title)
    }
}

impl Panels {
    pub fn new(events: Sender<Event>) -> Self {
        Panels {
            network: network::Network::new(events),
            tree: Default::default(),
            marginals: Default::default(),
            potential: Default::default(),
        }
    }

    pub fn draw(&mut self, canvas: &mut Canvas, scene: &Scene, arrangement: &Arrangement, body: Rect) {
        let stepping = scene.snapshot.stepping().is_some();
        for (panel, area) in arrangement.places(body, stepping, steps::height(scene, body.width)) {
            let pane = Pane { panel, area, focused: panel == arrangement.focus, zoomed: arrangement.zoomed };
            match panel {
                Panel::Network => self.network.draw(canvas, scene, pane),
                Panel::Tree => self.tree.draw(canvas, scene, pane),
                Panel::Marginals => self.marginals.draw(canvas, scene, pane),
                Panel::Potential => self.potential.draw(canvas, scene, pane),
                Panel::Steps => steps::draw(canvas, scene, pane),
            }
        }
    }

    /// Makes the views depend on the step alone, so that going back restores the screen.
    pub fn follow_step(&mut self) {
        self.tree.recentre();
        self.potential.follow_step();
    }
}

/// Why a panel has no tree, potential or steps to show.
fn absence(scene: &Scene) -> &'static str {
    match scene.snapshot.outcome {
        _ if scene.model.is_empty() => "The model has no variables.",
        Outcome::Pending => "Computing…",
        Outcome::Possible if scene.snapshot.method.is_some_and(|method| method.sampled.is_some()) => {
            "Sampling builds no junction tree and sends no messages."
        }
        Outcome::Possible => "One pass over the slices answered, with no steps to show.",
        Outcome::Unlearned => "Nothing is computed until the model is learned.",
        Outcome::Impossible(_) | Outcome::Failed(_) => "Nothing was computed.",
    }
}
