//! The Junction tree panel: cliques, separators, and the messages between them.

use std::sync::Arc;

use ratatui::prelude::{Rect, Span};
use rustc_hash::FxHashSet;

use super::Pane;
use super::outline::Outline;
use super::tree_row::{Entry, configurations, full_width};
use crate::graph::JunctionTree;
use crate::infer::Site;
use crate::model::Var;
use crate::text::plural;
use crate::tui::arrange::split_rows;
use crate::tui::canvas::{Canvas, keep_in_view, row, rows};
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
        let area = particulars(canvas, scene, area, outline);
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
        let more = if area.width >= 58 { "◆ strong root  (separator)  " } else { "" };
        canvas.caption(pane.area, &format!("{more}size  ▲ collect  ▼ distribute"));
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

/// Describes the selected clique at the foot of a panel that has room, and returns the rest.
fn particulars(canvas: &mut Canvas, scene: &Scene, area: Rect, outline: &Outline) -> Rect {
    const ROWS: usize = 5;
    let rest = usize::from(area.height).saturating_sub(ROWS);
    let Some(site) = scene.site().filter(|_| rest >= outline.rows.len().min(16)) else { return area };
    let (list, foot) = split_rows(area, rest);
    let clique = &outline.tree.cliques[clique_of(site)];
    let or_else =
        |vars: &[Var], text: &str| if vars.is_empty() { text.to_owned() } else { scene.names(vars) };
    let size = configurations(scene, clique);
    let size = if size < 1e15 {
        plural(size as usize, "configuration")
    } else {
        format!("{size:.1e} configurations")
    };
    let facts = [
        ("clique    ", scene.names(&clique.vars)),
        ("separator ", or_else(&clique.separator, "none: it is a root")),
        ("assigned  ", or_else(&clique.assigned, "no distribution")),
        ("size      ", size),
    ];
    canvas.write(foot, [Span::styled("─".repeat(foot.width.into()), scene.theme.border)]);
    canvas.lines(
        rows(foot, 1, ROWS),
        facts.map(|(name, text)| vec![scene.faint(name), Span::raw(text)].into()),
    );
    list
}
