//! Signed effects as bars either side of an axis.

use ratatui::prelude::{Buffer, Position, Rect, Widget};

use super::pen::{Pen, columns};
use super::{Bar, Palette};
use crate::text;

/// A row for each label and effect, in the order given: rank them by size. It pages to show the selected row.
#[derive(Clone, Copy, Debug)]
pub struct Tornado<'a> {
    pub rows: &'a [(String, f64)],
    pub selected: Option<usize>,
    pub palette: &'a Palette,
}

impl Tornado<'_> {
    /// The row under the mouse, when drawn in `area`.
    pub fn hit(&self, area: Rect, mouse: Position) -> Option<usize> {
        let row =
            area.contains(mouse).then(|| self.first(area.height.into()) + usize::from(mouse.y - area.y));
        row.filter(|&row| row < self.rows.len())
    }

    fn first(&self, height: usize) -> usize {
        self.selected.unwrap_or(0).min(self.rows.len().saturating_sub(1)) / height * height
    }

    /// A bar that is `share` of `reach` columns long, to the left of `axis` if negative.
    fn draw_bar(&self, axis: i32, y: i32, share: f64, reach: i32, pen: &mut Pen) {
        pen.put(axis, y, '│', self.palette.axis);
        if share > 0.0 {
            let bar = Bar { value: share, baseline: None, style: self.palette.positive };
            bar.spans(reach as usize, self.palette)
                .iter()
                .for_each(|span| _ = pen.text(axis + 1, y, &span.content, span.style));
        } else if share < 0.0 && reach > 0 {
            let halves = (-share.max(-1.0) * f64::from(2 * reach)).round() as i32;
            let tip = [if halves == 0 { "▕" } else { "" }, "▐"][halves as usize % 2];
            let bar = tip.to_owned() + &"█".repeat(halves as usize / 2);
            pen.text(axis - columns(&bar), y, &bar, self.palette.negative);
        }
    }
}

impl Widget for Tornado<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let Some(mut pen) = Pen::new(area, buffer) else { return };
        let (first, height) = (self.first(pen.height() as usize), pen.height() as usize);
        let page = &self.rows[first..self.rows.len().min(first + height)];
        let number =
            |effect: f64| format!("{}{}", if effect > 0.0 { "+" } else { "" }, text::significant(effect, 3));
        let numbers = page.iter().map(|row| columns(&number(row.1))).max().unwrap_or(0);
        let labels = page
            .iter()
            .map(|row| columns(&row.0) + 2)
            .max()
            .unwrap_or(0)
            .min((pen.width() - numbers) * 3 / 5);
        let finite = self.rows.iter().map(|row| row.1).filter(|effect| effect.is_finite());
        let (least, most) = finite.fold((0.0f64, 0.0f64), |(least, most), x| (least.min(x), most.max(x)));
        // Each side is as wide as its longest bar needs.
        let start = labels + numbers + 3;
        let room = (pen.width() - start - 1).max(0);
        let left = (f64::from(room) * (least / (least - most))).round() as i32;
        for ((y, index), (label, effect)) in (0..).zip(first..).zip(page) {
            let (mark, style) = match Some(index) == self.selected {
                true => ('▸', self.palette.text.patch(self.palette.selected)),
                false => (' ', self.palette.text),
            };
            pen.text(0, y, &text::fit(&format!("{mark} {label}"), labels.max(0) as usize), style);
            pen.text(labels, y, &text::pad_left(&number(*effect), numbers as usize + 2), style);
            let (share, reach) =
                if *effect < 0.0 { (-effect / least, left) } else { (effect / most, room - left) };
            self.draw_bar(start + left, y, share, reach, &mut pen);
        }
    }
}
