//! The Marginals panel in time: each variable across the slices, under a cursor that they share.

use ratatui::prelude::{Position, Rect, Widget};

use super::reading::Reading;
use super::{Pane, detail};
use crate::model::{Model, Var};
use crate::text::{thousands, width};
use crate::tui::arrange::split_rows;
use crate::tui::canvas::{Canvas, Target, columns, row, rows};
use crate::tui::draw::{BandPlot, Ribbon, Slices};
use crate::tui::scene::Scene;

/// A longer series opens on this many slices around the cursor.
const FIRST_SPAN: usize = 120;
const LEAST_SPAN: usize = 10;
/// The rows of a variable, with its heading and its axis.
const BLOCK: (usize, usize) = (7, 18);
/// From this height a zoomed variable has its marginal at the cursor below it.
const TALL: usize = 26;

pub struct Across {
    /// The first variable of the template that is in view.
    top: Var,
    /// The selection that was last brought into view, with the height then.
    revealed: Option<(Var, usize)>,
    span: usize,
}

enum Figure<'a> {
    Band(BandPlot<'a>),
    Ribbon(Ribbon<'a>),
}

impl Default for Across {
    fn default() -> Self {
        Across { top: 0, revealed: None, span: FIRST_SPAN }
    }
}

impl Across {
    /// How many slices are in view.
    pub fn span(&self, model: &Model) -> usize {
        self.span.min(model.slices().unwrap_or(0))
    }

    pub fn widen(&mut self, model: &Model, wider: bool) {
        self.span = if wider { self.span(model) * 4 } else { self.span(model) / 4 }.max(LEAST_SPAN);
    }

    pub fn scroll(&mut self, by: isize) {
        self.top = self.top.saturating_add_signed(by.signum());
    }

    /// The variable so many places down the list, in the cursor's slice.
    pub fn step(scene: &Scene, by: isize) -> Option<Var> {
        let first = scene.model.in_template(scene.var()?).0.saturating_add_signed(by);
        Some(scene.in_slice(first.min(scene.model.slice(1).end - 1), scene.slice()))
    }

    /// The variable under the mouse, in a plot that was drawn in `area`.
    pub fn hit(&self, scene: &Scene, var: Var, area: Rect, mouse: Position) -> Option<Var> {
        let slice = match self.figure(scene, var)? {
            Figure::Band(band) => band.hit(area, mouse),
            Figure::Ribbon(ribbon) => ribbon.hit(area, mouse),
        };
        Some(scene.in_slice(var, slice? + 1))
    }

    pub fn draw(
        &mut self,
        canvas: &mut Canvas,
        scene: &Scene,
        pane: Pane,
        area: Rect,
        form: (bool, Option<usize>),
    ) {
        let (selected, (compact, magnified)) = (scene.selection.var, form);
        let (reading, height) = (Reading::new(scene, selected), usize::from(area.height));
        if !pane.zoomed {
            self.list(canvas, scene, pane, area, compact);
        } else if compact || scene.model.place(selected).slice.is_none() {
            detail::draw(canvas, &reading, area, magnified);
        } else if height < TALL {
            self.block(canvas, scene, selected, area);
        } else {
            let below = match scene.model.state_count(selected) {
                0 => height / 2,
                states => (states + 4).min(height / 2),
            };
            let (top, bottom) = split_rows(area, height - below);
            self.plot(canvas, scene, selected, top);
            detail::draw(canvas, &reading, bottom, magnified);
        }
        canvas.caption(pane.area, &caption(scene, area.width.into()));
    }

    fn list(&mut self, canvas: &mut Canvas, scene: &Scene, pane: Pane, area: Rect, compact: bool) {
        let (model, height) = (scene.model, usize::from(area.height));
        let (count, selected) = (model.slice(1).end, model.in_template(scene.selection.var).0);
        let room = height.saturating_sub(model.constants().len().min(3));
        let tall = (room / (room / BLOCK.0).clamp(1, model.slice_width().max(1))).min(BLOCK.1).max(1);
        let lines = |first: Var| match model.state_count(first) {
            _ if compact || model.constants().contains(&first) => 1,
            0 => tall,
            states => tall.min(3 + 3 * states),
        };
        // The top from which a variable is the last to fit.
        let ending_at = |last: Var| {
            let mut used = lines(last);
            let fits = |first: &Var| {
                used += lines(*first);
                used <= height
            };
            (0..last).rev().take_while(fits).last().unwrap_or(last)
        };
        if self.revealed.replace((selected, height)) != Some((selected, height)) {
            self.top = self.top.clamp(ending_at(selected), selected);
        }
        self.top = self.top.min(ending_at(count - 1));
        let (mut y, mut shown) = (0, 0);
        for first in self.top..count {
            if y >= height {
                break;
            }
            self.block(canvas, scene, scene.in_slice(first, scene.slice()), rows(area, y, lines(first)));
            y += lines(first);
            shown += usize::from(y <= height);
        }
        canvas.scrollbar(pane.area, self.top, shown, count);
    }

    fn block(&self, canvas: &mut Canvas, scene: &Scene, var: Var, area: Rect) {
        Reading::new(scene, var).heading(canvas, row(area, 0), false);
        if area.height > 3 {
            self.plot(canvas, scene, var, rows(area, 1, usize::MAX));
        }
    }

    fn plot(&self, canvas: &mut Canvas, scene: &Scene, var: Var, area: Rect) {
        let area = columns(area, 1, usize::MAX);
        canvas.target(area, Target::Track(var));
        match self.figure(scene, var) {
            Some(Figure::Band(band)) => band.render(area, canvas.buffer),
            Some(Figure::Ribbon(ribbon)) => ribbon.render(area, canvas.buffer),
            None => {}
        }
    }

    fn figure<'a>(&self, scene: &Scene<'a>, var: Var) -> Option<Figure<'a>> {
        let (track, palette) = (scene.track(var)?, &scene.theme.palette);
        let slices = Slices {
            cursor: Some(scene.slice() - 1),
            span: Some(self.span),
            forecast: Some(scene.bench.document().rows).filter(|&rows| rows > 0),
        };
        Some(match scene.model.states(var) {
            Some(states) => {
                Figure::Ribbon(Ribbon { states, probabilities: &track.probabilities, slices, palette })
            }
            None => Figure::Band(BandPlot {
                moments: &track.moments,
                baseline: &track.baseline,
                observations: &track.observations,
                slices,
                palette,
            }),
        })
    }
}

/// The key to the selection's plot, and the cursor's place.
fn caption(scene: &Scene, room: usize) -> String {
    let (model, track) = (scene.model, scene.track(scene.selection.var));
    let name = |&gauge: &Var| model.node(gauge).scalar_name(model.place(gauge).component);
    let mut parts: Vec<String> = track
        .iter()
        .flat_map(|track| track.gauges.first())
        .map(|gauge| format!("• {}", name(gauge)))
        .collect();
    if track.is_some_and(|track| !track.moments.is_empty()) {
        parts.push(match &scene.snapshot.baseline {
            Some(baseline) => format!("dotted: {}", baseline.label()),
            None => "band ±2 sd".to_owned(),
        });
    }
    let rows = scene.bench.document().rows;
    let noun = if (1..scene.slice()).contains(&rows) { "forecast" } else { "slice" };
    parts.push(format!("{noun} {} of {}", thousands(scene.slice()), thousands(model.slices().unwrap_or(0))));
    let fitting =
        (0..parts.len()).map(|first| parts[first..].join("  ")).find(|text| width(text) + 3 <= room);
    fitting.unwrap_or_default()
}
