//! The Network panel: the DAG, whole or around the selection.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use ratatui::prelude::{Position, Rect, Widget};

use super::Pane;
use super::sketch::{Drawing, Request, Scope, Sketcher};
use crate::graph::d_separated;
use crate::model::{Model, Var};
use crate::report::plural;
use crate::tui::actions::Action;
use crate::tui::app::Event;
use crate::tui::canvas::Canvas;
use crate::tui::draw::dag::{Dag, Direction, Marks, Viewport};
use crate::tui::scene::Scene;
use crate::workbench::Lane;

/// A network with more variables than this opens on the selection's neighbourhood.
const LARGE: usize = 24;

pub struct Network {
    pub moral: bool,
    pub separation: bool,
    /// `None` leaves it to the size of the network.
    near: Option<bool>,
    sketcher: Lane<Request>,
    requested: Option<Request>,
    drawing: Option<Drawing>,
    viewport: Viewport,
    /// The node that was last brought into view.
    revealed: Option<Var>,
    area: Rect,
}

impl Network {
    pub fn new(events: Sender<Event>) -> Self {
        let mut sketcher = Sketcher::default();
        Network {
            moral: false,
            separation: false,
            near: None,
            sketcher: Lane::newest(move |request| {
                _ = events.send(Event::Drawing(Box::new(sketcher.draw(request))))
            }),
            requested: None,
            drawing: None,
            viewport: Viewport::default(),
            revealed: None,
            area: Rect::ZERO,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.sketcher.is_busy()
    }

    pub fn receive(&mut self, drawing: Drawing) {
        // A reload keeps the pan; another view starts afresh.
        let view = |drawing: &Drawing| (drawing.request.scope, drawing.request.moral);
        if self.drawing.as_ref().map(view) != Some(view(&drawing)) {
            (self.viewport, self.revealed) = (Viewport::default(), None);
        }
        self.drawing = Some(drawing);
    }

    pub fn toggle_scope(&mut self, model: &Model) {
        self.near = Some(!self.is_near(model));
    }

    pub fn pan(&mut self, dx: i32, dy: i32) {
        if let Some(drawing) = &self.drawing {
            self.viewport = drawing.layout.pan(self.viewport, self.area.as_size(), dx, dy);
        }
    }

    pub fn step(&self, scene: &Scene, direction: Direction) -> Option<Var> {
        self.drawing_of(scene.model)?.layout.step(scene.var()?, direction)
    }

    pub fn hit(&self, model: &Arc<Model>, mouse: Position) -> Option<Var> {
        self.drawing_of(model)?.layout.hit(self.viewport, self.area, mouse)
    }

    pub fn draw(&mut self, canvas: &mut Canvas, scene: &Scene, pane: Pane) {
        let near = scene.var().filter(|_| self.is_near(scene.model));
        let around = near.map(|var| format!("around {}", scene.model.name(var)));
        let subtitle: Vec<String> =
            self.moral.then(|| "moral".to_owned()).into_iter().chain(around).collect();
        let area = pane.open(canvas, scene, &subtitle.join(", "));
        if std::mem::replace(&mut self.area, area) != area {
            (self.viewport, self.revealed) = (Viewport::default(), None);
        }
        let Some(selected) = scene.var() else { return canvas.remark(area, super::absence(scene)) };
        self.request(scene, near);
        let Some(drawing) = &self.drawing else { return canvas.remark(area, "Laying out…") };
        let (layout, size) = (&drawing.layout, area.as_size());
        if self.revealed != Some(selected) && layout.contains(selected) {
            (self.viewport, self.revealed) = (layout.reveal(self.viewport, size, selected), Some(selected));
        }
        let findings = scene.bench.findings();
        let known = |var| findings.on(var).is_some_and(|observation| observation.value().is_some());
        let separated = match self.separation {
            true => d_separated(&drawing.parents, selected, known, |var| findings.on(var).is_some()),
            false => Vec::new(),
        };
        let marks = |var: Var| Marks {
            observed: findings.on(var).is_some(),
            dimmed: separated.get(var) == Some(&true),
            cut: scene.model.interventions().iter().any(|set| set.0 == var),
        };
        let (viewport, palette) = (layout.pan(self.viewport, size, 0, 0), &scene.theme.palette);
        Dag {
            layout,
            viewport,
            selected: Some(selected),
            marks: &marks,
            arrowheads: !drawing.request.moral,
            palette,
        }
        .render(area, canvas.buffer);
        canvas.scrollbar(pane.area, viewport.y.max(0) as usize, size.height.into(), layout.size().1);
        canvas.caption(pane.area, &self.caption(scene, drawing, &separated));
    }

    fn caption(&self, scene: &Scene, drawing: &Drawing, separated: &[bool]) -> String {
        let (width, height) = drawing.layout.size();
        if self.separation {
            let count = separated.iter().filter(|separated| **separated).count();
            format!("{count} d-separated from {}", scene.model.name(scene.selection.var))
        } else if drawing.request.moral {
            format!("═ {}  ┈ {}", plural(drawing.marriages, "marriage"), plural(drawing.fill_ins, "fill-in"))
        } else if width > self.area.width.into() || height > self.area.height.into() {
            let keys = [Direction::Left, Direction::Down, Direction::Up, Direction::Right];
            format!("drag or {} to pan", keys.map(|direction| Action::Pan(direction).key()).concat())
        } else if self.is_near(scene.model) {
            format!("{} shows it whole", Action::Neighbourhood.key())
        } else {
            "[discrete] (continuous)".to_owned()
        }
    }

    fn is_near(&self, model: &Model) -> bool {
        self.near.unwrap_or(model.len() > LARGE)
    }

    /// The drawing, unless it is still that of an earlier model.
    fn drawing_of(&self, model: &Arc<Model>) -> Option<&Drawing> {
        self.drawing.as_ref().filter(|drawing| Arc::ptr_eq(&drawing.request.model, model))
    }

    fn request(&mut self, scene: &Scene, near: Option<Var>) {
        let whole = Scope::Whole { width: self.area.width };
        let request = Request {
            model: scene.model.clone(),
            moral: self.moral,
            tree: scene.snapshot.tree().filter(|_| self.moral).cloned(),
            scope: near.map_or(whole, |var| Scope::Around(var, self.area.as_size())),
        };
        if self.requested.as_ref() != Some(&request) {
            self.sketcher.submit(request.clone());
            self.requested = Some(request);
        }
    }
}
