//! What every panel reads: the workbench, the theme and the shared selection.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::plots::Plots;
use super::theme::Theme;
use super::tracks::Track;
use crate::graph::JunctionTree;
use crate::infer::{Site, Step};
use crate::model::{Model, Place, Var};
use crate::report::engine_title;
use crate::text::{pad_left, truncate, width};
use crate::workbench::{Snapshot, Workbench};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    pub var: Var,
    pub state: usize,
    /// Where the cursor in time stays while a constant is selected.
    pub slice: usize,
    /// A clique or separator that the user picked. Otherwise the step or the variable picks one.
    pub site: Option<Site>,
    /// The picked site with its clique's variables, while the tree is being replaced.
    site_by_name: Option<(Site, Vec<String>)>,
}

pub struct Scene<'a> {
    pub bench: &'a Workbench,
    pub model: &'a Arc<Model>,
    pub snapshot: &'a Snapshot,
    pub selection: &'a Selection,
    pub theme: &'a Theme,
    pub plots: &'a Plots,
    /// How long the present work has taken, once that is long enough to notice.
    pub slow: Option<Duration>,
}

/// The clique itself, or the one below the separator.
pub fn clique_of(site: Site) -> usize {
    let (Site::Clique(clique) | Site::Separator(clique)) = site;
    clique
}

/// The variable of the same name in a reloaded model.
pub fn same_var(old: &Model, new: &Model, var: Var) -> Option<Var> {
    (var < old.len()).then(|| new.var(&old.name(var)))?
}

impl Selection {
    pub fn select(&mut self, var: Var, state: usize) {
        if var != self.var {
            self.site = None;
        }
        (self.var, self.state) = (var, state);
    }

    /// Finds the variable and state again by name, or else stays in the same place.
    pub fn rebind(&mut self, old: &Model, new: &Model) {
        let state = (self.var < old.len()).then(|| old.states(self.var)?.get(self.state)).flatten();
        let at_the_end = || {
            let first = same_var(old, new, (self.var < old.len()).then(|| old.in_template(self.var).0)?)?;
            let Place { node, component, .. } = new.place(first);
            Some(new.var_at(node, component, new.slices()?))
        };
        let found = same_var(old, new, self.var).or_else(at_the_end);
        self.var = found.unwrap_or(self.var.min(new.len().saturating_sub(1)));
        let states = if new.is_empty() { &[] } else { new.states(self.var).unwrap_or_default() };
        let same_place = self.state.min(states.len().saturating_sub(1));
        self.state = states.iter().position(|name| Some(name) == state).unwrap_or(same_place);
    }

    pub fn remember_site(&mut self, model: &Model, picked: Option<(Site, Arc<JunctionTree>)>) {
        if let Some((site, tree)) = picked {
            let names = tree.cliques[clique_of(site)].vars.iter().map(|&var| model.name(var));
            self.site_by_name = Some((site, names.collect()));
        }
        self.site = None;
    }

    pub fn recall_site(&mut self, model: &Model, tree: &JunctionTree) {
        let Some((site, names)) = self.site_by_name.take() else { return };
        let vars: Vec<Var> = names.iter().filter_map(|name| model.var(name)).collect();
        let found = tree.cliques.iter().position(|clique| vars.iter().all(|var| clique.vars.contains(var)));
        self.site = found.map(|clique| match site {
            Site::Separator(_) if tree.cliques[clique].parent.is_some() => Site::Separator(clique),
            _ => Site::Clique(clique),
        });
    }
}

impl<'a> Scene<'a> {
    pub fn new(bench: &'a Workbench, selection: &'a Selection, theme: &'a Theme, plots: &'a Plots) -> Self {
        Scene { bench, model: bench.model(), snapshot: bench.snapshot(), selection, theme, plots, slow: None }
    }

    /// `None` in a model without variables.
    pub fn var(&self) -> Option<Var> {
        Some(self.selection.var).filter(|&var| var < self.model.len())
    }

    pub fn is_temporal(&self) -> bool {
        self.model.slices() > Some(0) && self.model.slice_width() > 0
    }

    /// The slice under the cursor, from 1.
    pub fn slice(&self) -> usize {
        let slice = self.var().and_then(|var| self.model.place(var).slice).unwrap_or(self.selection.slice);
        slice.min(self.model.slices().unwrap_or(1)).max(1)
    }

    /// The same variable in another slice. A constant is itself.
    pub fn in_slice(&self, var: Var, slice: usize) -> Var {
        let Place { node, component, .. } = self.model.place(var);
        self.model.var_at(node, component, slice)
    }

    /// The components of the vector that a variable belongs to, or just itself.
    pub fn whole_node(&self, var: Var) -> Range<Var> {
        let first = var - self.model.place(var).component;
        first..first + self.model.node(var).kind.width()
    }

    /// A variable's marginals across the slices, once they have come.
    pub fn track(&self, var: Var) -> Option<&'a Track> {
        let tracks = self.plots.tracks.as_ref().filter(|tracks| tracks.are_of(self.snapshot))?;
        tracks.get(self.model.in_template(var).0)
    }

    /// Which engine, and why.
    pub fn engine_choice(&self) -> Option<String> {
        let plan = self.snapshot.plan.as_ref()?;
        Some(format!("Engine {}: {}.", engine_title(plan.engine), plan.reason))
    }

    pub fn step(&self) -> Option<&'a Step> {
        self.snapshot.stepping()?.current()
    }

    /// The selected clique or separator. While stepping it is the far end of the step's edge.
    pub fn site(&self) -> Option<Site> {
        let tree = self.snapshot.tree()?;
        let implied = || match (self.snapshot.stepping(), self.step().map(Step::cliques)) {
            (_, Some((from, to))) => Some(if tree.cliques[to].parent == Some(from) { to } else { from }),
            (Some(_), None) => Some(0),
            (None, None) => tree.home.get(self.selection.var).copied(),
        };
        self.selection
            .site
            .or_else(|| implied().map(Site::Clique))
            .filter(|&s| clique_of(s) < tree.cliques.len())
    }

    /// The names of variables with spaces between.
    pub fn names(&self, vars: &[Var]) -> String {
        vars.iter().map(|&var| self.model.name(var)).collect::<Vec<_>>().join(" ")
    }

    /// `{B W E}`, or its first few variables and `…` if that is wider than `columns`.
    pub fn clique_name(&self, clique: usize, columns: usize) -> String {
        let vars = self.snapshot.tree().map_or(&[][..], |tree| &tree.cliques[clique].vars);
        format!("{{{}}}", truncate(&self.names(vars), columns.saturating_sub(2)))
    }

    pub fn var_style(&self, var: Var) -> Style {
        let palette = &self.theme.palette;
        match (self.bench.findings().on(var), self.model.is_discrete(var)) {
            _ if self.bench.findings().is_set(var) => palette.cut,
            (Some(_), _) => palette.observed,
            (None, true) => palette.discrete,
            (None, false) => palette.continuous,
        }
    }

    /// A variable's name in its colour, underlined if it is the selection.
    pub fn var_span(&self, var: Var) -> Span<'static> {
        let style = self.var_style(var);
        Span::styled(
            self.model.name(var),
            if var == self.selection.var { style.bold().underlined() } else { style },
        )
    }

    /// Right-aligned columns under a heading.
    pub fn table(&self, heading: &[&str], body: Vec<Vec<String>>) -> Vec<Line<'static>> {
        let heading: Vec<String> = heading.iter().map(|&name| name.to_owned()).collect();
        let widest =
            |k: usize| body.iter().chain([&heading]).map(|cells| width(&cells[k])).max().unwrap_or(0);
        let widths: Vec<usize> = (0..heading.len()).map(widest).collect();
        let line = |cells: &Vec<String>| {
            cells
                .iter()
                .zip(&widths)
                .map(|(cell, &columns)| pad_left(cell, columns))
                .collect::<Vec<_>>()
                .join("  ")
        };
        [self.faint(line(&heading)).into()]
            .into_iter()
            .chain(body.iter().map(|cells| line(cells).into()))
            .collect()
    }

    pub fn faint(&self, text: impl Into<String>) -> Span<'static> {
        Span::styled(text.into(), self.theme.palette.axis)
    }
}
