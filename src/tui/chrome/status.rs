//! The line above the hints: a notice, or else the findings.

use ratatui::prelude::{Line, Rect, Span};

use crate::model::Finding;
use crate::report::plural;
use crate::text::width;
use crate::tui::canvas::{Canvas, Target, columns, wrap};
use crate::tui::scene::Scene;
use crate::workbench::{Notice, Outcome, Tone};

pub fn notice_lines(scene: &Scene, notice: &Notice, room: usize) -> Vec<Line<'static>> {
    let (mark, style) = match notice.tone {
        Tone::Good => ("✓ ", scene.theme.good),
        Tone::Warning => ("● ", scene.theme.warning),
        Tone::Error => ("✗ ", scene.theme.error),
    };
    let lines = wrap(&notice.text, room.saturating_sub(2)).into_iter().enumerate();
    lines
        .map(|(index, line)| {
            Span::styled(format!("{}{line}", if index == 0 { mark } else { "  " }), style).into()
        })
        .collect()
}

/// The newest findings that fit. Those that clash are marked.
pub fn findings(canvas: &mut Canvas, scene: &Scene, area: Rect) {
    let active = scene.bench.findings().active();
    if active.is_empty() {
        canvas.write(area, [scene.faint("No findings yet")]);
        return;
    }
    let clash = if let Outcome::Impossible(clash) = &scene.snapshot.outcome { &clash[..] } else { &[] };
    let span = |finding: &Finding| match clash.contains(finding) {
        true => Span::styled(format!("  ✗ {}", finding.text(scene.model)), scene.theme.error),
        false => Span::styled(format!("  {}", finding.text(scene.model)), scene.theme.palette.observed),
    };
    let label = plural(active.len(), "finding");
    let mut used = width(&label) + 3;
    let fits = |(index, (_, span)): &(usize, (usize, Span))| {
        used += width(&span.content);
        *index == 0 || used <= area.width.into()
    };
    let shown: Vec<_> = active.iter().rev().map(|f| (f.var, span(f))).enumerate().take_while(fits).collect();
    let label = if shown.len() < active.len() { label + "  …" } else { label };
    let mut x = usize::from(canvas.write(area, [scene.faint(label)]).width);
    for (_, (var, span)) in shown.into_iter().rev() {
        let written = canvas.write(columns(area, x, usize::MAX), [span]);
        canvas.target(written, Target::Variable(var));
        x += usize::from(written.width);
    }
}
