//! CG potentials as one table with a row for each configuration.
//!
//! The parts of a step are matched row by row, so that before × message = after reads across.
//! Only the rows in view are computed.

use ratatui::prelude::{Line, Span, Style};
use unicode_segmentation::UnicodeSegmentation;

use super::notation::{Notation, Written, signature};
use super::potential::Part;
use crate::infer::{CgView, PotentialView};
use crate::model::Var;
use crate::text::{fit, pad, pad_left, width};
use crate::tui::draw::Bar;
use crate::tui::scene::Scene;

/// Columns are sized from this many rows, so that they stay put while scrolling.
const SAMPLE: usize = 16;
/// The column of `before`, `message` and `after` when they are stacked.
const LABELS: usize = 8;

pub struct CgTable<'a> {
    scene: &'a Scene<'a>,
    parts: &'a [Part<'a>],
    notation: Notation,
    /// The part with the most rows, which lists the configurations.
    driver: &'a CgView,
    state_widths: Vec<usize>,
    /// For each part, the widths of its weights and of its lines.
    widths: Vec<(usize, usize)>,
    /// Whether the parts of a row lie one under another, for lack of width.
    stacked: bool,
    room: usize,
}

fn cg<'a>(part: &Part<'a>) -> Option<&'a CgView> {
    if let PotentialView::Cg(view) = part.1 { Some(view) } else { None }
}

impl<'a> CgTable<'a> {
    pub fn new(scene: &'a Scene<'a>, parts: &'a [Part<'a>], notation: Notation, room: usize) -> Option<Self> {
        let driver = parts.iter().filter_map(cg).max_by_key(|view| (view.rows(), view.discrete.len()))?;
        let least = if driver.rows() > SAMPLE { 9 } else { 1 };
        let (state_widths, widths) = (Vec::new(), vec![(least, 0); parts.len()]);
        let mut table =
            CgTable { scene, parts, notation, driver, state_widths, widths, stacked: false, room };
        let sample = if table.row_lines() > SAMPLE { 1 } else { SAMPLE };
        for index in (0..driver.rows()).step_by((driver.rows() / SAMPLE) | 1).take(sample) {
            for (part, written) in table.row(index).1.iter().enumerate() {
                let (weight, lines) = &mut table.widths[part];
                *weight = width(&written.weight).max(*weight);
                *lines = written.lines.iter().map(|line| width(line)).fold(*lines, usize::max);
            }
        }
        let across: usize = (0..parts.len()).map(|part| table.part_width(part) + 1).sum();
        table.stacked =
            parts.len() > 1 && across + table.fitted_states(0, 6).iter().sum::<usize>() > room + 1;
        let (weight, lines) = table.common_widths();
        // Equations too long to fit anyway are scrolled to, and leave the states their room.
        let needed = match parts.len() {
            1 => weight + lines.min(room / 2) + 4,
            _ if table.stacked => LABELS + weight + lines.min(room / 2) + 4,
            _ => across,
        };
        table.state_widths =
            table.fitted_states(room.saturating_sub(needed), if table.stacked { 4 } else { 6 });
        Some(table)
    }

    pub fn rows(&self) -> usize {
        self.driver.rows()
    }

    pub fn lines(&self) -> usize {
        self.rows() * self.row_lines()
    }

    pub fn row_at(&self, line: usize) -> usize {
        line / self.row_lines()
    }

    /// The signatures, and the names of the columns.
    pub fn heading(&self) -> Vec<Line<'static>> {
        let scene = self.scene;
        let name = |(&var, &columns): (&Var, &usize)| {
            Span::styled(pad(&ending(&scene.model.name(var), columns - 1), columns), scene.var_style(var))
        };
        let mut below: Vec<Span> = self.driver.discrete.iter().zip(&self.state_widths).map(name).collect();
        let (weight, lines) = self.notation.headings();
        let headings = |(weight_width, lines_width): (usize, usize)| {
            format!(" {}  {}", pad_left(weight, weight_width), if lines_width > 0 { lines } else { "" })
        };
        let mut above = Vec::new();
        if self.stacked || self.parts.len() == 1 {
            for (part, (name, _)) in self.parts.iter().enumerate() {
                above
                    .extend((!name.is_empty()).then(|| Span::styled(format!("{name} "), scene.theme.accent)));
                above.push(Span::styled(self.domain(part) + "   ", scene.theme.title));
            }
            below.push(
                scene.faint(
                    " ".repeat(if self.stacked { LABELS } else { 0 }) + &headings(self.common_widths()),
                ),
            );
        } else {
            above.push(Span::raw(" ".repeat(self.state_widths.iter().sum())));
            for (part, (name, _)) in self.parts.iter().enumerate() {
                let columns =
                    self.part_width(part) + if part + 1 == self.parts.len() { self.room } else { 0 };
                let domain =
                    Span::styled(fit(&self.domain(part), columns - name.len() - 3) + " ", scene.theme.title);
                above.extend([
                    self.rule(part),
                    Span::styled(format!(" {name} "), scene.theme.accent),
                    domain,
                ]);
                below.extend([
                    self.rule(part),
                    scene.faint(fit(headings(self.widths[part]).trim_end(), columns)),
                ]);
            }
        }
        [above, below].map(trimmed).into()
    }

    pub fn body(&self, top: usize, height: usize) -> Vec<Line<'static>> {
        let rows = (self.row_at(top)..self.rows()).flat_map(|index| self.row_text(index));
        rows.skip(top % self.row_lines()).take(height).collect()
    }

    fn row_text(&self, index: usize) -> Vec<Line<'static>> {
        let (scene, (states, written)) = (self.scene, self.row(index));
        let label = |((&var, state), &columns): ((&Var, usize), &usize)| {
            let name = scene.model.states(var).map_or("", |names| &names[state]);
            let is_selected = (var, state) == (scene.selection.var, scene.selection.state);
            Span::styled(
                fit(name, columns - 1) + " ",
                if is_selected { scene.theme.title } else { Style::new() },
            )
        };
        let margin = vec![Span::raw(" ".repeat(self.state_widths.iter().sum()))];
        let mut lines = vec![margin; self.row_lines()];
        lines[0] = self.driver.discrete.iter().zip(states).zip(&self.state_widths).map(label).collect();
        let mut first = 0;
        for (part, (name, _)) in self.parts.iter().enumerate() {
            let count = if self.stacked { self.part_lines(part) } else { lines.len() };
            for (line, spans) in lines[first..first + count].iter_mut().enumerate() {
                if self.stacked {
                    spans.push(scene.faint(pad(if line == 0 { name } else { "" }, LABELS)));
                } else if self.parts.len() > 1 {
                    spans.push(self.rule(part));
                }
                spans.extend(self.cell(&written, part, line));
            }
            first += if self.stacked { count } else { 0 };
        }
        if self.parts.len() == 1 && self.driver.head.is_empty() {
            let spare = self.room.saturating_sub(lines[0].iter().map(Span::width).sum());
            let bar = Bar {
                value: self.driver.row(index).ln_p.exp(),
                baseline: None,
                style: scene.theme.palette.bar,
            };
            lines[0].extend(bar.spans(spare.min(24), &scene.theme.palette));
        }
        lines.into_iter().map(trimmed).collect()
    }

    /// One line of one part. In the last part of a step, `*` marks what differs from the first.
    fn cell(&self, written: &[Written], part: usize, line: usize) -> [Span<'static>; 2] {
        let (own, before, is_last) = (&written[part], &written[0], part + 1 == written.len());
        let (weight_width, _) = if self.stacked { self.common_widths() } else { self.widths[part] };
        let is_zero = own.weight == "0" && self.notation != Notation::Canonical;
        let plain = if is_zero { self.scene.theme.palette.dimmed } else { Style::new() };
        let marked =
            |differs: bool| if is_last && differs { ("*", self.scene.theme.changed) } else { (" ", plain) };
        let (mark, style) = marked(line == 0 && own.weight != before.weight);
        let weight = pad_left(if line == 0 { &own.weight } else { "" }, weight_width);
        let weight = Span::styled(format!(" {weight}{mark}"), style);
        let text = own.lines.get(line);
        let (mark, style) = marked(text.is_some_and(|text| !before.lines.contains(text)));
        let text = text.map_or(String::new(), |text| format!(" {text}{}", mark.trim()));
        let room = self.part_width(part).saturating_sub(weight.width());
        [weight, Span::styled(if self.stacked || is_last { text } else { fit(&text, room) }, style)]
    }

    /// The states of a row of the driver, and what each part holds for them.
    fn row(&self, index: usize) -> (Vec<usize>, Vec<Written>) {
        let states = self.driver.row(index).states;
        let state_of = |var: Var| {
            let listed = self.driver.discrete.iter().position(|&listed| listed == var).map(|at| states[at]);
            listed.or_else(|| Some(self.scene.bench.findings().on(var)?.value()?.state()))
        };
        let write = |part: &Part| {
            let view = cg(part)?;
            Some(self.notation.write(self.scene.model, view, &view.row(view.find(state_of)?)))
        };
        let absent = || Written { weight: "–".to_owned(), lines: Vec::new() };
        let written = self.parts.iter().map(|part| write(part).unwrap_or_else(absent)).collect();
        (states, written)
    }

    fn domain(&self, part: usize) -> String {
        cg(&self.parts[part]).map_or_else(|| "empty".to_owned(), |view| signature(self.scene.model, view))
    }

    fn part_lines(&self, part: usize) -> usize {
        cg(&self.parts[part]).map_or(1, |view| self.notation.lines(view))
    }

    fn row_lines(&self) -> usize {
        let each = (0..self.parts.len()).map(|part| self.part_lines(part));
        if self.stacked { each.sum() } else { each.max().unwrap_or(1) }
    }

    /// Wide enough for its numbers and, beside other parts, for a short signature.
    fn part_width(&self, part: usize) -> usize {
        let ((weight, lines), name) = (self.widths[part], self.parts[part].0);
        let short = if self.driver.head.is_empty() { 8 } else { 16 };
        let title = if name.is_empty() { 0 } else { name.len() + 3 + width(&self.domain(part)).min(short) };
        title.max(weight + 2 + if lines > 0 { lines + 2 } else { 0 })
    }

    fn common_widths(&self) -> (usize, usize) {
        self.widths.iter().fold((0, 0), |all, part| (all.0.max(part.0), all.1.max(part.1)))
    }

    /// The widths of the state columns with a space after each, the widest cut first to fit `room`.
    fn fitted_states(&self, room: usize, least: usize) -> Vec<usize> {
        let model = self.scene.model;
        let natural = |&var: &Var| {
            let states = model.states(var).unwrap_or_default().iter().map(|state| width(state));
            states.fold(width(&model.name(var)), usize::max) + 2
        };
        let widths: Vec<usize> = self.driver.discrete.iter().map(natural).collect();
        let capped = |cap: usize| widths.iter().map(move |columns| cap.min(*columns));
        capped((least..=40).rev().find(|&cap| capped(cap).sum::<usize>() <= room).unwrap_or(least)).collect()
    }

    fn rule(&self, part: usize) -> Span<'static> {
        Span::styled(
            if part == 0 && self.state_widths.is_empty() { "" } else { "│" },
            self.scene.theme.border,
        )
    }
}

/// The end of a name, which is where the variables of one clique tend to differ.
fn ending(name: &str, columns: usize) -> String {
    if width(name) <= columns {
        return name.to_owned();
    }
    let mut tails = name.grapheme_indices(true).map(|(at, _)| &name[at..]);
    format!("…{}", tails.find(|tail| width(tail) < columns).unwrap_or_default())
}

/// Without the spaces at its end, which would count as text that does not fit.
fn trimmed(mut spans: Vec<Span<'static>>) -> Line<'static> {
    while spans.pop_if(|span| span.content.trim_end().is_empty()).is_some() {}
    if let Some(last) = spans.last_mut() {
        last.content = last.content.trim_end().to_owned().into();
    }
    spans.into()
}
