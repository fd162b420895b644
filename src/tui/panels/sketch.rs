//! Lays out the network on a thread of its own.

use std::sync::Arc;

use ratatui::layout::Size;
use rustc_hash::FxHashSet;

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
    Whole { width: u16 },
    Around(Var, Size),
}

pub struct Drawing {
    pub request: Request,
    pub layout: Layout,
    pub parents: Arc<[Vars]>,
    pub marriages: usize,
    pub fill_ins: usize,
}

/// Keeps the last graph, since a moving selection lays the same one out again and again.
#[derive(Default)]
pub struct Sketcher(Option<(Request, Graph, Arc<[Vars]>)>);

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
        self.0.take_if(|(last, ..)| !last.has_graph_of(&request));
        let (_, graph, parents) = self.0.get_or_insert_with(|| {
            let parents: Arc<[Vars]> = request.model.vars().map(|var| request.model.parents(var)).collect();
            (request.clone(), graph(&request, &parents), parents)
        });
        let layout = match request.scope {
            Scope::Whole { width } => Layout::new(graph, width),
            Scope::Around(var, size) => Layout::around(graph, var, size),
        };
        let count = |kind| graph.edges.iter().filter(|edge| edge.kind == kind).count();
        let (marriages, fill_ins) = (count(EdgeKind::Marriage), count(EdgeKind::FillIn));
        Drawing { request, layout, parents: parents.clone(), marriages, fill_ins }
    }
}

fn graph(Request { model, moral, tree, .. }: &Request, parents: &[Vars]) -> Graph {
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
    let families = parents.iter().filter(|_| *moral).map(|parents| (parents, EdgeKind::Marriage));
    let cliques = tree.iter().flat_map(|tree| &tree.cliques).map(|clique| (&clique.vars, EdgeKind::FillIn));
    for (vars, kind) in families.chain(cliques) {
        for (index, &one) in vars.iter().enumerate() {
            vars[..index].iter().for_each(|&other| join(other, one, kind));
        }
    }
    Graph { nodes: model.vars().map(node).collect(), edges }
}
