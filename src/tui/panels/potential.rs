//! The Potential panel: the selected clique or separator, or what a step did to one.

use ratatui::prelude::{Line, Rect, Span};
use unicode_segmentation::UnicodeSegmentation;

use super::cg_table::CgTable;
use super::notation::Notation;
use super::region_map::MapView;
use super::regions::RegionList;
use super::{Pane, covariance, distribution};
use crate::infer::{PotentialView, Site};
use crate::text::{plural, thousands, truncate, width};
use crate::tui::actions::Action;
use crate::tui::canvas::Canvas;
use crate::tui::scene::Scene;

/// What the panel shows of the selection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Potential,
    Map,
    Distribution,
    Covariance,
}

#[derive(Default)]
pub struct Potential {
    chosen: Option<Subject>,
    map: MapView,
    notation: Notation,
    /// The first line and the first column in view.
    top: usize,
    left: usize,
    /// The title of what is scrolled.
    shown: String,
}

/// One of the potentials on show, named for its part in a step. A potential on its own has no name.
pub type Part<'a> = (&'static str, &'a PotentialView);

impl Potential {
    /// From another subject it first returns to the potential.
    pub fn next_notation(&mut self, scene: &Scene) {
        match self.subject(scene) {
            Subject::Potential => self.notation = self.notation.next(),
            _ => self.chosen = Some(Subject::Potential),
        }
        self.rewind();
    }

    /// Asking for what is already on screen goes back.
    pub fn toggle(&mut self, scene: &Scene, subject: Subject, is_shown: bool) {
        let is_there = is_shown && self.subject(scene) == subject;
        self.chosen = if is_there { self.chosen.xor(Some(Subject::Potential)) } else { Some(subject) };
        self.map = MapView::default();
    }

    pub fn show_map(&mut self, axes: [String; 2]) {
        (self.chosen, self.map) = (Some(Subject::Map), MapView::default());
        self.map.axes = Some(axes);
    }

    /// A step is shown as a potential, or as the map of one.
    pub fn follow_step(&mut self) {
        self.chosen.take_if(|subject| *subject != Subject::Map);
        self.rewind();
    }

    pub fn scroll(&mut self, dx: isize, dy: isize) {
        (self.left, self.top) = (self.left.saturating_add_signed(dx), self.top.saturating_add_signed(dy));
        self.map.step(dx, dy);
    }

    fn rewind(&mut self) {
        (self.top, self.left) = (0, 0);
        self.map.rewind();
    }

    /// Unless the user has chosen: the covariance of a vector, and the distribution if there is no potential.
    fn subject(&self, scene: &Scene) -> Subject {
        let is_free = scene.snapshot.stepping().is_none() && scene.selection.site.is_none();
        self.chosen.unwrap_or(match scene.var().filter(|_| is_free) {
            Some(var) if scene.whole_node(var).len() > 1 => Subject::Covariance,
            Some(_) if scene.snapshot.method.is_some() && scene.snapshot.progress.is_none() => {
                Subject::Distribution
            }
            _ => Subject::Potential,
        })
    }

    /// Draws the border, and starts from the top of anything new.
    fn open(&mut self, canvas: &mut Canvas, scene: &Scene, pane: Pane, title: String) -> Rect {
        let area = pane.open(canvas, scene, &title);
        if title != self.shown {
            self.rewind();
            self.shown = title;
        }
        area
    }

    pub fn draw(&mut self, canvas: &mut Canvas, scene: &Scene, pane: Pane) {
        match (self.subject(scene), scene.var()) {
            (Subject::Distribution, Some(var)) => {
                let area =
                    self.open(canvas, scene, pane, format!("distribution of {}", scene.model.name(var)));
                distribution::draw(canvas, scene, var, pane, area, &mut self.top);
            }
            (Subject::Covariance, Some(var)) => {
                let slice = scene.model.place(var).slice.map(|slice| format!("@{slice}")).unwrap_or_default();
                let title = format!("covariance of {}{slice}", scene.model.node(var).name);
                let area = self.open(canvas, scene, pane, title);
                covariance::draw(canvas, scene, var, area);
            }
            _ => self.draw_site(canvas, scene, pane),
        }
    }

    fn draw_site(&mut self, canvas: &mut Canvas, scene: &Scene, pane: Pane) {
        let Some((site, parts)) = parts(canvas, scene) else {
            let area = pane.open(canvas, scene, "");
            if scene.snapshot.progress.is_none() || scene.model.is_empty() {
                canvas.remark(area, super::absence(scene));
            }
            return;
        };
        let title = site_name(scene, site, usize::from(pane.area.width).saturating_sub(31));
        let (area, is_map) = (self.open(canvas, scene, pane, title), self.chosen == Some(Subject::Map));
        // The last part that holds anything decides how all are drawn.
        let mut views = parts.iter().rev().map(|part| part.1);
        match views.clone().find(|view| !matches!(view, PotentialView::Empty(_))).or(views.next()) {
            Some(PotentialView::Cg(_)) if is_map => {
                let text = format!(
                    "Only the CART engine has regions: write :engine cart, or {} goes back.",
                    Action::Map.key()
                );
                canvas.remark(area, &text);
            }
            Some(PotentialView::Regions(view)) if is_map => {
                self.map.draw(canvas, scene, pane, area, &view.factors)
            }
            Some(PotentialView::Cg(_)) => self.draw_cg(canvas, scene, pane, area, (site, &parts)),
            Some(PotentialView::Regions(_)) => {
                let list = RegionList::new(scene, &parts);
                self.scrolled(canvas, pane, area, Vec::new(), list.lines(), |top, height| {
                    list.body(top, height)
                });
                canvas.caption(pane.area, &format!("{} maps the regions", Action::Map.key()));
            }
            Some(PotentialView::Empty(reason)) => canvas.remark(area, reason),
            None => {}
        }
    }

    /// Draws a fixed heading over the part of a body that is in view. True if all of it is.
    fn scrolled(
        &mut self,
        canvas: &mut Canvas,
        pane: Pane,
        area: Rect,
        heading: Vec<Line<'static>>,
        total: usize,
        body: impl Fn(usize, usize) -> Vec<Line<'static>>,
    ) -> bool {
        let height = usize::from(area.height).saturating_sub(heading.len());
        self.top = self.top.min(total.saturating_sub(height));
        let lines = [heading, body(self.top, height)].concat();
        let widest = lines.iter().map(Line::width).max().unwrap_or(0);
        self.left = self.left.min(widest.saturating_sub(area.width.into()));
        canvas.lines(area, lines.into_iter().map(|line| skip_columns(line, self.left)));
        canvas.scrollbar(pane.area, self.top, height, total);
        total <= height
    }

    fn draw_cg(
        &mut self,
        canvas: &mut Canvas,
        scene: &Scene,
        pane: Pane,
        area: Rect,
        (site, parts): (Site, &[Part]),
    ) {
        let Some(table) = CgTable::new(scene, parts, self.notation, area.width.into()) else { return };
        let mut heading = table.heading();
        if parts.len() == 1 && is_conditional(scene, site) {
            let key = Action::Separator.key();
            let note = scene.faint(format!("  given the separator, which {key} shows"));
            if heading[0].width() + note.width() <= area.width.into() {
                heading[0].push_span(note);
            } else if area.height > 6 {
                heading.insert(1, scene.faint(note.content.trim_start().to_owned()).into());
            }
        }
        let fits =
            self.scrolled(canvas, pane, area, heading, table.lines(), |top, height| table.body(top, height));
        let rows = match !fits {
            true => format!("row {} of {}", thousands(table.row_at(self.top) + 1), thousands(table.rows())),
            false => plural(table.rows(), "row"),
        };
        let changed = if parts.len() > 1 { "* changed  " } else { "" };
        canvas.caption(
            pane.area,
            &format!("{changed}{rows}  {}: {}", Action::Notation.key(), self.notation.name()),
        );
    }
}

/// The record of the step on show, unless the user has picked a site; else the selected site's potential.
fn parts<'a>(canvas: &mut Canvas, scene: &Scene<'a>) -> Option<(Site, Vec<Part<'a>>)> {
    let record = scene.snapshot.stepping().and_then(|progress| progress.record.as_ref());
    if scene.selection.site.is_some() || record.is_none() {
        canvas.look.site = scene.site();
        if let Some((site, view)) = &scene.snapshot.potential {
            return Some((*site, vec![("", view)]));
        }
    }
    let record = record?;
    let message = record.message.iter().map(|message| ("message", message));
    let parts = [("before", &record.before)].into_iter().chain(message).chain([("after", &record.after)]);
    Some((record.site, parts.collect()))
}

/// After DISTRIBUTE a clique still holds only its complement, which is easily mistaken for its marginal.
fn is_conditional(scene: &Scene, site: Site) -> bool {
    let (Site::Clique(clique), Some(progress)) = (site, &scene.snapshot.progress) else { return false };
    progress.tree.cliques.get(clique).is_some_and(|own| !own.separator.is_empty())
        && progress.distributed[clique]
}

fn site_name(scene: &Scene, site: Site, room: usize) -> String {
    match (site, scene.snapshot.tree()) {
        (Site::Separator(clique), Some(tree)) => {
            format!("separator ({})", truncate(&scene.names(&tree.cliques[clique].separator), room))
        }
        (Site::Clique(clique) | Site::Separator(clique), _) => {
            format!("clique {}", scene.clique_name(clique, room))
        }
    }
}

/// A line scrolled sideways.
fn skip_columns(line: Line<'static>, mut columns: usize) -> Line<'static> {
    if columns == 0 {
        return line;
    }
    let mut rest = |grapheme: &str| {
        let skipped = columns;
        columns = columns.saturating_sub(width(grapheme));
        if skipped == 0 { grapheme.to_owned() } else { " ".repeat(width(grapheme).saturating_sub(skipped)) }
    };
    let cut = |span: Span| {
        Span::styled(span.content.graphemes(true).map(&mut rest).collect::<String>(), span.style)
    };
    line.spans.into_iter().map(cut).collect()
}
