//! One row of the junction tree: a clique, its separator, and the messages on its edge.

use ratatui::prelude::{Rect, Span, Style};

use super::outline::Row;
use crate::graph::{Clique, JunctionTree};
use crate::infer::{Site, Step};
use crate::model::{Observation, Var, Vars};
use crate::text::width;
use crate::tui::canvas::{Canvas, Target, columns};
use crate::tui::scene::Scene;

/// An observed variable is an axis of length one.
pub fn configurations(scene: &Scene, clique: &Clique) -> f64 {
    let length = |&var: &Var| match scene.bench.findings().on(var) {
        Some(Observation::State(_)) => 1.0,
        _ => scene.model.state_count(var).max(1) as f64,
    };
    clique.vars.iter().map(length).product()
}

/// The width of a row that lists its separator and then its whole clique.
pub fn full_width(scene: &Scene, row: &Row, clique: &Clique) -> usize {
    width(&row.guide) + width(&scene.names(&clique.separator)) + width(&scene.names(&clique.vars)) + 5
}

pub struct Entry<'a> {
    pub scene: &'a Scene<'a>,
    pub tree: &'a JunctionTree,
    pub row: &'a Row,
    /// How many cliques its fold hides.
    pub hidden: Option<usize>,
    pub is_selected: bool,
    /// Otherwise what is new in the clique comes first, and the separator after it.
    pub in_full: bool,
}

impl Entry<'_> {
    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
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
        let size = scene.faint(format!("{} ", short_count(configurations(scene, clique))));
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
