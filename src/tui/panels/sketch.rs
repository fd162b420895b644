//! Lays out the network on a thread of its own.

use std::ops::Range;
use std::sync::Arc;

use ratatui::layout::Size;
use rustc_hash::FxHashSet;

use super::template::Template;
use crate::graph::JunctionTree;
use crate::model::{Model, Var, Vars};
use crate::tui::draw::dag::{Edge, EdgeKind, Graph, Layout, Node, Shape};

#[derive(Clone)]
pub struct Request {
    pub model: Arc<Model>,
    pub moral: bool,
    /// Gives a moral graph its fill-in edges.
    pub tree: Option<Arc<JunctionTree>>,
    pub scope: Scope,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Whole {
        width: u16,
    },
    /// A node of the drawing.
    Around(usize, Size),
}

pub struct Drawing {
    pub request: Request,
    pub layout: Layout,
    pub parents: Arc<[Vars]>,
    /// `None` in a moral graph, whose nodes are the variables.
    pub template: Option<Arc<Template>>,
    pub marriages: usize,
    pub fill_ins: usize,
}

struct Sketch {
    request: Request,
    graph: Graph,
    parents: Arc<[Vars]>,
    template: Option<Arc<Template>>,
}

/// Keeps the last graph, since a moving selection lays the same one out again and again.
#[derive(Default)]
pub struct Sketcher(Option<Sketch>);

impl Drawing {
    /// The variables that a node stands for, seen from a slice.
    pub fn vars(&self, model: &Model, node: usize, slice: usize) -> Range<Var> {
        let vars =
            self.template.as_ref().map_or(node..node + 1, |template| template.vars(model, node, slice));
        vars.start..vars.end.min(model.len())
    }

    pub fn is_lagged(&self, node: usize) -> bool {
        self.template.as_ref().is_some_and(|template| template.is_lagged(node))
    }
}

/// The node that stands for a variable.
pub fn node_of(model: &Model, moral: bool, var: Var) -> usize {
    if moral { var } else { model.place(var).node }
}

impl Request {
    fn has_graph_of(&self, other: &Request) -> bool {
        Arc::ptr_eq(&self.model, &other.model)
            && self.moral == other.moral
            && self.tree.as_ref().map(Arc::as_ptr) == other.tree.as_ref().map(Arc::as_ptr)
    }
}

impl PartialEq for Request {
    fn eq(&self, other: &Request) -> bool {
        self.has_graph_of(other) && self.scope == other.scope
    }
}

impl Sketcher {
    pub fn draw(&mut self, request: Request) -> Drawing {
        self.0.take_if(|last| !last.request.has_graph_of(&request));
        let Sketch { graph, parents, template, .. } = self.0.get_or_insert_with(|| {
            let parents: Arc<[Vars]> = request.model.vars().map(|var| request.model.parents(var)).collect();
            let (template, graph) = if request.moral {
                (None, moral_graph(&request, &parents))
            } else {
                let (template, graph) = Template::new(request.model.network());
                (Some(Arc::new(template)), graph)
            };
            Sketch { request: request.clone(), graph, parents, template }
        });
        let layout = match request.scope {
            Scope::Whole { width } => Layout::new(graph, width),
            Scope::Around(node, size) => Layout::around(graph, node, size),
        };
        let count = |kind| graph.edges.iter().filter(|edge| edge.kind == kind).count();
        let (marriages, fill_ins) = (count(EdgeKind::Marriage), count(EdgeKind::FillIn));
        Drawing { request, layout, parents: parents.clone(), template: template.clone(), marriages, fill_ins }
    }
}

fn moral_graph(Request { model, tree, .. }: &Request, parents: &[Vars]) -> Graph {
    let node = |var| Node {
        label: model.name(var),
        shape: if model.is_discrete(var) { Shape::Discrete } else { Shape::Continuous },
    };
    let (mut edges, mut joined) = (Vec::new(), FxHashSet::default());
    let mut join = |from: Var, to: Var, kind| {
        if joined.insert((from.min(to), from.max(to))) {
            edges.push(Edge { from, to, kind });
        }
    };
    for (child, parents) in parents.iter().enumerate() {
        parents.iter().for_each(|&parent| join(parent, child, EdgeKind::Arc));
    }
    let families = parents.iter().map(|parents| (parents, EdgeKind::Marriage));
    let cliques = tree.iter().flat_map(|tree| &tree.cliques).map(|clique| (&clique.vars, EdgeKind::FillIn));
    for (vars, kind) in families.chain(cliques) {
        for (index, &one) in vars.iter().enumerate() {
            vars[..index].iter().for_each(|&other| join(other, one, kind));
        }
    }
    Graph { nodes: model.vars().map(node).collect(), edges }
}
