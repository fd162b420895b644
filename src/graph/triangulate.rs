//! Moralisation and strong triangulation: every Gaussian vertex goes before any discrete one.

use smallvec::SmallVec;

use super::Structure;
use super::elimination::Elimination;
use super::greedy::{Heuristic, Run, Scope};
use super::search::small_elimination;
use super::undirected::Graph;

pub fn strong_elimination(structure: &Structure) -> Elimination {
    let mut run = Run::new(moralise(structure));
    run.strip_simplicial(Scope::Gaussian);
    if run.graph.vertices.iter().any(|vertex| Scope::Gaussian.covers(vertex)) {
        run = eliminate_gaussians(run);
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
    let attempt = |heuristic| {
        let mut run = start.clone();
        run.finish(Scope::Gaussian, heuristic, &[], f64::INFINITY);
        run
    };
    // Each configuration holds a regression per variable, and exchanging two costs their length.
    let cost = |run: &Run| -> f64 {
        let step_cost = |(_, neighbours): &(u32, SmallVec<[u32; 4]>)| {
            let around = || neighbours.iter().map(|&u| &run.graph.vertices[u as usize]);
            let gaussians = around().filter(|vertex| vertex.size == 0).count() as f64;
            around().map(|vertex| vertex.weight()).product::<f64>() * (gaussians.powi(2) + 64.0)
        };
        if run.done.lump.is_empty() { run.done.steps.iter().map(step_cost).sum() } else { f64::INFINITY }
    };
    let mut best = attempt(Heuristic::Backwards);
    // Connected Gaussians end in one clique with all their discrete neighbours, whatever the order.
    if !best.done.lump.is_empty() {
        return best;
    }
    for heuristic in [Heuristic::Fill, Heuristic::Weight] {
        let other = attempt(heuristic);
        if cost(&other) < cost(&best) {
            best = other;
        }
    }
    best
}
