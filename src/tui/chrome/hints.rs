//! The keys worth knowing at the moment, taken from the table of actions.

use ratatui::prelude::{Rect, Span};

use crate::infer;
use crate::tui::actions::Action;
use crate::tui::arrange::Arrangement;
use crate::tui::canvas::{Canvas, Target, columns};
use crate::tui::panels::Panel;
use crate::tui::scene::Scene;

/// Names the panels that a small screen has no room for. Returns what is left of the line.
pub fn hidden_panels(
    canvas: &mut Canvas,
    scene: &Scene,
    arrangement: &Arrangement,
    body: Rect,
    line: Rect,
) -> Rect {
    let shown = arrangement.places(body, scene.snapshot.stepping().is_some(), 0);
    let hidden = Panel::ALL.into_iter().filter(|panel| shown.iter().all(|place| place.0 != *panel));
    let hints: Vec<_> = hidden.map(|panel| (Action::Focus(panel), panel.name())).collect();
    let needed: usize = hints.iter().map(|hint| hint.1.len() + 4).sum();
    if 2 * needed > line.width.into() || arrangement.zoomed {
        return line;
    }
    let start = usize::from(line.width) + 2 - needed;
    let hints = hints.into_iter().map(|(action, name)| (action.key(), name, Some(action)));
    hint_row(canvas, scene, columns(line, start, usize::MAX), hints);
    columns(line, 0, start.saturating_sub(2))
}

/// The actions that matter most here, as many as fit; help and quit always do.
pub fn hints(canvas: &mut Canvas, scene: &Scene, arrangement: &Arrangement, area: Rect) {
    use Action::*;
    let stepping = scene.snapshot.stepping().is_some();
    let is_real = scene.var().is_some_and(|var| !scene.model.is_discrete(var));
    let is_cart = scene.snapshot.method.is_some_and(|method| method.engine == infer::Engine::Cart);
    let first: &[Action] = match scene.snapshot.progress {
        _ if stepping => &[Next, Previous, Run],
        _ if scene.is_temporal() => &[Observe, Filter],
        None => &[Observe, Retract],
        Some(_) => &[Observe, Retract, Rewind],
    };
    let own: &[Action] = match arrangement.focus {
        Panel::Network => &[Neighbourhood, Moral, Separation],
        Panel::Tree => &[Collect, Distribute, Push, Separator],
        Panel::Potential if is_cart => &[Map, Distribution],
        Panel::Potential => &[Notation, Distribution],
        _ if stepping => &[Break, Collect, Distribute, Push],
        Panel::Marginals if scene.is_temporal() => &[Slice(-1), Slice(1), Widen(false), Widen(true)],
        Panel::Marginals if is_cart && !arrangement.zoomed => &[Distribution, Map],
        Panel::Marginals if is_real && arrangement.zoomed => &[Component(1), Nudge(1)],
        Panel::Marginals if is_real => &[Nudge(1)],
        Panel::Marginals => &[],
        Panel::Steps => &[Previous, Break],
    };
    let back = (stepping || arrangement.zoomed).then_some(Back);
    let general = [Command, Cycle(1), Zoom, Explain, Find, Edit, Undo, Scenario, Pin];
    let findings = scene.bench.findings();
    let label =
        |action: Action| match scene.var().filter(|&var| action == Observe && findings.is_in_series(var)) {
            Some(var) if findings.ignored().contains(&var) => "switch on",
            Some(_) => "switch off",
            None => action.entry().map_or("", |entry| entry.hint),
        };
    let hint = |action: Action| (action.key(), label(action), Some(action));
    let mut used = 0;
    let mut fits = |action: &Action| {
        used += hint(*action).0.len() + hint(*action).1.len() + 3;
        used <= usize::from(area.width) + 2
    };
    let last: Vec<Action> = [Help, Quit].into_iter().filter(&mut fits).collect();
    let wanted = first.iter().chain(&back).chain(own).chain(&general).copied();
    hint_row(canvas, scene, area, wanted.take_while(fits).chain(last).map(hint));
}

pub fn hint_row<'a>(
    canvas: &mut Canvas,
    scene: &Scene,
    area: Rect,
    hints: impl Iterator<Item = (&'a str, &'a str, Option<Action>)>,
) {
    let mut x = 0;
    for (key, label, action) in hints {
        let spans = [Span::styled(key, scene.theme.key), scene.faint(format!(" {label}"))];
        let written = canvas.write(columns(area, x, usize::MAX), spans);
        action.into_iter().for_each(|action| canvas.target(written, Target::Action(action)));
        x += usize::from(written.width) + 2;
    }
}
