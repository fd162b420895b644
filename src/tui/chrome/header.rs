//! The first line: the model, its size, the engine, and the probability of the findings.

use ratatui::prelude::{Rect, Span};

use crate::format::csv::CsvError;
use crate::report::engine_title;
use crate::text::{plural, significant, thousands, truncate, width};
use crate::tui::actions::Action;
use crate::tui::canvas::{Canvas, spans_width};
use crate::tui::scene::Scene;
use crate::workbench::Outcome;

pub fn header(canvas: &mut Canvas, scene: &Scene, area: Rect) {
    let (theme, document) = (scene.theme, scene.bench.document());
    let state = match (scene.bench.broken(), document.recipe.paths().next()) {
        (Some(error), _) if error.is::<CsvError>() => Span::styled(" ✗ series broken", theme.error),
        (Some(_), _) => Span::styled(" ✗ broken", theme.error),
        _ if scene.bench.learning().is_some_and(|learning| learning.fit.is_some()) => {
            Span::styled(format!(" ○ fit not written ({})", Action::Write.key()), theme.warning)
        }
        (None, Some(_)) if scene.bench.is_watching() => Span::styled(" ● watching", theme.good),
        (None, Some(_)) => Span::styled(" ○ not watched", theme.warning),
        (None, None) => scene.faint(" built in"),
    };
    let name = truncate(&document.source().name(), usize::from(area.width) / 4).into_owned();
    let mut left = vec![Span::styled("sepset  ", theme.accent), Span::styled(name, theme.title), state];
    if !document.warnings.is_empty() {
        let text = format!("  {} ({})", plural(document.warnings.len(), "warning"), Action::Warnings.key());
        left.push(Span::styled(text, theme.warning));
    }
    let mut right = vec![method(scene, area.width), Span::raw("   ")];
    right.extend(verdict(scene));
    let mut size = plural(scene.model.len(), "variable");
    if let Some(slices) = scene.model.slices() {
        size = format!("{} of {}", plural(slices, "slice"), plural(scene.model.slice_width(), "variable"));
    } else if let Some(tree) = scene.snapshot.tree() {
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
fn method(scene: &Scene, room: u16) -> Span<'static> {
    match (scene.snapshot.method, &scene.snapshot.plan) {
        (Some(method), _) if method.is_exact() => Span::raw(method.describe()),
        (Some(method), _) if room >= 140 => Span::styled(method.describe(), scene.theme.warning),
        (Some(method), _) => {
            let (engine, filtered) =
                (engine_title(method.engine), if method.filtered { ", filtered" } else { "" });
            let how = match (method.sampled, method.collapsed) {
                _ if room < 100 => String::new(),
                (Some(sampled), _) => format!(" (ESS {})", thousands(sampled.effective.round() as usize)),
                (None, kept) => format!(" (collapse {})", kept.unwrap_or(0)),
            };
            Span::styled(format!("{engine}{filtered}, approximate{how}"), scene.theme.warning)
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
        let work = match scene.snapshot.refining && !scene.bench.is_stale() {
            _ if scene.bench.is_learning() => "learning",
            true => "refining",
            false => "working",
        };
        return vec![Span::styled(format!("{spinner} {work}{share}"), scene.theme.warning), cancel];
    }
    match (&scene.snapshot.outcome, scene.snapshot.log_evidence) {
        (Outcome::Failed(_) | Outcome::Unlearned, _) => vec![Span::styled("no answer", scene.theme.error)],
        (Outcome::Impossible(_), _) => vec![Span::styled("p(e) = 0", scene.theme.error)],
        (_, Some(ln)) => {
            // The rounding error of a sum that is one is not worth a reader's notice.
            let text = if ln.abs() < 1e-12 { "0".to_owned() } else { significant(ln, 4) };
            vec![scene.faint("ln p(e) "), Span::styled(text, scene.theme.title)]
        }
        (_, None) => vec![scene.faint("ln p(e) not yet")],
    }
}
