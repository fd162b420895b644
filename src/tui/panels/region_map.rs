//! The regions of one lazy factor, mapped over two of its variables (Meek and Thiesson, Figure 2).

use std::cmp::Reverse;

use ratatui::prelude::{Line, Rect, Span, Widget};

use super::Pane;
use super::regions::term_line;
use crate::infer::{Extent, FactorView};
use crate::model::Var;
use crate::tui::arrange::{split_columns, split_rows};
use crate::tui::canvas::{Canvas, keep_in_view, row};
use crate::tui::draw::{Region, RegionMap, Side, Variable};
use crate::tui::scene::Scene;

/// A map of more regions than this could not be read.
const MOST_TERMS: usize = 400;
/// From this width the terms are listed beside the map.
const WIDE: u16 = 66;

#[derive(Default)]
pub struct MapView {
    /// The variables that the user chose, by name: across, then up.
    pub axes: Option<[String; 2]>,
    /// Counted round the factors that can be mapped.
    factor: isize,
    term: usize,
}

impl MapView {
    pub fn rewind(&mut self) {
        (self.factor, self.term) = (0, 0);
    }

    pub fn step(&mut self, dx: isize, dy: isize) {
        self.factor += dx.signum();
        self.term = if dx == 0 { self.term.saturating_add_signed(dy) } else { 0 };
    }

    pub fn draw(&mut self, canvas: &mut Canvas, scene: &Scene, pane: Pane, area: Rect, all: &[FactorView]) {
        let model = scene.model;
        let chosen = self.axes.as_ref().and_then(|[x, y]| Some([model.var(x)?, model.var(y)?]));
        let holds =
            |factor: &FactorView| chosen.filter(|axes| axes.iter().all(|var| factor.vars.contains(var)));
        let mut factors: Vec<_> =
            all.iter().filter(|f| f.vars.len() > 1 && f.terms() <= MOST_TERMS).collect();
        factors.sort_by_key(|factor| Reverse((holds(factor).is_some(), factor.terms())));
        if factors.is_empty() {
            let text = format!(
                "No factor here has two variables and at most {MOST_TERMS} terms: pick another clique."
            );
            return canvas.remark(area, &text);
        }
        let place = self.factor.rem_euclid(factors.len() as isize) as usize;
        let (factor, count) = (factors[place], factors[place].terms());
        self.term = self.term.min(count.saturating_sub(1));
        let axes = holds(factor).unwrap_or_else(|| most_divided(factor));
        let (map, legend) = match area.width >= WIDE {
            true => split_columns(area, usize::from(area.width) * 9 / 20),
            false => split_rows(area, usize::from(area.height).saturating_sub(1)),
        };
        let names = axes.map(|var| model.name(var));
        let variables =
            [0, 1].map(|k| Variable { name: &names[k], states: model.states(axes[k]).unwrap_or_default() });
        let regions: Vec<Region> = (0..count).map(|index| region(factor, index, axes)).collect();
        RegionMap { variables, regions: &regions, selected: Some(self.term), palette: &scene.theme.palette }
            .render(map, canvas.buffer);
        let legend = if area.width >= WIDE { canvas.rule(legend) } else { legend };
        self.list(canvas, scene, factor, legend);
        canvas.caption(
            pane.area,
            &format!("{}  ←→ factor {} of {}  ↑↓ term", factor.label, place + 1, factors.len()),
        );
    }

    /// A term that is too long goes on in a second line: every term if there is room, and else the selected one.
    fn list(&self, canvas: &mut Canvas, scene: &Scene, factor: &FactorView, area: Rect) {
        let (count, height) = (factor.terms(), usize::from(area.height));
        let (top, mut lines) = (keep_in_view(0, self.term, height.max(2) - 1), Vec::new());
        let mut selected = 0;
        for index in (top..count).take(height) {
            if index == self.term {
                selected = lines.len();
            }
            let mut line = term_line(scene, factor, index);
            let may_fold = 2 * count <= height || (index == self.term && height > 1);
            let rest = line.spans.pop_if(|_| may_fold);
            match rest {
                Some(rest) if line.width() + rest.width() > area.width.into() => {
                    lines.extend([line, Line::from(vec![Span::raw("    "), rest])]);
                }
                rest => lines.push(line.spans.into_iter().chain(rest).collect()),
            }
        }
        canvas.lines(area, lines);
        canvas.highlight(row(area, selected));
    }
}

/// The two variables that most terms restrict, in the order of the model.
fn most_divided(factor: &FactorView) -> [Var; 2] {
    let restricted: Vec<Var> =
        (0..factor.terms()).flat_map(|k| factor.term(k).region).map(|side| side.0).collect();
    let mut vars = factor.vars.clone();
    vars.sort_by_cached_key(|var| Reverse(restricted.iter().filter(|own| *own == var).count()));
    [vars[0].min(vars[1]), vars[0].max(vars[1])]
}

fn region(factor: &FactorView, index: usize, axes: [Var; 2]) -> Region {
    let term = factor.term(index);
    let side = |var: Var| match term.region.iter().find(|side| side.0 == var) {
        Some((_, Extent::Interval(range))) => Side::Interval(*range),
        Some((_, Extent::States(states))) => Side::States(states.clone()),
        None => Side::All,
    };
    Region { sides: axes.map(side), label: format!("r{}", index + 1) }
}
