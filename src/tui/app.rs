//! The state of the screen, and how it follows the workbench.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use ratatui::Frame;
use ratatui::layout::{Position, Rect};

use super::arrange::Arrangement;
use super::canvas::{Canvas, Target};
use super::draw::Glyphs;
use super::overlays::{Overlay, Page};
use super::panels::{Drawing, Panels};
use super::plots::{Plots, Plotter};
use super::scene::{Scene, Selection};
use super::theme::{Colours, Theme};
use super::{Launch, chrome};
use crate::model::Model;
use crate::workbench::{Change, Notice, Outcome, Update, Watch, Workbench, advice};

/// Work shorter than this is not worth a spinner.
const SLOW: Duration = Duration::from_millis(150);

pub enum Event {
    Input(Vec<crossterm::event::Event>),
    /// A snapshot comes with the plots of its mixtures.
    Workbench(Update, Option<Plots>),
    Drawing(Box<Drawing>),
    ThemeChanged,
    Suspend,
    /// By a signal, or because the terminal is gone.
    Terminate(Option<i32>),
}

/// What only the owner of the terminal can do.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Quit(Option<i32>),
    Suspend,
    Edit(PathBuf, usize),
}

pub struct App {
    pub bench: Workbench,
    pub selection: Selection,
    pub arrangement: Arrangement,
    pub panels: Panels,
    pub overlay: Option<Overlay>,
    /// Shown until the next key.
    pub notice: Option<Notice>,
    pub effect: Option<Effect>,
    /// The commands typed so far, oldest first.
    pub history: Vec<String>,
    /// What the mouse can reach in the last frame, topmost last.
    pub targets: Vec<(Rect, Target)>,
    /// Where the mouse was last, while it drags the network.
    pub drag: Option<Position>,
    /// Whether the curve of a fit is shown.
    pub shows_fit: bool,
    theme: Theme,
    theme_file: Option<(String, Watch)>,
    colours: Colours,
    glyphs: Glyphs,
    plots: Plots,
    busy_since: Option<Instant>,
    events: Sender<Event>,
}

impl App {
    pub fn new(launch: Launch, colours: Colours, events: Sender<Event>) -> Result<Self> {
        let (sender, plotter) = (events.clone(), Plotter::default());
        // This runs on the thread that posts, which keeps the making of plots off the drawing thread.
        let post = Arc::new(move |update: Update| {
            let plots = plotter.plots_for(&update);
            _ = sender.send(Event::Workbench(update, plots));
        });
        let mut app = App {
            bench: launch.open(post)?,
            selection: Selection::default(),
            arrangement: Arrangement::default(),
            panels: Panels::new(events.clone()),
            overlay: None,
            notice: None,
            effect: None,
            history: Vec::new(),
            targets: Vec::new(),
            drag: None,
            shows_fit: true,
            theme: Theme::default(),
            theme_file: None,
            colours,
            glyphs: if launch.ascii { Glyphs::Ascii } else { Glyphs::Unicode },
            plots: Plots::default(),
            busy_since: None,
            events,
        };
        app.set_theme(launch.theme.as_deref().unwrap_or("dark"))?;
        Ok(app)
    }

    pub fn handle(&mut self, event: Event) -> Option<Effect> {
        match event {
            Event::Input(batch) => {
                for input in batch {
                    if self.effect.is_none() {
                        self.input(input);
                    }
                }
            }
            Event::Workbench(update, plots) => {
                if matches!(&update, Update::Snapshot(new) if Arc::ptr_eq(&new.model, self.bench.model())) {
                    self.plots = plots.unwrap_or_default();
                }
                self.absorb(update);
            }
            Event::Drawing(drawing) => self.panels.network.receive(*drawing),
            Event::ThemeChanged => self.reload_theme(),
            Event::Suspend => return Some(Effect::Suspend),
            Event::Terminate(signal) => return Some(Effect::Quit(signal)),
        }
        self.effect.take()
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        self.busy_since = self.is_busy().then(|| self.busy_since.unwrap_or_else(Instant::now));
        self.selection.slice = self.scene().0.slice();
        self.arrangement.temporal = self.scene().0.is_temporal();
        let scene = Scene {
            slow: self.busy_since.filter(|_| self.is_slow()).map(|since| since.elapsed()),
            ..Scene::new(&self.bench, &self.selection, &self.theme, &self.plots)
        };
        let mut canvas = Canvas::new(frame.buffer_mut(), &self.theme);
        let body = chrome::draw(
            &mut canvas,
            &scene,
            &self.arrangement,
            self.notice.as_ref(),
            self.overlay.as_ref(),
            self.shows_fit,
        );
        self.panels.draw(&mut canvas, &scene, &self.arrangement, body);
        if let Some(overlay) = &mut self.overlay {
            overlay.draw(&mut canvas, &scene, body);
        }
        let Canvas { targets, look, cursor, buffer, .. } = canvas;
        self.glyphs.apply(buffer);
        cursor.into_iter().for_each(|cursor| frame.set_cursor_position(cursor));
        self.targets = targets;
        self.bench.look(look);
    }

    /// What the panels read, and the panels.
    pub fn scene(&mut self) -> (Scene<'_>, &mut Panels) {
        (Scene::new(&self.bench, &self.selection, &self.theme, &self.plots), &mut self.panels)
    }

    pub fn is_busy(&self) -> bool {
        self.bench.is_busy() || self.panels.network.is_busy()
    }

    /// Whether the screen can change without an event: a spinner is due, turning, or to be wiped.
    pub fn needs_ticks(&self) -> bool {
        self.busy_since.is_some() || self.is_busy()
    }

    /// Whether work has gone on long enough to show a spinner.
    pub fn is_slow(&self) -> bool {
        self.busy_since.is_some_and(|since| since.elapsed() > SLOW)
    }

    pub fn awaits_first_answer(&self) -> bool {
        self.bench.snapshot().outcome == Outcome::Pending && self.busy_since.is_none()
    }

    /// Takes up the file after the editor has ended.
    pub fn edited(&mut self, outcome: Result<()>) {
        self.bench.reload();
        self.report(outcome);
    }

    pub fn report(&mut self, outcome: Result<()>) {
        if let Err(error) = outcome {
            self.notice = Some(Notice::error(format!("{error:#}")));
        }
    }

    /// A built-in theme by name, or a file, which is then watched.
    pub fn set_theme(&mut self, name: &str) -> Result<()> {
        self.theme = Theme::load(name, self.colours)?;
        self.theme_file = None;
        if !Theme::is_built_in(name) {
            let events = self.events.clone();
            let watch = Watch::new(Path::new(name), move || _ = events.send(Event::ThemeChanged));
            let outcome = watch.map(|watch| self.theme_file = Some((name.to_owned(), watch)));
            self.report(outcome.context("cannot watch the theme"));
        }
        Ok(())
    }

    fn reload_theme(&mut self) {
        if let Some((name, _)) = &self.theme_file {
            self.notice = Some(Notice::good("Reloaded the theme."));
            let outcome = Theme::load(name, self.colours).map(|theme| self.theme = theme);
            self.report(outcome);
        }
    }

    fn absorb(&mut self, update: Update) {
        let place = |bench: &Workbench| bench.snapshot().stepping().map(|progress| progress.applied);
        let (old_place, old_tree) = (place(&self.bench), self.bench.snapshot().tree().cloned());
        let old_site = self.selection.site.zip(old_tree.clone());
        let was_broken = self.bench.broken().is_some();
        match self.bench.absorb(update) {
            None => {}
            Some(Change::Notice(notice)) => self.notice = Some(notice),
            Some(Change::Fitted) => self.offer_fit(),
            Some(Change::Reloaded { old, notice }) => {
                self.notice = notice;
                self.selection.remember_site(&old, old_site);
                self.follow_reload(&old);
            }
            Some(Change::Opened) => {
                (self.selection, self.arrangement) = Default::default();
                self.panels = Panels::new(self.events.clone());
                self.targets.clear();
                self.overlay = None;
                self.notice =
                    Some(Notice::good(format!("Opened {}.", self.bench.document().source().name())));
            }
            Some(Change::NotOpened(error)) => {
                self.overlay = Some(Overlay::Page(Page::text("Not opened", advice(&error.to_string()))));
            }
        }
        if self.bench.broken().is_some() && !was_broken {
            self.notice = None;
        }
        let tree = self.bench.snapshot().tree();
        if place(&self.bench) != old_place {
            self.selection.site = None;
            self.panels.follow_step();
        } else if tree.map(Arc::as_ptr) != old_tree.as_ref().map(Arc::as_ptr) {
            let model = self.bench.model();
            self.selection.remember_site(model, self.selection.site.zip(old_tree));
            tree.into_iter().for_each(|tree| self.selection.recall_site(model, tree));
        }
    }

    fn follow_reload(&mut self, old: &Model) {
        let model = self.bench.model();
        self.selection.rebind(old, model);
        self.panels.marginals.rebind(old, model);
        self.targets.clear();
        self.overlay.take_if(|overlay| !overlay.rebind(old, model));
    }
}
