//! What surrounds the panels: the header, banners, the line of findings or notices, and the hints.

use ratatui::prelude::{Line, Rect, Span, Style};

use super::actions::Action;
use super::arrange::{Arrangement, split_rows};
use super::canvas::{Canvas, Target, columns, row, rows, spans_width, wrap};
use super::overlays::Overlay;
use super::panels::Panel;
use super::scene::Scene;
use crate::model::Finding;
use crate::report::{engine_title, plural};
use crate::text::{significant, truncate, width};
use crate::workbench::{Notice, Outcome, Tone};

/// Draws it all, and returns the area left for the panels.
pub fn draw(
    canvas: &mut Canvas,
    scene: &Scene,
    arrangement: &Arrangement,
    notice: Option<&Notice>,
    overlay: Option<&Overlay>,
) -> Rect {
    let screen = canvas.buffer.area;
    let inset = |area: Rect| columns(area, 1, usize::from(area.width).saturating_sub(2));
    let from_bottom =
        |area: Rect, count: usize| split_rows(area, usize::from(area.height).saturating_sub(count));
    let (top, rest) = split_rows(screen, 1);
    header(canvas, scene, inset(top));
    let (rest, bottom) = from_bottom(rest, 1);
    match overlay {
        Some(Overlay::Prompt(_)) => {}
        Some(overlay) => {
            hint_row(canvas, scene, inset(bottom), overlay.hints().iter().map(|h| (h.0, h.1, None)))
        }
        None => hints(canvas, scene, arrangement, inset(bottom)),
    }
    let said = notice.map(|notice| notice_lines(scene, notice, inset(screen).width.into()));
    // On a short screen a step needs the row more than the findings do.
    let quiet = usize::from(screen.height >= 30 || scene.snapshot.stepping().is_none());
    let (mut body, status) = from_bottom(rest, said.as_ref().map_or(quiet, |lines| lines.len().clamp(1, 4)));
    for banner in banners(scene, usize::from(screen.width).saturating_sub(4)) {
        body = banner.draw(canvas, body);
    }
    match said {
        Some(lines) => canvas.lines(inset(status), lines),
        None => {
            let room = hidden_panels(canvas, scene, arrangement, body, inset(status));
            findings(canvas, scene, room);
        }
    }
    body
}

fn header(canvas: &mut Canvas, scene: &Scene, area: Rect) {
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

/// A box above the panels that stays until its cause is gone.
struct Banner {
    style: Style,
    title: String,
    lines: Vec<String>,
    advice: String,
}

impl Banner {
    /// Returns the area below it.
    fn draw(self, canvas: &mut Canvas, area: Rect) -> Rect {
        let shown = self.lines.len().min((usize::from(area.height) * 2 / 5).saturating_sub(2).max(1));
        let (place, rest) = split_rows(area, shown + 2);
        let inside = canvas.boxed(place, self.style, vec![Span::styled(self.title, self.style)]);
        let more = format!("{} shows it all · ", Action::Warnings.key());
        canvas
            .caption(place, &format!("{}{}", if shown < self.lines.len() { &more } else { "" }, self.advice));
        canvas.lines(inside, self.lines.into_iter().map(Line::raw));
        rest
    }
}

fn banners(scene: &Scene, room: usize) -> Vec<Banner> {
    let (theme, mut banners) = (scene.theme, Vec::new());
    let paragraphs = |text: &str| text.lines().flat_map(|line| wrap(line, room)).collect::<Vec<_>>();
    let mut add = |style, title: &str, lines, advice| {
        banners.push(Banner { style, title: title.into(), lines, advice })
    };
    if let Some(error) = scene.bench.broken() {
        let advice = format!("this is the last good model · {} edits the file", Action::Edit.key());
        add(theme.error, "Not reloaded", fold(&error.to_string(), room), advice);
    }
    match &scene.snapshot.outcome {
        Outcome::Impossible(clash) if scene.snapshot.stepping().is_none() => {
            let (undo, stop) = (Action::Undo.key(), Action::Break.key());
            let advice = format!("{undo} undoes the last change · {stop} can stop at the step that fails");
            add(theme.error, "Impossible findings", paragraphs(&clash_sentence(scene, clash)), advice);
        }
        Outcome::Failed(reason) => {
            let advice =
                format!("{} tries again · {} undoes the last change", Action::Run.key(), Action::Undo.key());
            add(theme.error, "No answer", paragraphs(reason), advice);
        }
        _ => {}
    }
    if let Some(warning) = scene.snapshot.method.and_then(|method| method.warning()) {
        add(theme.warning, "Few samples", paragraphs(&warning), String::new());
    }
    let aside = scene.bench.findings().set_aside();
    if !aside.is_empty() {
        let lines = aside.iter().flat_map(|(_, why)| paragraphs(&why.0)).collect();
        add(
            theme.warning,
            "Set aside",
            lines,
            "it returns when it fits · :retract aside drops it".to_owned(),
        );
    }
    banners
}

/// The lines of a diagnostic. Prose is wrapped; quoted source keeps its columns.
pub fn fold(text: &str, room: usize) -> Vec<String> {
    let is_source =
        |line: &str| line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|');
    let fold_line = |line: &str| match width(line) <= room || is_source(line) {
        true => vec![line.to_owned()],
        false => wrap(line, room),
    };
    text.lines().flat_map(fold_line).collect()
}

fn clash_sentence(scene: &Scene, clash: &[Finding]) -> String {
    let texts: Vec<String> = clash.iter().map(|finding| finding.text(scene.model)).collect();
    match &texts[..] {
        [] => "The findings have probability zero.".to_owned(),
        [one] => format!("{one} has probability zero."),
        [some @ .., last] => {
            format!("{} and {last} clash: together they have probability zero.", some.join(", "))
        }
    }
}

fn notice_lines(scene: &Scene, notice: &Notice, room: usize) -> Vec<Line<'static>> {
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
fn findings(canvas: &mut Canvas, scene: &Scene, area: Rect) {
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

/// Names the panels that a small screen has no room for. Returns what is left of the line.
fn hidden_panels(
    canvas: &mut Canvas,
    scene: &Scene,
    arrangement: &Arrangement,
    body: Rect,
    line: Rect,
) -> Rect {
    let shown = arrangement.places(body, scene.snapshot.stepping().is_some(), 0);
    let hidden = Panel::ALL.into_iter().filter(|panel| shown.iter().all(|place| place.0 != *panel));
    let hints: Vec<_> = hidden.map(|panel| (Action::Focus(panel), panel.name())).collect();
    let needed: usize = hints.iter().map(|hint| hint.1.len() + 4).sum();
    if 2 * needed > line.width.into() || arrangement.zoomed {
        return line;
    }
    let start = usize::from(line.width) + 2 - needed;
    let hints = hints.into_iter().map(|(action, name)| (action.key(), name, Some(action)));
    hint_row(canvas, scene, columns(line, start, usize::MAX), hints);
    columns(line, 0, start.saturating_sub(2))
}

/// The actions that matter most here, as many as fit; help and quit always do.
fn hints(canvas: &mut Canvas, scene: &Scene, arrangement: &Arrangement, area: Rect) {
    use Action::*;
    let stepping = scene.snapshot.stepping().is_some();
    let is_real = scene.var().is_some_and(|var| !scene.model.is_discrete(var));
    let first: &[Action] = if stepping { &[Next, Previous, Run] } else { &[Observe, Retract, Rewind] };
    let own: &[Action] = match arrangement.focus {
        Panel::Network => &[Neighbourhood, Moral, Separation],
        Panel::Tree => &[Collect, Distribute, Push, Separator],
        Panel::Potential => &[Notation],
        _ if stepping => &[Break, Collect, Distribute, Push],
        Panel::Marginals if is_real && arrangement.zoomed => &[Component(1), Nudge(1)],
        Panel::Marginals if is_real => &[Nudge(1)],
        Panel::Marginals => &[],
        Panel::Steps => &[Previous, Break],
    };
    let back = (stepping || arrangement.zoomed).then_some(Back);
    let general = [Command, Cycle(1), Zoom, Find, Edit, Undo, Scenario, Pin];
    let hint = |action: Action| (action.key(), action.entry().map_or("", |entry| entry.hint), Some(action));
    let mut used = 0;
    let mut fits = |action: &Action| {
        used += hint(*action).0.len() + hint(*action).1.len() + 3;
        used <= usize::from(area.width) + 2
    };
    let last: Vec<Action> = [Help, Quit].into_iter().filter(&mut fits).collect();
    let wanted = first.iter().chain(&back).chain(own).chain(&general).copied();
    hint_row(canvas, scene, area, wanted.take_while(fits).chain(last).map(hint));
}

fn hint_row<'a>(
    canvas: &mut Canvas,
    scene: &Scene,
    area: Rect,
    hints: impl Iterator<Item = (&'a str, &'a str, Option<Action>)>,
) {
    let mut x = 0;
    for (key, label, action) in hints {
        let spans = [Span::styled(key, scene.theme.key), scene.faint(format!(" {label}"))];
        let written = canvas.write(columns(area, x, usize::MAX), spans);
        action.into_iter().for_each(|action| canvas.target(written, Target::Action(action)));
        x += usize::from(written.width) + 2;
    }
}
