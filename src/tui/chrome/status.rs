//! The line above the hints: a notice, or else the findings.

use ratatui::prelude::{Line, Rect, Span};

use crate::infer::Engine;
use crate::text::{plural, truncate, width};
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

/// Which engine and why, when it is not the usual one. If that is cut short, where to read the rest.
pub fn engine_line(scene: &Scene, room: usize) -> Option<Span<'static>> {
    let plan = scene.snapshot.plan.as_ref().filter(|plan| plan.engine != Engine::Cg)?;
    let is_shown = scene.snapshot.stepping().is_none() || plan.engine == Engine::Sampling;
    let (text, more) = (scene.engine_choice().filter(|_| is_shown)?, " (:engine)");
    Some(scene.faint(match width(&text) <= room {
        true => text,
        false => format!("{}{more}", truncate(&text, room.saturating_sub(more.len()))),
    }))
}

/// The series, the interventions and the newest findings that fit. Those that clash are marked.
pub fn findings(canvas: &mut Canvas, scene: &Scene, area: Rect) {
    let (model, findings, palette) = (scene.model, scene.bench.findings(), &scene.theme.palette);
    let (typed, series) = (findings.typed(), &scene.bench.document().recipe.series);
    let clash = if let Outcome::Impossible(clash) = &scene.snapshot.outcome { &clash[..] } else { &[] };
    let observed = typed.iter().map(|finding| match clash.contains(finding) {
        true => (finding.var, Span::styled(format!("  ✗ {}", finding.text(model)), scene.theme.error)),
        false => (finding.var, Span::styled(format!("  {}", finding.text(model)), palette.observed)),
    });
    let set = findings.interventions().iter();
    let set = set.map(|set| (set.var, Span::styled(format!("  do({})", set.text(model)), palette.cut)));
    let off = findings.ignored().iter().filter(|&&var| findings.on(var).is_none() && !findings.is_set(var));
    let off = off.map(|&var| (var, Span::styled(format!("  {} off", model.name(var)), scene.theme.warning)));
    let label = match series {
        Some(sheet) => {
            format!("{} from {}", plural(findings.active().len() - typed.len(), "value"), sheet.source.name())
        }
        None if typed.is_empty() => "No findings yet".to_owned(),
        None => plural(typed.len(), "finding"),
    };
    let (mut items, mut used) = (off.chain(observed).chain(set).rev().peekable(), width(&label) + 3);
    let mut shown = Vec::new();
    while let Some(item) =
        items.next_if(|item| shown.is_empty() || used + width(&item.1.content) <= area.width.into())
    {
        used += width(&item.1.content);
        shown.push(item);
    }
    let label = if items.peek().is_some() { label + "  …" } else { label };
    let mut x = usize::from(canvas.write(area, [scene.faint(label)]).width);
    for (var, span) in shown.into_iter().rev() {
        let written = canvas.write(columns(area, x, usize::MAX), [span]);
        canvas.target(written, Target::Variable(var));
        x += usize::from(written.width);
    }
}
