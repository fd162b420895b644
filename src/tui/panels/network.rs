//! The Network panel: the DAG, whole or around the selection.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use ratatui::prelude::{Position, Rect, Widget};

use super::Pane;
use super::sketch::{Drawing, Request, Scope, Sketcher, node_of};
use crate::graph::d_separated;
use crate::model::{Model, Var};
use crate::text::plural;
use crate::tui::actions::Action;
use crate::tui::app::Event;
use crate::tui::canvas::Canvas;
use crate::tui::draw::dag::{Dag, Direction, Marks, Viewport};
use crate::tui::scene::Scene;
use crate::workbench::Lane;

/// A network with more variables than this opens on the selection's neighbourhood.
const LARGE: usize = 24;
/// The moral graph of a longer series is never laid out whole.
const MOST_UNROLLED: usize = 5000;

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
    revealed: Option<usize>,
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
        let drawing = self.drawing_of(scene.model)?;
        let from = node_of(scene.model, drawing.request.moral, scene.var()?);
        // A lagged node is passed over, since choosing it would move the whole template back in time.
        let path = std::iter::successors(Some(from), |&node| drawing.layout.step(node, direction));
        let node = path.skip(1).find(|&node| !drawing.is_lagged(node))?;
        drawing.vars(scene.model, node, scene.slice()).next()
    }

    pub fn hit(&self, model: &Arc<Model>, slice: usize, mouse: Position) -> Option<Var> {
        let drawing = self.drawing_of(model)?;
        drawing.vars(model, drawing.layout.hit(self.viewport, self.area, mouse)?, slice).next()
    }

    pub fn draw(&mut self, canvas: &mut Canvas, scene: &Scene, pane: Pane) {
        let near = scene.var().filter(|_| self.is_near(scene.model));
        let around = near.map(|var| format!("around {}", scene.model.name(var)));
        let slice =
            scene.is_temporal().then(|| format!("slice {}", scene.slice())).filter(|_| near.is_none());
        let subtitle: Vec<String> =
            self.moral.then(|| "moral".to_owned()).or(slice).into_iter().chain(around).collect();
        let area = pane.open(canvas, scene, &subtitle.join(", "));
        if std::mem::replace(&mut self.area, area) != area {
            (self.viewport, self.revealed) = (Viewport::default(), None);
        }
        let Some(selected) = scene.var() else { return canvas.remark(area, super::absence(scene)) };
        self.request(scene, near);
        let Some(drawing) = &self.drawing else { return canvas.remark(area, "Laying out…") };
        let (layout, size) = (&drawing.layout, area.as_size());
        let node = node_of(scene.model, drawing.request.moral, selected);
        if self.revealed != Some(node) && layout.contains(node) {
            (self.viewport, self.revealed) = (layout.reveal(self.viewport, size, node), Some(node));
        }
        let findings = scene.bench.findings();
        let known = |var| findings.on(var).is_some_and(|observation| observation.value().is_some());
        let separated = match self.separation && drawing.parents.len() == scene.model.len() {
            true => d_separated(&drawing.parents, selected, known, |var| findings.on(var).is_some()),
            false => Vec::new(),
        };
        let marks = |node: usize| {
            let vars = drawing.vars(scene.model, node, scene.slice());
            Marks {
                observed: vars.clone().any(|var| findings.on(var).is_some()),
                dimmed: vars.clone().all(|var| separated.get(var) == Some(&true)),
                cut: !drawing.request.moral && vars.clone().any(|var| findings.is_set(var)),
            }
        };
        let (viewport, palette) = (layout.pan(self.viewport, size, 0, 0), &scene.theme.palette);
        Dag {
            layout,
            viewport,
            selected: Some(node),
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
        } else if !scene.bench.findings().interventions().is_empty() {
            "╳ cut by an intervention".to_owned()
        } else if scene.is_temporal() {
            "dashed: from earlier".to_owned()
        } else {
            "[discrete] (continuous)".to_owned()
        }
    }

    fn is_near(&self, model: &Model) -> bool {
        let nodes = if self.moral { model.len() } else { model.network().nodes.len() };
        self.near.unwrap_or(nodes > LARGE) || (model.slices().is_some() && nodes > MOST_UNROLLED)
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
            scope: near.map_or(whole, |var| {
                Scope::Around(node_of(scene.model, self.moral, var), self.area.as_size())
            }),
        };
        if self.requested.as_ref() != Some(&request) {
            self.sketcher.submit(request.clone());
            self.requested = Some(request);
        }
    }
}
