//! Stepping, breakpoints, and messages sent by hand.

use anyhow::{Context, Result, ensure};

use super::Deed;
use crate::infer::{Move, Site};
use crate::tui::actions::Action;
use crate::tui::app::App;
use crate::tui::overlays::{Menu, Overlay};
use crate::tui::panels::Panel;
use crate::tui::scene::clique_of;
use crate::workbench::{Breakpoint, Notice, STEP_KINDS, Travel};

impl App {
    pub(super) fn rewind(&mut self) {
        self.arrangement.zoomed &= self.arrangement.focus != Panel::Marginals;
        self.bench.travel(Travel::To(0));
    }

    pub(super) fn next_step(&mut self) {
        if !self.bench.is_busy() && self.bench.snapshot().stepping().is_none() {
            let (rewind, back) = (Action::Rewind.key(), Action::Previous.key());
            let text = format!("No step is left. {rewind} rewinds to the first, and {back} goes back one.");
            self.notice = Some(Notice::warning(text));
        }
        self.bench.travel(Travel::By(1));
    }

    pub(super) fn send_by_hand(&mut self, action: Action) -> Result<()> {
        let edge = self.selected_edge()?;
        self.bench.by_hand(if action == Action::Collect {
            Move::Collect(edge)
        } else {
            Move::Distribute(edge)
        });
        Ok(())
    }

    pub(super) fn push_by_hand(&mut self, name: &str) -> Result<()> {
        self.bench.by_hand(Move::Push(self.variable(name)?));
        Ok(())
    }

    pub(super) fn toggle_separator(&mut self) -> Result<()> {
        let edge = self.selected_edge()?;
        let on_separator = self.selection.site == Some(Site::Separator(edge));
        self.pick_site(if on_separator { Site::Clique(edge) } else { Site::Separator(edge) });
        Ok(())
    }

    /// The clique at the far end of the selected edge.
    fn selected_edge(&mut self) -> Result<usize> {
        let (scene, _) = self.scene();
        let (site, tree) = scene.site().zip(scene.snapshot.tree()).context("there is no junction tree")?;
        ensure!(
            tree.cliques[clique_of(site)].parent.is_some(),
            "{} is a root, so no edge leads up from it: select a clique below it in panel {}",
            scene.clique_name(clique_of(site), 40),
            Action::Focus(Panel::Tree).key(),
        );
        Ok(clique_of(site))
    }

    /// `zero`, a kind of step, `clique`, `none` or a variable; a menu of them if there is no argument.
    pub(super) fn breakpoint(&mut self, place: &str) -> Result<()> {
        let is_variable = self.bench.model().var(place).is_some();
        let kind = STEP_KINDS.into_iter().find(|kind| kind.eq_ignore_ascii_case(place));
        let breakpoint = match (place, kind) {
            ("", _) => {
                self.overlay = Some(Overlay::Menu(self.breakpoint_menu()));
                return Ok(());
            }
            _ if is_variable => Breakpoint::Variable(place.to_owned()),
            ("none", _) => {
                self.bench.breakpoints.clear();
                self.notice = Some(Notice::good("Removed every breakpoint."));
                return Ok(());
            }
            ("zero", _) => Breakpoint::Zero,
            ("clique", _) => self.clique_breakpoint().context("there is no junction tree")?,
            (_, Some(kind)) => Breakpoint::Kind(kind),
            (_, None) => Breakpoint::Variable(self.bench.model().name(self.variable(place)?)),
        };
        self.toggle_breakpoint(breakpoint);
        Ok(())
    }

    pub(super) fn toggle_breakpoint(&mut self, breakpoint: Breakpoint) {
        self.notice = Some(Notice::good(match self.bench.toggle_breakpoint(breakpoint.clone()) {
            true => format!("Set a breakpoint {breakpoint}. {} runs to it.", Action::Run.key()),
            false => format!("Removed the breakpoint {breakpoint}."),
        }));
    }

    fn clique_breakpoint(&mut self) -> Option<Breakpoint> {
        let (scene, _) = self.scene();
        let clique = &scene.snapshot.tree()?.cliques[clique_of(scene.site()?)];
        Some(Breakpoint::on_clique(scene.model, &clique.vars))
    }

    fn breakpoint_menu(&mut self) -> Menu {
        let variable = self.selected().ok().map(|var| Breakpoint::Variable(self.bench.model().name(var)));
        let chosen = [('z', Some(Breakpoint::Zero)), ('c', self.clique_breakpoint()), ('v', variable)];
        let mut offered: Vec<_> = chosen.into_iter().filter_map(|(key, point)| Some((key, point?))).collect();
        offered.extend(('1'..).zip(STEP_KINDS.map(Breakpoint::Kind)));
        let set = &self.bench.breakpoints;
        let others = set.iter().filter(|point| offered.iter().all(|offer| offer.1 != **point));
        offered.extend(others.map(|point| (' ', point.clone())).collect::<Vec<_>>());
        let mut menu = Menu::new("Breakpoints: a run stops");
        for (key, point) in offered {
            let mark = if set.contains(&point) { '●' } else { '○' };
            menu.add(key, format!("{mark} {point}"), Deed::ToggleBreakpoint(point));
        }
        if !set.is_empty() {
            menu.add('x', "  remove them all".to_owned(), Deed::Act(Action::Break, "none".to_owned()));
        }
        menu
    }
}
