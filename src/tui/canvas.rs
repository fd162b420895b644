//! A frame being drawn, which also collects what can be clicked and what needs computing.

use ratatui::prelude::{Buffer, Line, Modifier, Position, Rect, Span, Style, Widget};
use ratatui::widgets::{Block, BorderType, Clear};

use super::actions::Action;
use super::panels::Panel;
use super::theme::Theme;
use crate::infer::Site;
use crate::model::Var;
use crate::text::{clean, truncate, width};
use crate::workbench::Look;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Panel(Panel),
    Variable(Var),
    State(Var, usize),
    Bar(Var, usize),
    /// The plot of a variable across time.
    Track(Var),
    Site(Site),
    Fold(usize),
    /// The state after this many steps.
    Step(usize),
    Action(Action),
    /// A row of a menu or of a prompt's suggestions.
    Item(usize),
    Overlay,
}

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub targets: Vec<(Rect, Target)>,
    pub look: Look,
    pub cursor: Option<Position>,
    theme: &'a Theme,
}

/// A row of an area. It is empty if the area has no such row.
pub fn row(area: Rect, index: usize) -> Rect {
    rows(area, index, 1)
}

/// Those of `count` rows from `first` that lie in the area.
pub fn rows(area: Rect, first: usize, count: usize) -> Rect {
    let first = first.min(area.height.into()) as u16;
    Rect { y: area.y + first, height: count.min((area.height - first).into()) as u16, ..area }
}

/// Those of `count` columns from `first` that lie in the area.
pub fn columns(area: Rect, first: usize, count: usize) -> Rect {
    let first = first.min(area.width.into()) as u16;
    Rect { x: area.x + first, width: count.min((area.width - first).into()) as u16, ..area }
}

pub fn spans_width(spans: &[Span]) -> usize {
    spans.iter().map(|span| width(&span.content)).sum()
}

/// Breaks a paragraph between words.
pub fn wrap(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if width(line) + 1 + width(word) <= columns => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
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

/// The first row to show, moved as little as keeps `cursor` in view.
pub fn keep_in_view(top: usize, cursor: usize, height: usize) -> usize {
    top.min(cursor).max((cursor + 1).saturating_sub(height.max(1)))
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, theme: &'a Theme) -> Self {
        buffer.set_style(buffer.area, theme.palette.text);
        Canvas { buffer, targets: Vec::new(), look: Look::default(), cursor: None, theme }
    }

    /// Writes on the first row of an area, cleaned and cut with `…`. Returns the cells written.
    pub fn write<'s>(&mut self, area: Rect, spans: impl IntoIterator<Item = Span<'s>>) -> Rect {
        let spans: Vec<Span> = spans.into_iter().collect();
        let room = if area.is_empty() { 0 } else { usize::from(area.width) };
        let is_cut = spans_width(&spans) > room;
        let mut used = 0;
        for span in spans.iter().filter(|_| room > 0) {
            let is_last = is_cut && used + width(&span.content) >= room;
            let longer = is_last.then(|| format!("{}…", span.content));
            let text =
                longer.as_ref().map_or_else(|| clean(&span.content), |text| truncate(text, room - used));
            self.buffer.set_stringn(area.x + used as u16, area.y, &text, room - used, span.style);
            used = room.min(used + width(&text));
            if is_last {
                break;
            }
        }
        row(columns(area, 0, used), 0)
    }

    /// Writes against the right edge, and returns what is left of the area.
    pub fn write_right(&mut self, area: Rect, spans: Vec<Span>) -> Rect {
        let start = usize::from(area.width).saturating_sub(spans_width(&spans));
        self.write(columns(area, start, usize::MAX), spans);
        columns(area, 0, start.saturating_sub(1))
    }

    /// A remark in the middle of an area that has nothing else to show.
    pub fn remark(&mut self, area: Rect, text: &str) {
        let lines = wrap(text, usize::from(area.width).min(64));
        let top = usize::from(area.height).saturating_sub(lines.len()) / 2;
        for (index, line) in lines.into_iter().enumerate() {
            let left = usize::from(area.width).saturating_sub(width(&line)) / 2;
            let place = columns(row(area, top + index), left, usize::MAX);
            self.write(place, [Span::styled(line, self.theme.palette.axis)]);
        }
    }

    /// Marks the selection, and keeps the colours of its text.
    pub fn highlight(&mut self, area: Rect) {
        self.buffer.set_style(area, Style { fg: None, ..self.theme.palette.selected });
    }

    /// Draws a line down the left of an area, and returns what lies to its right.
    pub fn rule(&mut self, area: Rect) -> Rect {
        for index in 0..area.height.into() {
            self.write(columns(row(area, index), 1, 1), [Span::styled("│", self.theme.border)]);
        }
        columns(area, 3, usize::MAX)
    }

    pub fn target(&mut self, area: Rect, target: Target) {
        self.targets.push((area, target));
    }

    /// Draws a titled border, and returns the inside less a column on each side.
    pub fn boxed(&mut self, area: Rect, border: Style, title: Vec<Span>) -> Rect {
        Block::bordered().border_type(BorderType::Rounded).border_style(border).render(area, self.buffer);
        let inside = columns(area, 2, usize::from(area.width).saturating_sub(4));
        let plain = self.plain();
        let title = title.into_iter().map(|span| Span::styled(span.content, plain.patch(span.style)));
        let padded = [Span::raw(" ")].into_iter().chain(title).chain([Span::raw(" ")]);
        self.write(columns(area, 1, usize::from(area.width).saturating_sub(2)), padded);
        rows(inside, 1, usize::from(area.height).saturating_sub(2))
    }

    /// Writes in the lower border of a box, on the right.
    pub fn caption(&mut self, area: Rect, text: &str) {
        let border = row(area, usize::from(area.height).max(2) - 1);
        let place = columns(border, 2, usize::from(area.width).saturating_sub(4));
        if !text.is_empty() {
            self.write_right(
                place,
                vec![Span::styled(format!(" {text} "), self.plain().patch(self.theme.palette.axis))],
            );
        }
    }

    /// Thickens the part of a box's right border that stands for what is in view.
    pub fn scrollbar(&mut self, area: Rect, top: usize, shown: usize, total: usize) {
        let track = usize::from(area.height).saturating_sub(2);
        if total <= shown || track == 0 {
            return;
        }
        let length = (track * shown / total).max(1);
        let start =
            ((track - length) as f64 * (top as f64 / (total - shown) as f64).min(1.0)).round() as usize;
        let border = columns(area, usize::from(area.width).saturating_sub(1), 1);
        for index in start..start + length {
            self.write(row(border, index + 1), [Span::styled("┃", self.theme.palette.axis)]);
        }
    }

    /// Wipes an area for an overlay, and draws its box.
    pub fn pop_up(&mut self, area: Rect, title: &str) -> Rect {
        Clear.render(area, self.buffer);
        self.buffer.set_style(area, self.theme.palette.text);
        // Half of a wide character would spill into the box.
        for y in (area.top()..area.bottom()).filter(|_| area.x > 0) {
            if let Some(cell) = self.buffer.cell_mut((area.x - 1, y)).filter(|cell| width(cell.symbol()) > 1)
            {
                cell.set_char(' ');
            }
        }
        self.target(area, Target::Overlay);
        self.boxed(area, self.theme.focus, vec![Span::styled(title, self.theme.title)])
    }

    /// Ordinary text, whatever was in the cell before.
    fn plain(&self) -> Style {
        Style { add_modifier: Modifier::empty(), sub_modifier: Modifier::all(), ..self.theme.palette.text }
    }

    pub fn lines(&mut self, area: Rect, lines: impl IntoIterator<Item = Line<'static>>) {
        for (index, line) in lines.into_iter().take(area.height.into()).enumerate() {
            self.write(row(area, index), line.spans);
        }
    }
}
