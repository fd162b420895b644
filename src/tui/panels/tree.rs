//! The Junction tree panel: cliques, separators, and the messages between them.

use std::sync::Arc;

use ratatui::prelude::{Rect, Span, Style};
use rustc_hash::FxHashSet;

use super::Pane;
use super::outline::{Outline, Row};
use crate::graph::{Clique, JunctionTree};
use crate::infer::{Site, Step};
use crate::model::{Observation, Var, Vars};
use crate::text::width;
use crate::tui::canvas::{Canvas, Target, columns, keep_in_view, row};
use crate::tui::scene::{Scene, clique_of};

/// The columns on the right of a row: its size, and the messages that have passed.
const MARGIN: usize = 6;

#[derive(Default)]
pub struct Tree {
    folded: FxHashSet<usize>,
    outline: Option<Outline>,
    top: usize,
    /// The clique that was last brought into view, and the height then. `None` centres the next one.
    revealed: Option<(usize, usize)>,
}

impl Tree {
    pub fn recentre(&mut self) {
        self.revealed = None;
    }

    pub fn scroll(&mut self, rows: isize) {
        self.top = self.top.saturating_add_signed(rows);
    }

    pub fn toggle_fold(&mut self, clique: usize) {
        if !self.folded.remove(&clique) {
            self.folded.insert(clique);
        }
        self.outline = self.outline.take().map(|outline| Outline::new(outline.tree, &self.folded));
    }

    /// Where a key leads. Left folds or goes to the parent; right unfolds or goes to a child.
    pub fn step(&mut self, scene: &Scene, dx: isize, dy: isize) -> Option<Site> {
        self.update(scene.snapshot.tree()?);
        let outline = self.outline.as_ref()?;
        let at = outline.row_of[clique_of(scene.site()?)];
        let clique = outline.rows[at].clique;
        let (has_children, is_folded) = (outline.descendants[clique] > 0, self.folded.contains(&clique));
        let down =
            |rows: isize| outline.rows[at.saturating_add_signed(rows).min(outline.rows.len() - 1)].clique;
        let next = match dx.signum() {
            0 => down(dy),
            sign if has_children && is_folded == (sign > 0) => {
                self.toggle_fold(clique);
                clique
            }
            1 => down(has_children.into()),
            _ => outline.tree.cliques[clique].parent?,
        };
        Some(Site::Clique(next))
    }

    pub fn draw(&mut self, canvas: &mut Canvas, scene: &Scene, pane: Pane) {
        let again = scene.snapshot.plan.as_ref().is_some_and(|plan| plan.retriangulated);
        let area = pane.open(canvas, scene, if again { "retriangulated" } else { "" });
        let Some(tree) = scene.snapshot.tree() else { return canvas.remark(area, super::absence(scene)) };
        self.update(tree);
        let Some(outline) = &self.outline else { return };
        let (height, selected) = (usize::from(area.height), scene.site().map(clique_of));
        if let Some(clique) = selected.filter(|&clique| self.revealed != Some((clique, height))) {
            let cursor = outline.row_of[clique];
            let is_far = self.revealed.is_none() || cursor.abs_diff(self.top + height / 2) > height;
            self.top = if is_far {
                cursor.saturating_sub(height / 2)
            } else {
                keep_in_view(self.top, cursor, height)
            };
            self.revealed = Some((clique, height));
        }
        self.top = self.top.min(outline.rows.len().saturating_sub(height));
        let visible = &outline.rows[self.top..outline.rows.len().min(self.top + height)];
        let room = usize::from(area.width).saturating_sub(MARGIN);
        let in_full = visible.iter().all(|row| full_width(scene, row, &tree.cliques[row.clique]) <= room);
        for (index, entry) in visible.iter().enumerate() {
            let hidden = self.folded.contains(&entry.clique).then(|| outline.descendants[entry.clique]);
            let is_selected = selected.is_some_and(|clique| outline.row_of[clique] == self.top + index);
            Entry { scene, tree, row: entry, hidden, is_selected, in_full }.draw(canvas, row(area, index));
        }
        canvas.scrollbar(pane.area, self.top, height, outline.rows.len());
        let more = if area.width >= 56 { "◆ strong root  (separator)  " } else { "" };
        canvas.caption(pane.area, &format!("{more}▲ collect  ▼ distribute"));
    }

    /// Folds outlive a new tree if it has the same shape.
    fn update(&mut self, tree: &Arc<JunctionTree>) {
        if self.outline.as_ref().is_some_and(|outline| Arc::ptr_eq(&outline.tree, tree)) {
            return;
        }
        if self.outline.as_ref().is_some_and(|outline| outline.tree != *tree) {
            self.folded.clear();
            self.revealed = None;
        }
        self.outline = Some(Outline::new(tree.clone(), &self.folded));
    }
}

/// The width of a row that lists its separator and then its whole clique.
fn full_width(scene: &Scene, row: &Row, clique: &Clique) -> usize {
    width(&row.guide) + width(&scene.names(&clique.separator)) + width(&scene.names(&clique.vars)) + 5
}

struct Entry<'a> {
    scene: &'a Scene<'a>,
    tree: &'a JunctionTree,
    row: &'a Row,
    /// How many cliques its fold hides.
    hidden: Option<usize>,
    is_selected: bool,
    /// Otherwise what is new in the clique comes first, and the separator after it.
    in_full: bool,
}

impl Entry<'_> {
    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (scene, index) = (self.scene, self.row.clique);
        canvas.target(area, Target::Site(Site::Clique(index)));
        let room = canvas.write_right(area, self.margin());
        let lit = self.message().map(|step| scene.theme.step(step.op()).bold());
        let guide = match (lit, self.row.guide.rsplit_once(['├', '╰'])) {
            (Some(style), Some((above, _))) => {
                let own = if self.row.guide.ends_with("├─") { "┣━" } else { "┗━" };
                vec![Span::styled(above, scene.theme.palette.arc), Span::styled(own, style)]
            }
            _ => vec![Span::styled(&self.row.guide, scene.theme.palette.arc)],
        };
        let mut x = usize::from(canvas.write(room, guide).width);
        let on_separator = scene.site() == Some(Site::Separator(index));
        let selected = Target::Site(if on_separator { Site::Separator(index) } else { Site::Clique(index) });
        for (spans, target) in [(self.bullet(lit), Target::Fold(index))].into_iter().chain(self.parts(lit)) {
            let written = canvas.write(columns(room, x, usize::MAX), spans);
            canvas.target(written, target);
            if self.is_selected && target == selected {
                canvas.highlight(written);
            }
            x += usize::from(written.width) + 1;
        }
    }

    /// The step on show, if it crosses the edge above this clique.
    fn message(&self) -> Option<&Step> {
        let (index, parent) = (self.row.clique, self.tree.cliques[self.row.clique].parent?);
        self.scene.step().filter(|step| [(index, parent), (parent, index)].contains(&step.cliques()))
    }

    fn bullet(&self, lit: Option<Style>) -> Vec<Span<'static>> {
        let (scene, clique) = (self.scene, &self.tree.cliques[self.row.clique]);
        let stops = scene.bench.breakpoints.iter().any(|point| point.is_on_clique(scene.model, &clique.vars));
        let acts = scene.step().filter(|step| step.cliques().1 == self.row.clique);
        let lit = lit.or(acts.map(|step| scene.theme.step(step.op()).bold()));
        let (glyph, style) = match (self.hidden, clique.parent) {
            (Some(hidden @ 1..), _) => (format!("▸{hidden}"), scene.theme.accent),
            _ if stops => ("■".to_owned(), scene.theme.error),
            (_, None) => ("◆".to_owned(), scene.theme.accent),
            _ => (if lit.is_some() { "●" } else { "○" }.to_owned(), scene.theme.palette.axis),
        };
        vec![Span::styled(glyph, lit.unwrap_or(style))]
    }

    /// The separator and the clique, each with what PUSH has added.
    fn parts(&self, lit: Option<Style>) -> Vec<(Vec<Span<'static>>, Target)> {
        let (scene, index) = (self.scene, self.row.clique);
        let (clique, progress) = (&self.tree.cliques[index], scene.snapshot.progress.as_deref());
        let pushed = |vars: Option<&Vars>| -> Vec<Span<'static>> {
            let span = |&var: &Var| Span::styled(format!(" +{}", scene.model.name(var)), scene.theme.push);
            vars.into_iter().flatten().map(span).collect()
        };
        let own = clique.vars.iter().filter(|var| self.in_full || !clique.separator.contains(var));
        let mut members: Vec<Span> =
            own.flat_map(|&var| [Span::raw(" "), scene.var_span(var)]).skip(1).collect();
        members.extend(pushed(progress.and_then(|progress| progress.pushed_into.get(&index))));
        let mut parts = vec![(members, Target::Site(Site::Clique(index)))];
        if clique.parent.is_some() {
            let style = lit.unwrap_or(scene.theme.palette.axis);
            let mut separator = vec![Span::styled(format!("({}", scene.names(&clique.separator)), style)];
            separator.extend(pushed(progress.and_then(|progress| progress.pushed_out_of.get(&index))));
            separator.push(Span::styled(")", style));
            parts.insert(usize::from(!self.in_full), (separator, Target::Site(Site::Separator(index))));
        }
        parts
    }

    /// The message in flight, or else the number of configurations and the messages that have passed.
    fn margin(&self) -> Vec<Span<'static>> {
        let (scene, index) = (self.scene, self.row.clique);
        if let Some(step) = self.message() {
            let arrow = if matches!(step, Step::Distribute { .. }) { "◀━▼" } else { "◀━▲" };
            return vec![Span::styled(arrow, scene.theme.step(step.op()).bold())];
        }
        let clique = &self.tree.cliques[index];
        let length = |&var: &Var| match scene.bench.findings().on(var) {
            Some(Observation::State(_)) => 1.0,
            _ => scene.model.state_count(var).max(1) as f64,
        };
        let size = scene.faint(format!("{} ", short_count(clique.vars.iter().map(length).product())));
        let mark = |passed: bool, glyph, style| match (clique.parent, passed) {
            (None, _) => Span::raw(" "),
            (_, true) => Span::styled(glyph, style),
            (_, false) => Span::styled("·", scene.theme.palette.dimmed),
        };
        let progress = scene.snapshot.progress.as_deref();
        let collected =
            mark(progress.is_some_and(|progress| progress.collected[index]), "▲", scene.theme.collect);
        let distributed = progress.is_some_and(|progress| progress.distributed[index]);
        vec![size, collected, mark(distributed, "▼", scene.theme.distribute)]
    }
}

/// `8`, `12k`, `3M`.
fn short_count(count: f64) -> String {
    let mut scaled =
        ["", "k", "M", "G", "T"].iter().zip(0..).map(|(unit, power)| (count / 1e3f64.powi(power), unit));
    scaled
        .find(|(n, _)| *n < 999.5)
        .map_or_else(|| format!("{count:.0e}"), |(n, unit)| format!("{n:.0}{unit}"))
}
