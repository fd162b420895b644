//! What surrounds the panels: the header, banners, the line of findings or notices, and the hints.

mod banner;
mod docks;
mod header;
mod hints;
mod status;

use ratatui::prelude::Rect;

use self::banner::banners;
use self::header::header;
use self::hints::{hidden_panels, hint_row, hints};
use self::status::{engine_line, findings, notice_lines};
use super::arrange::{Arrangement, split_rows};
use super::canvas::{Canvas, columns};
use super::overlays::Overlay;
use super::scene::Scene;
use crate::workbench::Notice;

/// Draws it all, and returns the area left for the panels.
pub fn draw(
    canvas: &mut Canvas,
    scene: &Scene,
    arrangement: &Arrangement,
    notice: Option<&Notice>,
    overlay: Option<&Overlay>,
    shows_fit: bool,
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
    let why = engine_line(scene, inset(screen).width.into()).filter(|_| screen.height >= 20);
    let (rest, reason) = from_bottom(rest, usize::from(why.is_some()));
    canvas.write(inset(reason), why);
    let said = notice.map(|notice| notice_lines(scene, notice, inset(screen).width.into()));
    // On a short screen a step needs the row more than the findings do.
    let quiet = usize::from(screen.height >= 30 || scene.snapshot.stepping().is_none());
    let (mut body, status) = from_bottom(rest, said.as_ref().map_or(quiet, |lines| lines.len().clamp(1, 4)));
    for banner in banners(scene, usize::from(screen.width).saturating_sub(4)) {
        body = banner.draw(canvas, body);
    }
    body = docks::draw(canvas, scene, body, shows_fit);
    match said {
        Some(lines) => canvas.lines(inset(status), lines),
        None => {
            let room = hidden_panels(canvas, scene, arrangement, body, inset(status));
            findings(canvas, scene, room);
        }
    }
    body
}
