//! The help, written from the table of actions.

use ratatui::prelude::{Line, Span};

use crate::text::{fit, pad};
use crate::tui::actions::{Entry, GROUPS};
use crate::tui::canvas::spans_width;
use crate::tui::scene::Scene;

const KEYS: usize = 14;
const MEANING: usize = 38;
const USAGE: usize = 23;
const GUTTER: usize = 4;

const FORMS: [(&str, &str); 6] = [
    ("W=industrial", "A state; W!=household is any other"),
    ("age=old|adult", "One of several states"),
    ("B~0.2,0.9", "A likelihood for each state"),
    ("L=1.1  0<D<2", "A value, or an interval"),
    ("click", "Select; on a bar, observe or retract"),
    ("wheel, drag", "Scroll; pan the network"),
];

type Row = Vec<Span<'static>>;

/// The groups in as many columns as fit, with each action's command where there is room for it.
pub fn lines(scene: &Scene, room: usize) -> Vec<Line<'static>> {
    let fitting = |column: usize| (room + GUTTER) / (column + GUTTER);
    let with_usage = fitting(KEYS + MEANING + USAGE) >= fitting(KEYS + MEANING).min(2);
    let width = KEYS + MEANING + if with_usage { USAGE } else { 0 };
    // Each group goes under the column that is shortest so far, so the first ones are at the top.
    let mut columns = vec![Vec::new(); fitting(width).clamp(1, 3)];
    for group in groups(scene, with_usage) {
        if let Some(shortest) = columns.iter_mut().min_by_key(|column| column.len()) {
            shortest.extend(group);
        }
    }
    let line = |index: usize| {
        let mut spans = Vec::new();
        for (place, cells) in
            columns.iter().enumerate().filter_map(|(place, rows)| Some((place, rows.get(index)?)))
        {
            spans.push(Span::raw(" ".repeat((place * (width + GUTTER)).saturating_sub(spans_width(&spans)))));
            spans.extend(cells.iter().cloned());
        }
        Line::from(spans)
    };
    (0..columns.iter().map(Vec::len).max().unwrap_or(1) - 1).map(line).collect()
}

/// Each with its heading, and a blank row after it.
fn groups(scene: &Scene, with_usage: bool) -> Vec<Vec<Row>> {
    let group = |name: &str, rows: Vec<Row>| {
        [vec![vec![Span::styled(name.to_owned(), scene.theme.accent)]], rows, vec![Vec::new()]].concat()
    };
    let row = |keys: &str, meaning: &str| {
        vec![Span::styled(fit(keys, KEYS), scene.theme.key), Span::raw(pad(meaning, MEANING))]
    };
    let action = |entry: &Entry| {
        let keys = entry.keys().collect::<Vec<_>>().join(" ");
        let command = format!(
            ":{}",
            if entry.usage.len() + 1 < KEYS { entry.usage } else { entry.command().unwrap_or("") }
        );
        let mut spans = row(if keys.is_empty() { &command } else { &keys }, entry.help);
        spans.extend(
            (with_usage && entry.command().is_some()).then(|| scene.faint(format!(":{}", entry.usage))),
        );
        spans
    };
    let mut groups: Vec<_> =
        GROUPS.iter().map(|(name, all)| group(name, all.iter().map(action).collect())).collect();
    groups.insert(
        3,
        group("Writing findings, and the mouse", FORMS.map(|(form, meaning)| row(form, meaning)).into()),
    );
    groups
}
