//! The first line: the model, its size, the engine, and the probability of the findings.

use ratatui::prelude::{Rect, Span};

use crate::report::{engine_title, plural};
use crate::text::{significant, truncate, width};
use crate::tui::actions::Action;
use crate::tui::canvas::{Canvas, spans_width};
use crate::tui::scene::Scene;
use crate::workbench::Outcome;

pub fn header(canvas: &mut Canvas, scene: &Scene, area: Rect) {
    let (theme, document) = (scene.theme, scene.bench.document());
    let state = match (scene.bench.broken(), document.source.path()) {
        (Some(_), _) => Span::styled(" ✗ broken", theme.error),
        (None, Some(_)) if scene.bench.is_watching() => Span::styled(" ● watching", theme.good),
        (None, Some(_)) => Span::styled(" ○ not watched", theme.warning),
        (None, None) => scene.faint(" built in"),
    };
    let name = truncate(&document.source.name(), usize::from(area.width) / 4).into_owned();
    let mut left = vec![Span::styled("sepset  ", theme.accent), Span::styled(name, theme.title), state];
    if !document.warnings.is_empty() {
        let text = format!("  {} ({})", plural(document.warnings.len(), "warning"), Action::Warnings.key());
        left.push(Span::styled(text, theme.warning));
    }
    let mut right = vec![method(scene, area.width >= 140), Span::raw("   ")];
    right.extend(verdict(scene));
    let mut size = plural(scene.model.len(), "variable");
    if let Some(tree) = scene.snapshot.tree() {
        size = format!("{size}, {}", plural(tree.cliques.len(), "clique"));
    }
    for extra in [Some(size), scene.model.network().name.clone()].into_iter().flatten() {
        if spans_width(&left) + spans_width(&right) + width(&extra) + 6 <= area.width.into() {
            left.push(scene.faint(format!("   {extra}")));
        }
    }
    let room = canvas.write_right(area, right);
    canvas.write(room, left);
}

/// The engine, and whether it is exact.
fn method(scene: &Scene, in_full: bool) -> Span<'static> {
    match (scene.snapshot.method, &scene.snapshot.plan) {
        (Some(method), _) if method.is_exact() => Span::raw(method.describe()),
        (Some(method), _) if in_full => Span::styled(method.describe(), scene.theme.warning),
        (Some(method), _) => {
            Span::styled(format!("{}, approximate", engine_title(method.engine)), scene.theme.warning)
        }
        (None, Some(plan)) => Span::raw(engine_title(plan.engine)),
        (None, None) => Span::raw(""),
    }
}

/// The probability of the findings, or why it is not shown.
fn verdict(scene: &Scene) -> Vec<Span<'static>> {
    if let Some(elapsed) = scene.slow {
        let spinner = ['|', '/', '─', '\\'][(elapsed.as_millis() / 100 % 4) as usize];
        let share = scene.bench.working().map(|share| format!(" {:.0}%", 100.0 * share)).unwrap_or_default();
        let cancel = scene.faint(format!("  {} cancels", Action::Back.key()));
        return vec![Span::styled(format!("{spinner} working{share}"), scene.theme.warning), cancel];
    }
    match (&scene.snapshot.outcome, scene.snapshot.log_evidence) {
        (Outcome::Failed(_), _) => vec![Span::styled("no answer", scene.theme.error)],
        (Outcome::Impossible(_), _) => vec![Span::styled("p(e) = 0", scene.theme.error)],
        (_, Some(ln)) => {
            // The rounding error of a sum that is one is not worth a reader's notice.
            let text = if ln.abs() < 1e-12 { "0".to_owned() } else { significant(ln, 4) };
            vec![scene.faint("ln p(e) "), Span::styled(text, scene.theme.title)]
        }
        (_, None) => vec![scene.faint("ln p(e) not yet")],
    }
}
