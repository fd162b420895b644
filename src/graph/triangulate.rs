//! Moralisation and strong triangulation: every Gaussian vertex goes before any discrete one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::Structure;
use super::elimination::Elimination;
use super::greedy::{Heuristic, Run, Scope};
use super::search::small_elimination;
use super::undirected::Graph;

/// Taking children first may cost this many times the cheapest order, or this much in all.
const CAREFUL_FACTOR: f64 = 8.0;
const CAREFUL_COST: f64 = (1 << 24) as f64;

pub fn strong_elimination(structure: &Structure) -> Elimination {
    let mut run = Run::new(moralise(structure));
    run.strip_simplicial(Scope::Gaussian);
    if run.graph.vertices.iter().any(|vertex| Scope::Gaussian.covers(vertex)) {
        run = eliminate_gaussians(run);
    }
    if structure.children_first && run.done.lump.is_empty() && reverses_an_arc(&run, structure) {
        run = children_first(structure, CAREFUL_COST.max(CAREFUL_FACTOR * run.gaussian_cost)).unwrap_or(run);
    }
    if !run.done.lump.is_empty() {
        return run.done;
    }
    run.strip_simplicial(Scope::All);
    let core = run.graph.remaining();
    let found = small_elimination(&run.graph.induced(&core));
    found.order().for_each(|v| run.eliminate(core[v as usize]));
    run.done.lump = run.graph.remaining();
    run.done
}

fn moralise(structure: &Structure) -> Graph {
    let mut graph = Graph::new(structure.sizes.iter().copied());
    for (child, parents) in structure.parents.iter().enumerate() {
        let family: SmallVec<[u32; 8]> = parents.iter().chain([&child]).map(|&v| v as u32).collect();
        graph.complete(&family, &mut |_| {});
    }
    graph
}

/// The edges left among the discrete vertices are the same in any order, so this phase stands alone.
fn eliminate_gaussians(start: Run) -> Run {
    let attempt = |heuristic, bound: f64| {
        let mut run = start.clone();
        (run.finish(Scope::Gaussian, heuristic, &[], bound) && run.gaussian_cost <= bound).then_some(run)
    };
    let mut best = start.clone();
    best.finish(Scope::Gaussian, Heuristic::Fill, &[], f64::INFINITY);
    // Connected Gaussians end in one clique with all their discrete neighbours, whatever the order.
    if !best.done.lump.is_empty() {
        return best;
    }
    // The last wins a tie.
    for heuristic in [Heuristic::Weight, Heuristic::Backwards] {
        best = attempt(heuristic, best.gaussian_cost).unwrap_or(best);
    }
    best
}

/// Whether a vertex went before one of its children.
fn reverses_an_arc(run: &Run, structure: &Structure) -> bool {
    let is_child = |u: u32, v: u32| structure.parents[u as usize].contains(&(v as usize));
    run.done.steps.iter().any(|(v, neighbours)| neighbours.iter().any(|&u| is_child(u, *v)))
}

/// Eliminates the Gaussian vertices, each after its children: the one with least fill when it
/// became free, and then the last. `None` if that costs more than `budget`.
fn children_first(structure: &Structure, budget: f64) -> Option<Run> {
    let mut run = Run::new(moralise(structure));
    let is_gaussian = |v: &usize| structure.sizes[*v] == 0;
    let mut children = vec![0; structure.sizes.len()];
    structure.parents.iter().flatten().for_each(|&parent| children[parent] += 1);
    let entry = |run: &Run, v: usize| (Reverse(run.graph.vertices[v].fill), v);
    let sinks = (0..children.len()).filter(|v| is_gaussian(v) && children[*v] == 0);
    let mut free: BinaryHeap<_> = sinks.map(|v| entry(&run, v)).collect();
    while let Some((_, v)) = free.pop() {
        if run.would_pass(v as u32, budget) {
            return None;
        }
        run.eliminate(v as u32);
        for &parent in structure.parents[v].iter().filter(|v| is_gaussian(v)) {
            children[parent] -= 1;
            free.extend((children[parent] == 0).then(|| entry(&run, parent)));
        }
    }
    (run.gaussian_cost <= budget).then_some(run)
}
