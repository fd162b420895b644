//! One marginal in full: every state, or the components, quantiles and tails of a mixture.

use ratatui::prelude::{Line, Rect};

use super::reading::{Reading, StateColumns, moments_text};
use crate::infer::{Component, Moments};
use crate::model::{Density, Interval};
use crate::text::{decimals_for, percent, plural, significant, to_resolution, width};
use crate::tui::actions::Action;
use crate::tui::arrange::{split_columns, split_rows};
use crate::tui::canvas::{Canvas, columns, row, rows};
use crate::tui::plots::{Plot, QUANTILES};
use crate::tui::scene::Scene;

pub fn draw(canvas: &mut Canvas, reading: &Reading, area: Rect, magnified: Option<usize>) {
    let scene = reading.scene;
    let (head, body) = split_rows(area, 3);
    reading.heading(canvas, row(head, 0), reading.now.states().is_some());
    let parents = scene.model.parents(reading.var);
    let mut facts = Vec::new();
    if let Some((baseline, before)) = scene.snapshot.baseline.as_ref().zip(reading.before.moments()) {
        facts.push(format!("{} {}", baseline.label(), moments_text(before)));
    }
    if let Some(all) = reading.now.states() {
        let entropy: f64 = all.iter().filter(|p| **p > 0.0).map(|p| -p * p.log2()).sum();
        facts.push(format!("{}, entropy {:.2} bits", plural(all.len(), "state"), entropy.abs()));
    }
    facts.push(if parents.is_empty() {
        "no parents".to_owned()
    } else {
        format!("parents {}", scene.names(&parents))
    });
    canvas.write(row(head, 1), [scene.faint(format!(" {}", facts.join("  ·  ")))]);
    match scene.model.states(reading.var) {
        Some(names) => states(canvas, reading, body, names),
        None => mixture(canvas, reading, columns(body, 1, usize::MAX), magnified),
    }
}

/// As many columns as it takes to show them all, or else the page that holds the selection.
fn states(canvas: &mut Canvas, reading: &Reading, area: Rect, names: &[String]) {
    let (room, height) = (usize::from(area.width), usize::from(area.height).max(1));
    let name = names.iter().map(|name| width(name)).max().unwrap_or(0).min(room / 3);
    let count = names.len().div_ceil(height).min(room / (name + 18)).max(1);
    let is_paged = names.len() > count * height && height > 1;
    let length = names.len().div_ceil(count).min(height - usize::from(is_paged));
    let first = reading.scene.selection.state / (count * length) * (count * length);
    let layout = StateColumns { name, full: reading.full_bar() };
    for (index, state) in (first..names.len()).take(count * length).enumerate() {
        let column = columns(area, index / length * (room / count), room / count);
        reading.state(canvas, row(column, index % length), state, layout);
    }
    if is_paged {
        let (last, all) = (names.len().min(first + count * length), names.len());
        let text = format!("   states {} to {last} of {all}; ↑↓ reach the rest", first + 1);
        canvas.write(row(area, length), [reading.scene.faint(text)]);
    }
}

fn mixture(canvas: &mut Canvas, reading: &Reading, area: Rect, magnified: Option<usize>) {
    let (scene, height) = (reading.scene, usize::from(area.height));
    let table_rows = (height / 3).clamp(8.min(height * 2 / 3), 14);
    let (chart, tables) = split_rows(area, height - table_rows);
    let component =
        reading.plot().zip(magnified).and_then(|(plot, index)| plot.mixture.components.get(index));
    let range = component.map(Component::moments).map(|Moments { mean, variance }| {
        let reach = if variance > 0.0 { 4.0 * variance.sqrt() } else { mean.abs().max(1.0) / 100.0 };
        (mean - reach, mean + reach)
    });
    reading.histogram(canvas, rows(chart, 0, usize::from(chart.height).saturating_sub(1)), range);
    let Some(plot) = reading.plot() else { return };
    let decimals = decimals_for((plot.quantiles[6] - plot.quantiles[0]) / 500.0);
    let number = |x: f64| if plot.tails.is_empty() { significant(x, 6) } else { to_resolution(x, decimals) };
    let quantiles =
        QUANTILES.iter().zip(plot.quantiles).map(|(p, x)| vec![format!("{:.0}%", 100.0 * p), number(x)]);
    let step = plot.tails.windows(2).next().map_or(1.0, |pair| pair[1].0 - pair[0].0);
    let tail = |&(x, below, above): &(f64, f64, f64)| {
        vec![to_resolution(x, decimals_for(1.01 * step)), percent(below), percent(above)]
    };
    let blocks = [
        components(scene, plot, magnified, table_rows),
        scene.table(&["quantile", "value"], quantiles.collect()),
        scene.table(&["x", "P(< x)", "P(> x)"], plot.tails.iter().map(tail).collect()),
    ];
    let widths = blocks.each_ref().map(|lines| lines.iter().map(Line::width).max().unwrap_or(0));
    let gap = (usize::from(tables.width).saturating_sub(widths.iter().sum()) / 2).clamp(2, 10);
    let mut rest = tables;
    for (lines, columns) in blocks.into_iter().zip(widths).filter(|(lines, _)| lines.len() > 1) {
        let place;
        (place, rest) = split_columns(rest, columns + gap);
        canvas.lines(place, lines);
    }
}

/// The page of components that holds the magnified one, the heaviest first.
fn components(scene: &Scene, plot: &Plot, magnified: Option<usize>, height: usize) -> Vec<Line<'static>> {
    let all = &plot.mixture.components;
    let page = height.saturating_sub(if all.len() < height { 1 } else { 2 }).max(1);
    let first = magnified.unwrap_or(0) / page * page;
    let describe = |component: &Component| {
        let text = match (component.density.point(), component.density) {
            (Some(x), _) => format!("point mass at {}", significant(x, 6)),
            (_, Density::Normal { .. }) if component.within == Interval::ALL => {
                moments_text(component.moments())
            }
            _ => format!("{}, not Gaussian", moments_text(component.moments())),
        };
        vec![percent(component.weight), text]
    };
    let heading = plural(all.len(), "component");
    let mut lines =
        scene.table(&["weight", &heading], all.iter().skip(first).take(page).map(describe).collect());
    if let Some(line) = magnified.and_then(|index| lines.get_mut(index - first + 1)) {
        line.spans.iter_mut().for_each(|span| span.style = scene.theme.palette.selected);
    }
    if all.len() > first + page {
        let more = format!("{} more: {} goes on", all.len() - first - page, Action::Component(1).key());
        lines.push(scene.faint(more).into());
    }
    lines
}
