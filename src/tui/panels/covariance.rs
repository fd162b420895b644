//! A vector's covariance matrix, and the ellipse of two of its components.

use ratatui::prelude::{Rect, Widget};

use crate::infer::Cell;
use crate::model::{Kind, Var};
use crate::text::significant;
use crate::tui::arrange::{split_columns, split_rows};
use crate::tui::canvas::Canvas;
use crate::tui::draw::{Ellipse, Spread};
use crate::tui::scene::Scene;

/// The columns that an ellipse needs beside the matrix.
const ELLIPSE: usize = 26;

pub fn draw(canvas: &mut Canvas, scene: &Scene, var: Var, area: Rect) {
    let (model, vars) = (scene.model, Vec::from_iter(scene.whole_node(var)));
    let (node, component) = (model.node(var), model.place(var).component);
    let Kind::Vector { components } = &node.kind else {
        return canvas
            .remark(area, &format!("{} is no vector; :joint A,B draws any two variables.", node.name));
    };
    // While the cursor moves, that of the last slice stays, dimmed, so that nothing blinks.
    let in_template = |vars: &[Var]| vars.iter().map(|&var| model.in_template(var).0).collect::<Vec<_>>();
    let is_alike =
        |own: &[Var]| own.iter().all(|&var| var < model.len()) && in_template(own) == in_template(&vars);
    let found = scene.snapshot.joint.as_ref().filter(|joint| is_alike(&joint.0));
    let is_stale = found.is_some_and(|joint| joint.0 != vars);
    canvas.look.joint = Some(vars);
    let cell = match found.map(|joint| &joint.1) {
        Some(Ok(joint)) => &joint.cells[0],
        Some(Err(reason)) => return canvas.remark(area, &format!("No covariance: {reason}.")),
        None if scene.snapshot.method.is_some() => return,
        None => return canvas.remark(area, super::absence(scene)),
    };
    let heading: Vec<&str> = ["", "mean"].into_iter().chain(components.iter().map(String::as_str)).collect();
    let line = |(i, name): (usize, &String)| {
        let covariances = (0..components.len()).map(|j| significant(cell.covariance[(i, j)], 3));
        [name.clone(), significant(cell.mean[i], 4)].into_iter().chain(covariances).collect()
    };
    let table = scene.table(&heading, components.iter().enumerate().map(line).collect());
    let (wide, tall) = (table[0].width() + 3, table.len());
    let (numbers, picture) = match usize::from(area.width) >= wide + ELLIPSE && area.width > 4 * area.height {
        true => split_columns(area, wide),
        false => split_rows(area, tall.min(usize::from(area.height) / 2)),
    };
    canvas.lines(numbers, table);
    if components.len() > 1 {
        let across = component.min(components.len() - 2);
        let names = [&components[across][..], &components[across + 1]];
        Ellipse { spread: spread(cell, across), names, palette: &scene.theme.palette }
            .render(picture, canvas.buffer);
    }
    if is_stale {
        canvas.buffer.set_style(area, scene.theme.palette.dimmed);
    }
}

/// Of a component and the next.
fn spread(Cell { mean, covariance, .. }: &Cell, i: usize) -> Spread {
    let variance = [covariance[(i, i)], covariance[(i + 1, i + 1)]];
    Spread { mean: [mean[i], mean[i + 1]], variance, covariance: covariance[(i, i + 1)] }
}
