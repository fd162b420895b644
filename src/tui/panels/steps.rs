//! The Steps panel: the timeline, and what the present step does and why.

use ratatui::prelude::{Line, Rect, Span, Style};

use super::Pane;
use crate::infer::{Engine, Sampled, Step};
use crate::text::{pad, pad_left, plural, thousands, width};
use crate::tui::actions::Action;
use crate::tui::arrange::{split_columns, split_rows};
use crate::tui::canvas::{Canvas, Target, columns, fold, row, rows, wrap};
use crate::tui::scene::Scene;
use crate::workbench::{Breakpoint, Progress};

/// From this width the list of steps stands beside the explanation.
const WIDE: usize = 96;

/// The rows that the panel would like, with its border.
pub fn height(scene: &Scene, width: u16) -> usize {
    let inside = usize::from(width).saturating_sub(4);
    match scene.snapshot.progress.as_deref() {
        Some(progress) if progress.live => {
            3 + explanation(scene, progress, inside).len().min(1 + inside / WIDE)
        }
        Some(progress) => 3 + explanation(scene, progress, inside - list_width(inside)).len(),
        None => 2 + wrap(&without_steps(scene), inside).len(),
    }
}

/// Why the usual engine answered. For the others the status line says it.
fn choice(scene: &Scene) -> String {
    let is_usual = scene.snapshot.plan.as_ref().is_some_and(|plan| plan.engine == Engine::Cg);
    scene.engine_choice().filter(|_| is_usual).unwrap_or_default()
}

fn without_steps(scene: &Scene) -> String {
    let more = match scene.snapshot.method.and_then(|method| method.sampled) {
        Some(Sampled { samples, effective }) => format!(
            "Of {} samples, the effective sample size is {}. Each ± on a bar, and each se, is a standard error.",
            thousands(samples),
            thousands(effective.round() as usize)
        ),
        None => choice(scene),
    };
    format!("{} {more}", super::absence(scene))
}

/// With the rule that follows it.
fn list_width(inside: usize) -> usize {
    if inside < WIDE { 0 } else { (inside * 2 / 5).min(70) }
}

pub fn draw(canvas: &mut Canvas, scene: &Scene, pane: Pane) {
    let Some(progress) = scene.snapshot.progress.as_deref() else {
        let area = pane.open(canvas, scene, "");
        let lines = wrap(&without_steps(scene), area.width.into());
        return canvas.lines(area, lines.into_iter().map(|line| scene.faint(line).into()));
    };
    let place = format!("{} of {}", thousands(progress.applied), thousands(progress.steps.len()));
    let op = progress.current().map(|step| format!(", {}", step.op().to_uppercase())).unwrap_or_default();
    let subtitle = if progress.live { "live".to_owned() } else { place + &op };
    let (top, body) = split_rows(pane.open(canvas, scene, &subtitle), 1);
    strip(canvas, scene, progress, top);
    let beside = if progress.live && !pane.zoomed { 0 } else { list_width(body.width.into()) };
    let lines = explanation(scene, progress, usize::from(body.width) - beside);
    let (steps, text) = match beside {
        0 if progress.live && !pane.zoomed => split_rows(body, 0),
        0 => split_rows(body, usize::from(body.height).saturating_sub(lines.len())),
        _ => {
            let (steps, rest) = split_columns(body, beside - 3);
            (steps, canvas.rule(rest))
        }
    };
    list(canvas, scene, progress, steps);
    let stops: Vec<String> = scene.bench.breakpoints.iter().map(|point| format!("■ {point}")).collect();
    let more = format!("{} then {} shows the rest", Action::Focus(pane.panel).key(), Action::Zoom.key());
    let is_cut = lines.len() > text.height.into() && !pane.zoomed && !progress.live;
    canvas.caption(pane.area, &if is_cut { more } else { stops.join("  ") });
    let spare = rows(text, lines.len() + 1, usize::MAX);
    canvas.lines(text, lines);
    if !progress.live && progress.applied < progress.steps.len() {
        let next = wrap(&format!("Next: {}", progress.sentence(progress.applied)), spare.width.into());
        if next.len() <= spare.height.into() {
            canvas.lines(
                spare,
                next.into_iter().map(|line| Span::styled(line, scene.theme.palette.dimmed).into()),
            );
        }
    }
}

/// The whole timeline across one line, each run of a kind of step named if there is room.
fn strip(canvas: &mut Canvas, scene: &Scene, progress: &Progress, area: Rect) {
    let (count, room) = (progress.steps.len(), usize::from(area.width));
    // The steps that a cell stands for.
    let span = |cell: usize| cell * count / room..((cell + 1) * count / room).max(cell * count / room + 1);
    let op = |cell: usize| progress.steps[span(cell).start].op();
    let cells: Vec<usize> = (0..room).filter(|_| count > 0).collect();
    let mut runs = cells.chunk_by(|&left, &right| op(left) == op(right)).peekable();
    while let Some(run) = runs.next() {
        // Runs too short for a name join up, so that a long timeline does not fall into crumbs.
        let precedes_name = count <= room || runs.peek().is_none_or(|next| next.len() > 3);
        let gap = usize::from(run.len() > 3 || (run.len() > 1 && precedes_name));
        let name = op(run[0]).to_uppercase();
        let letters = [name.len(), 3, usize::from(count <= room)].into_iter().find(|&n| n < run.len());
        for (offset, &cell) in run[..run.len() - gap].iter().enumerate() {
            let holds = |number: usize| number > 0 && span(cell).contains(&(number - 1));
            let is_done = span(cell).start < progress.applied;
            let style = match progress.zero_at.is_some_and(holds) {
                _ if !is_done => scene.theme.palette.dimmed,
                true => scene.theme.error,
                false => scene.theme.step(op(cell)),
            };
            let letter = name[..letters.unwrap_or(0)].get(offset..=offset);
            let glyph = letter.unwrap_or(if is_done { "━" } else { "─" });
            let is_current = !progress.live && holds(progress.applied);
            let place = columns(area, cell, 1);
            canvas.write(place, [Span::styled(glyph, if is_current { style.reversed() } else { style })]);
            canvas.target(place, Target::Step(span(cell).start + 1));
        }
    }
}

/// The steps around the present one.
fn list(canvas: &mut Canvas, scene: &Scene, progress: &Progress, area: Rect) {
    let (count, height) = (progress.steps.len(), usize::from(area.height));
    let top = progress.applied.saturating_sub(height.div_ceil(2)).min(count.saturating_sub(height));
    let digits = count.to_string().len();
    for (line, (index, step)) in progress.steps.iter().enumerate().skip(top).take(height).enumerate() {
        let is_current = !progress.live && index + 1 == progress.applied;
        let stops = |point: &Breakpoint| point.matches(scene.model, &progress.tree, step);
        let mark = match scene.bench.breakpoints.iter().any(stops) {
            _ if is_current => Span::styled("▸", scene.theme.accent),
            true => Span::styled("■", scene.theme.error),
            false => Span::raw(" "),
        };
        let number = scene.faint(format!("{} ", pad_left(&(index + 1).to_string(), digits)));
        let op = Span::styled(pad(&step.op().to_uppercase(), 11), scene.theme.step(step.op()));
        let room = usize::from(area.width).saturating_sub(digits + 13);
        let place = row(area, line);
        canvas.write(place, [mark, number, op, Span::raw(operands(scene, progress, step, room))]);
        if is_current {
            canvas.highlight(place);
        } else if index >= progress.applied {
            canvas.buffer.set_style(columns(place, 1, usize::MAX), scene.theme.palette.dimmed.not_bold());
        }
        canvas.target(place, Target::Step(index + 1));
    }
}

/// `L {D L} → {B W E D}`.
fn operands(scene: &Scene, progress: &Progress, step: &Step, room: usize) -> String {
    let (from, to) = step.cliques();
    let vars = match step {
        Step::Collect { .. } | Step::Distribute { .. } | Step::Normalise { .. } => String::new(),
        _ => scene.names(step.vars(&progress.tree)) + if from == to { " in " } else { " " },
    };
    let room = room.saturating_sub(width(&vars)).max(12);
    if from == to {
        return vars + &scene.clique_name(to, room);
    }
    let sender = scene.clique_name(from, (room - 3) / 2);
    let receiver = scene.clique_name(to, room - 3 - width(&sender));
    format!("{vars}{sender} → {receiver}")
}

/// The sentence of the present step and its working, or what to do next.
fn explanation(scene: &Scene, progress: &Progress, room: usize) -> Vec<Line<'static>> {
    let paragraph = |text: &str, style: Style| -> Vec<Line<'static>> {
        wrap(text, room).into_iter().map(|line| Span::styled(line, style).into()).collect()
    };
    let (theme, steps) = (scene.theme, plural(progress.steps.len(), "step"));
    if progress.live {
        let (rewind, back) = (Action::Rewind.key(), Action::Previous.key());
        let outcome = match progress.zero_at {
            Some(at) => {
                format!("The probability became zero at step {at}. {rewind} rewinds to the first step.")
            }
            None => format!("{steps} computed this answer. {rewind} rewinds them; {back} goes back one."),
        };
        let why = if room >= WIDE { choice(scene) } else { String::new() };
        return paragraph(&format!("{outcome} {why}"), theme.palette.axis);
    }
    let Some(index) = progress.applied.checked_sub(1) else {
        let text = format!("Nothing is computed yet. {} takes the first of {steps}.", Action::Next.key());
        return paragraph(&text, Style::new());
    };
    let mut lines = Vec::new();
    if progress.zero_at == Some(progress.applied) {
        lines = paragraph("The probability of the findings becomes zero at this step.", theme.error);
    }
    lines.extend(paragraph(progress.sentence(index), Style::new()));
    for working in progress.record.iter().flat_map(|record| &record.working) {
        let folded = fold(working, room.saturating_sub(2)).into_iter().enumerate();
        lines.extend(folded.map(|(index, line)| {
            Line::from(vec![
                scene.faint(if index == 0 { "› " } else { "  " }),
                Span::styled(line, theme.push),
            ])
        }));
    }
    lines
}
