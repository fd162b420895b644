//! A joint distribution: the density of two continuous variables, or a row for each configuration.

use ratatui::prelude::{Rect, Widget};

use crate::infer::{Cell, Joint};
use crate::model::Var;
use crate::text::{mean_sd, percent};
use crate::tui::arrange::{centred, split_columns, split_rows};
use crate::tui::canvas::{Canvas, row, rows};
use crate::tui::draw::{Bar, Histogram, JointPlot, Surface};
use crate::tui::plots::JointFigure;
use crate::tui::scene::Scene;

/// The rows of a configuration that has a histogram.
const PLOT_ROWS: usize = 4;

pub struct JointView {
    pub vars: Vec<Var>,
    /// The first configuration in view.
    pub top: usize,
}

impl JointView {
    pub fn draw(&mut self, canvas: &mut Canvas, scene: &Scene, body: Rect) {
        canvas.look.joint = Some(self.vars.clone());
        let title = format!("Joint distribution of {}", scene.names(&self.vars));
        let (figure, reason) = match scene.snapshot.joint.as_ref().filter(|joint| joint.0 == self.vars) {
            Some((_, Ok(_))) => (scene.plots.joint.as_deref(), "Computing…"),
            Some((_, Err(reason))) => (None, reason.as_str()),
            None if scene.bench.is_busy() || scene.snapshot.method.is_some() => (None, "Computing…"),
            None => (None, "The findings have no answer."),
        };
        let Some(figure) = figure else {
            let inside = canvas.pop_up(centred(body, 68, 9), &title);
            return canvas.remark(inside, reason);
        };
        let lines = figure.joint.cells.len() * if figure.profiles.is_empty() { 1 } else { PLOT_ROWS };
        let height = if figure.surface.is_some() { 44 } else { lines + 3 };
        let wanted = if figure.surface.is_some() { 128 } else { 64 + 12 * self.vars.len() };
        let area = centred(body, if wanted + 12 > body.width.into() { usize::MAX } else { wanted }, height);
        let inside = canvas.pop_up(area, &title);
        match &figure.surface {
            Some(surface) => density(canvas, scene, &figure.joint, surface, inside),
            None => self.table(canvas, scene, figure, area, inside),
        }
    }

    fn table(&mut self, canvas: &mut Canvas, scene: &Scene, figure: &JointFigure, area: Rect, inside: Rect) {
        let (joint, palette) = (&figure.joint, &scene.theme.palette);
        let pitch = if figure.profiles.is_empty() { 1 } else { PLOT_ROWS };
        let shown = (usize::from(inside.height).saturating_sub(1) / pitch).max(1);
        self.top = self.top.min(joint.cells.len().saturating_sub(shown));
        let cells = joint.cells.iter().skip(self.top).take(shown);
        let names = |vars: &[Var]| vars.iter().map(|&var| scene.model.name(var)).collect::<Vec<_>>();
        let heading =
            [names(&joint.discrete), vec!["probability".to_owned()], names(&joint.continuous)].concat();
        let heading: Vec<&str> = heading.iter().map(String::as_str).collect();
        let mut lines = scene.table(&heading, cells.clone().map(|cell| words(scene, joint, cell)).collect());
        let (text, pictures) = split_columns(inside, lines[0].width() + 2);
        canvas.write(text, lines.remove(0).spans);
        for (index, (line, cell)) in lines.into_iter().zip(cells).enumerate() {
            canvas.write(row(text, 1 + index * pitch), line.spans);
            let place = rows(pictures, 1 + index * pitch, pitch);
            match figure.profiles.get(self.top + index) {
                Some(_) if cell.probability == 0.0 => {}
                Some(profile) => {
                    Histogram { range: figure.range, ..Histogram::new(profile, palette) }
                        .render(place, canvas.buffer);
                }
                None => {
                    let bar = Bar {
                        value: cell.probability / figure.likeliest,
                        baseline: None,
                        style: palette.bar,
                    };
                    canvas.write(place, bar.spans(place.width.into(), palette));
                }
            }
        }
        canvas.scrollbar(area, self.top, shown, joint.cells.len());
    }
}

/// A configuration's states, its probability, and the moments given it.
fn words(scene: &Scene, joint: &Joint, cell: &Cell) -> Vec<String> {
    let state =
        |(&var, &state): (&Var, &usize)| scene.model.states(var).map_or("", |names| &names[state]).to_owned();
    let moments = |k: usize| match cell.probability > 0.0 {
        true => mean_sd(cell.mean[k], cell.covariance[(k, k)].sqrt()),
        false => String::new(),
    };
    let states = joint.discrete.iter().zip(&cell.states).map(state);
    states.chain([percent(cell.probability)]).chain((0..joint.continuous.len()).map(moments)).collect()
}

fn density(canvas: &mut Canvas, scene: &Scene, joint: &Joint, surface: &Surface, area: Rect) {
    let names = [0, 1].map(|axis| scene.model.name(joint.continuous[axis]));
    let (top, plot) = split_rows(area, 1);
    if let [cell] = &joint.cells[..] {
        let sd = [0, 1].map(|axis| cell.covariance[(axis, axis)].sqrt());
        let mut facts =
            [0, 1].map(|axis| format!("{} {}", names[axis], mean_sd(cell.mean[axis], sd[axis]))).to_vec();
        let correlation = cell.covariance[(0, 1)] / sd[0] / sd[1];
        facts.extend(correlation.is_finite().then(|| format!("correlation {correlation:.3}")));
        canvas.write(top, [scene.faint(facts.join("  ·  "))]);
    }
    JointPlot { surface, names: [&names[0], &names[1]], palette: &scene.theme.palette }
        .render(plot, canvas.buffer);
}
