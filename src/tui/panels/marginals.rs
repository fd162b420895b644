//! The Marginals panel: a list of bars and histograms, of which only the visible part is drawn.

use ratatui::prelude::{Rect, Style};

use super::across::Across;
use super::reading::{Reading, StateColumns};
use super::{Pane, detail};
use crate::model::{Model, Var};
use crate::text::{thousands, width};
use crate::tui::arrange::split_columns;
use crate::tui::canvas::{Canvas, columns, row, rows};
use crate::tui::scene::{Scene, same_var};

/// A variable, and a line of its block. The heading is line 0.
type Place = (Var, usize);

/// Mixtures are computed for this many variables beyond each end of the view.
const AHEAD: usize = 2;

#[derive(Default)]
pub struct Marginals {
    pub across: Across,
    top: Place,
    /// The selection that was last brought into view, with the list's form and height then.
    revealed: Option<(Var, usize, Form, usize)>,
    /// Whether the user has asked for the other form than the panel would choose.
    flipped: bool,
    form: Form,
    /// The component that the zoomed histogram is narrowed to, by variable.
    magnified: Option<(Var, usize)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Form {
    /// One line for each variable.
    compact: bool,
    zoomed: bool,
    plot_rows: usize,
    gap: usize,
}

impl Form {
    /// Spends spare rows on taller histograms, and on space between variables.
    fn new(model: &Model, compact: bool, height: usize) -> Self {
        let few = model.vars().take(height);
        let fits =
            |form: &Form| few.clone().map(|var| form.lines(model, var)).sum::<usize>() <= height + form.gap;
        let form = |(plot_rows, gap)| Form { compact, zoomed: false, plot_rows, gap };
        let roomy = [(7, 1), (6, 1), (5, 1), (4, 1), (4, 0)]
            .into_iter()
            .map(form)
            .find(|form| !compact && fits(form));
        roomy.unwrap_or(form((if height >= 40 { 4 } else { 3 }, 0)))
    }

    fn lines(self, model: &Model, var: Var) -> usize {
        match model.state_count(var) {
            _ if self.compact => 1,
            0 => 1 + self.plot_rows + self.gap,
            states => 1 + states + self.gap,
        }
    }

    /// The place so many lines away, within the list.
    fn moved(self, model: &Model, (mut var, line): Place, by: isize) -> Place {
        let mut line = line as isize + by;
        while line < 0 && var > 0 {
            var -= 1;
            line += self.lines(model, var) as isize;
        }
        while line >= self.lines(model, var) as isize && var + 1 < model.len() {
            line -= self.lines(model, var) as isize;
            var += 1;
        }
        (var, (line.max(0) as usize).min(self.lines(model, var) - 1))
    }
}

impl Marginals {
    pub fn toggle_compact(&mut self) {
        self.flipped ^= true;
    }

    /// Whether the selected state has a row of its own.
    pub fn shows_states(&self) -> bool {
        !self.form.compact || self.form.zoomed
    }

    pub fn scroll(&mut self, model: &Model, lines: isize) {
        if !model.is_empty() {
            self.top = self.form.moved(model, self.top, lines);
        }
    }

    /// Keeps the same variable at the top of the view.
    pub fn rebind(&mut self, old: &Model, new: &Model) {
        let same_place = (self.top.0.min(new.len().saturating_sub(1)), 0);
        self.top = same_var(old, new, self.top.0).map_or(same_place, |var| (var, self.top.1));
        self.revealed = self
            .revealed
            .and_then(|(var, state, form, height)| Some((same_var(old, new, var)?, state, form, height)));
        self.magnified = None;
    }

    /// Goes round the components, with the whole mixture between the last and the first.
    pub fn magnify(&mut self, scene: &Scene, by: isize) {
        let var = scene.selection.var;
        let count = Reading::new(scene, var).plot().map_or(0, |plot| plot.mixture.components.len());
        let at = self.magnified.filter(|shown| shown.0 == var).map_or(count, |shown| shown.1);
        let next = (at as isize + by).rem_euclid(count as isize + 1) as usize;
        self.magnified = (next < count).then_some((var, next));
    }

    /// Where a key leads: up and down by the states on show, left and right by variables.
    pub fn step(&self, scene: &Scene, dx: isize, dy: isize) -> Option<(Var, Option<usize>)> {
        let (model, mut var) = (scene.model, scene.var()?);
        if scene.is_temporal() {
            return Some((Across::step(scene, dy)?, None));
        }
        if dx != 0 || !self.shows_states() {
            return Some((var.saturating_add_signed(dx + dy).min(model.len() - 1), None));
        }
        let stops = |var| model.state_count(var).max(1) as isize;
        // A page is counted in lines, of which a block has more than it has stops.
        let length = |var| {
            if dy.abs() > 1 { stops(var).max(self.form.lines(model, var) as isize) } else { stops(var) }
        };
        let mut state = scene.selection.state as isize + dy;
        while state < 0 && var > 0 {
            var -= 1;
            state += length(var);
        }
        while state >= length(var) && var + 1 < model.len() {
            state -= length(var);
            var += 1;
        }
        Some((var, Some(state.clamp(0, stops(var) - 1) as usize)))
    }

    pub fn draw(&mut self, canvas: &mut Canvas, scene: &Scene, pane: Pane) {
        let is_stale = scene.slow.is_some() && scene.bench.is_stale();
        let method = scene.snapshot.method.filter(|_| !is_stale);
        let pass = method
            .filter(|_| scene.is_temporal())
            .map(|own| if own.filtered { "filtered" } else { "smoothed" });
        let quality = method.filter(|method| !method.is_exact()).map(|_| "approximate");
        let subtitle: Vec<&str> =
            is_stale.then_some("out of date").into_iter().chain(pass).chain(quality).collect();
        let inside = pane.open(canvas, scene, &subtitle.join(", "));
        // The cursor's mark goes in the margin.
        let area =
            Rect { x: inside.x.saturating_sub(1), width: inside.width + inside.width.min(1), ..inside };
        let Some(selected) = scene.var() else { return canvas.remark(area, super::absence(scene)) };
        let height = usize::from(area.height);
        let is_compact = (scene.snapshot.stepping().is_some() && height < 20) != self.flipped;
        let component = self.magnified.filter(|shown| shown.0 == selected).map(|shown| shown.1);
        if scene.is_temporal() {
            self.form = Form { compact: true, ..Form::default() };
            self.across.draw(canvas, scene, pane, area, (is_compact, component));
            return canvas
                .buffer
                .set_style(area, if is_stale { scene.theme.palette.dimmed } else { Style::new() });
        }
        let mut list = area;
        if pane.zoomed {
            self.form = Form { compact: true, zoomed: true, ..Form::default() };
            let list_width = if area.width >= 100 { (usize::from(area.width) / 4).clamp(32, 48) } else { 0 };
            let rest;
            (list, rest) = split_columns(area, list_width);
            let place = if list_width > 0 { canvas.rule(rest) } else { rest };
            detail::draw(canvas, &Reading::new(scene, selected), place, component);
        } else {
            self.form = Form::new(scene.model, is_compact, height);
        }
        self.settle(scene, selected, height);
        let end = if list.is_empty() { selected + 1 } else { self.list(canvas, scene, list) };
        if is_stale {
            canvas.buffer.set_style(area, scene.theme.palette.dimmed);
        }
        let is_whole = self.top == (0, 0) && end == scene.model.len();
        if !list.is_empty() && !is_whole {
            canvas.scrollbar(pane.area, self.top.0, end.saturating_sub(self.top.0).max(1), scene.model.len());
        }
        let baseline =
            scene.snapshot.baseline.iter().map(|baseline| format!("baseline: {}", baseline.label()));
        let count =
            (!is_whole).then(|| format!("{} of {}", thousands(selected + 1), thousands(scene.model.len())));
        let keys = pane.zoomed.then(|| "← → variable".to_owned());
        canvas.caption(pane.area, &baseline.chain(keys).chain(count).collect::<Vec<_>>().join("  "));
    }

    /// Scrolls to a selection that has moved, and never past the end.
    fn settle(&mut self, scene: &Scene, var: Var, height: usize) {
        let (model, form, state) = (scene.model, self.form, scene.selection.state);
        let ending_at = |place| form.moved(model, place, 1 - height.max(2) as isize);
        let last_line = |var| form.lines(model, var) - 1 - form.gap;
        if self.revealed != Some((var, state, form, height)) {
            self.revealed = Some((var, state, form, height));
            let (first, last) =
                if last_line(var) < height { (0, last_line(var)) } else { (state, state + 1) };
            let nearest = self.top.max(ending_at((var, last))).min((var, first));
            // After a leap the selection goes near the middle, where both its neighbours show.
            let pages = |count: isize| form.moved(model, self.top, count * height as isize);
            let is_leap = !(pages(-1)..=pages(1)).contains(&nearest);
            let spare = height.saturating_sub(last - first + 1) as isize;
            self.top = if is_leap { form.moved(model, (var, first), -spare / 2) } else { nearest };
        }
        self.top = self.top.min(ending_at((model.len() - 1, last_line(model.len() - 1))));
        self.top.1 = self.top.1.min(form.lines(model, self.top.0) - 1);
    }

    /// Draws from the top place down, and returns the first variable that is not shown to its end.
    fn list(&self, canvas: &mut Canvas, scene: &Scene, area: Rect) -> Var {
        let (model, height) = (scene.model, usize::from(area.height));
        let name_width = state_name_width(model).min(usize::from(area.width) / 3);
        let ((mut var, mut skipped), mut y) = (self.top, 0);
        while y < height && var < model.len() {
            let (reading, lines) = (Reading::new(scene, var), self.form.lines(model, var) - skipped);
            let (block, states) = (rows(area, y, lines - self.form.gap), model.state_count(var));
            // A block that is partly scrolled away keeps its heading.
            reading.heading(canvas, row(block, 0), states > 0 && !self.form.compact);
            if states > 0 && !self.form.compact {
                let layout = StateColumns { name: name_width, full: reading.full_bar() };
                for (line, state) in (1..block.height.into()).zip(skipped..states) {
                    reading.state(canvas, row(block, line), state, layout);
                }
            } else if block.height > 1 {
                reading.histogram(canvas, columns(rows(block, 1, usize::MAX), 3, usize::MAX), None);
            }
            y += lines;
            (var, skipped) = (var + usize::from(y <= height + self.form.gap), 0);
        }
        if !self.form.compact {
            let near = (var..model.len()).take(AHEAD + 1).chain(self.top.0.saturating_sub(AHEAD)..self.top.0);
            canvas.look.mixtures.extend(near.filter(|&var| !model.is_discrete(var)));
        }
        var
    }
}

/// One width for the whole model, so that bars line up and stay put while scrolling.
fn state_name_width(model: &Model) -> usize {
    let states = model.network().nodes.iter().filter_map(|node| node.kind.states()).flatten();
    states.map(|state| width(state)).max().unwrap_or(0)
}
