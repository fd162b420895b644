//! Moving the selection and the views.

use anyhow::{Context, Result, ensure};
use ratatui::layout::Rect;

use crate::infer::Site;
use crate::model::{Observation, Var};
use crate::tui::app::App;
use crate::tui::canvas::Target;
use crate::tui::draw::dag::Direction;
use crate::tui::overlays::{Purpose, matches};
use crate::tui::panels::Panel;
use crate::tui::scene::clique_of;
use crate::workbench::Travel;

/// Further than anything is long.
pub const ALL_THE_WAY: isize = isize::MAX / 4;
/// The rows of one notch of the wheel; sideways it is twice as many columns.
const NOTCH: isize = 3;
/// The slices that panning sideways moves the cursor by.
const STRIDE: isize = 10;

impl App {
    /// Selects a variable, at its observed state if it has one.
    pub fn select(&mut self, var: Var) {
        let state = match self.bench.findings().on(var) {
            Some(Observation::State(state)) => *state,
            _ => 0,
        };
        self.selection.select(var, state);
    }

    pub fn pick_site(&mut self, site: Site) {
        let exists = self.bench.snapshot().tree().is_some_and(|tree| clique_of(site) < tree.cliques.len());
        self.selection.site = exists.then_some(site);
    }

    /// Where a panel was in the last frame, if it was shown.
    pub(super) fn panel_area(&self, panel: Panel) -> Option<Rect> {
        self.targets.iter().find(|(_, target)| *target == Target::Panel(panel)).map(|(area, _)| *area)
    }

    pub(super) fn page(&self) -> isize {
        self.panel_area(self.arrangement.focus).map_or(1, |area| (area.height as isize - 4).max(1))
    }

    pub(super) fn move_by(&mut self, direction: Direction, count: isize) {
        let (dx, dy) = offset(direction, count);
        let focus = self.arrangement.focus;
        let (scene, panels) = self.scene();
        match focus {
            Panel::Network if count > 1 => panels.network.pan(0, dy.clamp(-1 << 24, 1 << 24) as i32),
            Panel::Network => {
                panels.network.step(&scene, direction).into_iter().for_each(|var| self.select(var))
            }
            Panel::Tree => panels.tree.step(&scene, dx, dy).into_iter().for_each(|site| self.pick_site(site)),
            // Home and End go to the ends of time.
            Panel::Marginals if scene.is_temporal() && (dx != 0 || count > 1) => {
                let page = if count == ALL_THE_WAY {
                    count
                } else {
                    panels.marginals.across.span(scene.model) as isize / 2
                };
                _ = self.move_in_time(dx + dy.signum() * page.max(1));
            }
            Panel::Marginals => match panels.marginals.step(&scene, dx, dy) {
                Some((var, Some(state))) => self.selection.select(var, state),
                Some((var, None)) => self.select(var),
                None => {}
            },
            Panel::Potential => panels.potential.scroll(8 * dx, dy),
            Panel::Steps => self.bench.travel(Travel::By(dx + dy)),
        }
    }

    /// Moves a panel's view, and leaves the selection alone.
    pub fn pan(&mut self, panel: Panel, direction: Direction) {
        let (dx, dy) = offset(direction, NOTCH);
        let (scene, panels) = self.scene();
        match panel {
            Panel::Network => panels.network.pan(2 * dx as i32, dy as i32),
            Panel::Tree => panels.tree.scroll(dy),
            Panel::Marginals if scene.is_temporal() && dx != 0 => _ = self.move_in_time(dx.signum() * STRIDE),
            Panel::Marginals if scene.is_temporal() => panels.marginals.across.scroll(dy),
            Panel::Marginals => panels.marginals.scroll(scene.model, dy),
            Panel::Potential => panels.potential.scroll(2 * dx, dy),
            Panel::Steps => self.bench.travel(Travel::By((dx + dy).signum())),
        }
    }

    pub(super) fn find(&mut self, text: &str) -> Result<()> {
        if text.is_empty() {
            self.ask(Purpose::Find, "");
            return Ok(());
        }
        let found = matches(self.bench.model(), text).first().copied();
        self.select(found.with_context(|| format!("no variable matches `{text}`"))?);
        Ok(())
    }

    /// Opens the selection's zoomed marginal on the next component of its mixture.
    pub(super) fn magnify(&mut self, by: i8) -> Result<()> {
        let var = self.selected()?;
        ensure!(!self.bench.model().is_discrete(var), "only a continuous variable has components");
        self.arrangement.focus(Panel::Marginals);
        self.arrangement.zoomed = true;
        let (scene, panels) = self.scene();
        panels.marginals.magnify(&scene, by.into());
        Ok(())
    }
}

fn offset(direction: Direction, count: isize) -> (isize, isize) {
    match direction {
        Direction::Up => (0, -count),
        Direction::Down => (0, count),
        Direction::Left => (-count, 0),
        Direction::Right => (count, 0),
    }
}
