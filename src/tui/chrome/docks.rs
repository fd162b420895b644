//! Boxes above the panels that leave the keys to them: a fit and its curve, and the row of data on show.

use ratatui::prelude::{Line, Rect, Span, Widget};

use crate::learn::Stop;
use crate::text::{plural, thousands, to_resolution};
use crate::tui::actions::Action;
use crate::tui::arrange::split_rows;
use crate::tui::canvas::{Canvas, columns, wrap};
use crate::tui::draw::Curve;
use crate::tui::scene::Scene;
use crate::workbench::{Learning, Rows};

/// The width of the words beside the curve.
const WORDS: usize = 34;

/// Returns the area below them.
pub fn draw(canvas: &mut Canvas, scene: &Scene, mut area: Rect, shows_fit: bool) -> Rect {
    if let Some(learning) = scene.bench.learning().filter(|_| shows_fit) {
        let place;
        (place, area) = split_rows(area, (usize::from(area.height) / 3).min(11));
        fit(canvas, scene, learning, place);
    }
    if let Some(rows) = scene.bench.rows() {
        let place;
        (place, area) = split_rows(area, 3);
        row(canvas, scene, rows, place);
    }
    area
}

fn fit(canvas: &mut Canvas, scene: &Scene, learning: &Learning, area: Rect) {
    let (theme, trace) = (scene.theme, &learning.trace);
    let title =
        format!("{} from {}", if learning.fit.is_some() { "Learned" } else { "Learning" }, learning.file);
    let inside = canvas.boxed(area, theme.border, vec![Span::styled(title, theme.title)]);
    let iterations = plural(trace.len().saturating_sub(1), "iteration");
    let (state, style) = match (learning.fit.as_ref().map(|fit| fit.stop), learning.restart) {
        (None, _) if trace.is_empty() => ("reading the rows".to_owned(), theme.palette.axis),
        (None, Some(start)) => (format!("trying start {start}: {iterations}"), theme.palette.text),
        (None, None) => (iterations, theme.palette.text),
        (Some(Stop::Converged), _) => (format!("converged after {iterations}"), theme.good),
        (Some(Stop::Cancelled), _) => (format!("stopped after {iterations}"), theme.warning),
        (Some(Stop::IterationLimit | Stop::Stalled), _) => {
            (format!("not converged: {iterations}"), theme.warning)
        }
    };
    let mut lines: Vec<Line> = vec![Span::styled(state, style).into()];
    if let Some(&last) = trace.last() {
        lines.push(
            vec![scene.faint("log-likelihood "), Span::styled(to_resolution(last, 3), theme.title)].into(),
        );
    }
    if learning.fit.as_ref().is_some_and(|fit| fit.approximation.is_some()) {
        lines.push(Span::styled("approximate, from samples", theme.warning).into());
    }
    if let Some(first) = learning.warnings.first() {
        let count = format!("{} ({})", plural(learning.warnings.len(), "warning"), Action::Warnings.key());
        lines.push(Span::styled(count, theme.warning).into());
        // The title names the file already.
        let first = first.split_once(&format!("{}: ", learning.file)).map_or(first.as_str(), |parts| parts.1);
        lines.extend(wrap(first, WORDS).into_iter().map(|line| scene.faint(line).into()));
    }
    let (words, curve) = (columns(inside, 0, WORDS), columns(inside, WORDS + 2, usize::MAX));
    canvas.lines(words, lines);
    Curve { values: trace, palette: &theme.palette }.render(curve, canvas.buffer);
    let (write, back) = (Action::Write.key(), Action::Back.key());
    canvas.caption(
        area,
        &match learning.fit {
            Some(_) => format!("not written yet · {write} writes it · :discard drops it · {back} hides this"),
            None => format!("{back} stops at the best so far"),
        },
    );
}

fn row(canvas: &mut Canvas, scene: &Scene, rows: &Rows, area: Rect) {
    let title = Span::styled(format!("Data ─ {}", rows.sheet.source.name()), scene.theme.title);
    let inside = canvas.boxed(area, scene.theme.border, vec![title]);
    let [before, after, order, back] =
        [Action::Row(-1), Action::Row(1), Action::Order, Action::Back].map(Action::key);
    let other = if rows.least_likely_first { "file order" } else { "least likely first" };
    canvas.caption(area, &format!("{before} {after} row · {order} {other} · {back} closes"));
    let Some((table, &case)) =
        rows.table.as_ref().and_then(|table| Some((table, table.order.get(rows.place)?)))
    else {
        canvas.write(inside, [scene.faint("Reading the rows…")]);
        return;
    };
    let mut facts = format!("  {} of {}", thousands(rows.place + 1), thousands(table.order.len()));
    if rows.least_likely_first {
        facts +=
            if table.is_approximate { ", least likely first (approximate)" } else { ", least likely first" };
    }
    if table.data.findings(case) != scene.bench.findings().typed() {
        facts += "  ·  the findings now differ";
    }
    canvas.write(inside, [Span::styled(table.data.case_name(case), scene.theme.accent), scene.faint(facts)]);
}
