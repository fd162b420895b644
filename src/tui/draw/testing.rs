//! What the widgets' tests share.

use ratatui::prelude::{Buffer, Rect, Widget};

use super::Glyphs;

/// Numbers that no widget may choke on.
pub const AWKWARD: [f64; 8] = [0.0, 1.0, -1e308, 1e308, 5e-324, f64::NAN, f64::INFINITY, f64::NEG_INFINITY];

pub fn drawn(widget: impl Widget, width: u16, height: u16) -> Buffer {
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    widget.render(buffer.area, &mut buffer);
    buffer
}

pub fn lines(buffer: &Buffer) -> String {
    let rows = buffer.content.chunks(buffer.area.width.max(1).into());
    let rows = rows.map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned());
    rows.collect::<Vec<_>>().join("\n")
}

pub fn text(widget: impl Widget, width: u16, height: u16) -> String {
    lines(&drawn(widget, width, height))
}

/// Checks that a widget stays in its area, and that all that it draws has an ASCII form.
pub fn at_every_size(widget: impl Widget + Copy) {
    for (width, height) in [(0, 0), (0, 3), (3, 0), (1, 1), (2, 2), (1, 9), (5, 3), (14, 1), (14, 2), (31, 8)]
    {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width + 2, height + 2));
        let area = Rect::new(1, 1, width, height);
        widget.render(area, &mut buffer);
        let mut outside = buffer.area.positions().filter(|&position| !area.contains(position));
        assert!(outside.all(|position| buffer[position] == Default::default()), "{}", lines(&buffer));
        Glyphs::Ascii.apply(&mut buffer);
        assert!(lines(&buffer).is_ascii(), "{}", lines(&buffer));
    }
}
