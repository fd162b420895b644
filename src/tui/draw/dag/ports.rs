//! Gives each wire its own column on the vertices that it touches.

use super::layered::{Layered, Vertex};

pub fn attach(graph: &mut Layered) {
    let count = graph.vertices.len();
    (0..count).for_each(|vertex| leave(graph, vertex, false));
    (0..count).for_each(|vertex| arrive(graph, vertex));
    (0..graph.nodes).for_each(|vertex| leave(graph, vertex, true));
}

/// Where the wires into a vertex arrive unless they are moved into line, counted from its first column.
pub fn slots(vertex: &Vertex, count: usize) -> impl Iterator<Item = i32> + use<> {
    let step = spacing(vertex, count);
    ((vertex.width - 1 - (count as i32 - 1) * step) / 2..).step_by(step as usize).take(count)
}

fn spacing(vertex: &Vertex, count: usize) -> i32 {
    if 2 * count as i32 - 1 <= vertex.width { 2 } else { 1 }
}

/// Once the arrivals are `settled`, a wire moves to stand over one of them if it can.
fn leave(graph: &mut Layered, vertex: usize, settled: bool) {
    let own = &graph.vertices[vertex];
    let goal = |links: &[usize]| {
        let first = &graph.links[links[0]];
        if graph.vertices[first.from].layer == graph.vertices[first.to].layer {
            // Edges within the layer take the outer columns, and nest.
            let other = graph.vertices[if first.from == vertex { first.to } else { first.from }].x;
            return if other < own.x { i32::MIN / 2 - other } else { i32::MAX / 2 - other };
        }
        let ends = links.iter().map(|&link| &graph.links[link]);
        let ends: Vec<i32> =
            ends.map(|link| if settled { link.to_x } else { graph.vertices[link.to].centre() }).collect();
        let nearest = ends.iter().copied().min_by_key(|x| (x - own.centre()).abs()).unwrap_or(0);
        // Straight down into a branch with others on both sides would look like a crossing.
        let is_inner = ends.iter().any(|&x| x < nearest) && ends.iter().any(|&x| x > nearest);
        if is_inner { nearest + if nearest > own.centre() { -1 } else { 1 } } else { nearest }
    };
    let mut outlets: Vec<_> = graph.outlets(vertex).into_iter().map(|links| (goal(&links), links)).collect();
    outlets.sort_unstable();
    let goals: Vec<i32> = outlets.iter().map(|outlet| outlet.0).collect();
    let inset = if settled { i32::from(own.width > 3) } else { own.width };
    for (x, (_, links)) in spread(own, &goals, inset).into_iter().zip(outlets) {
        for link in links {
            let link = &mut graph.links[link];
            *(if link.from == vertex { &mut link.from_x } else { &mut link.to_x }) = x;
        }
    }
}

fn arrive(graph: &mut Layered, vertex: usize) {
    let mut links = graph.vertices[vertex].up.clone();
    links.sort_by_key(|&link| graph.links[link].from_x);
    let goals: Vec<i32> = links.iter().map(|&link| graph.links[link].from_x).collect();
    for (x, link) in
        spread(&graph.vertices[vertex], &goals, i32::from(goals.len() == 1)).into_iter().zip(links)
    {
        graph.links[link].to_x = x;
    }
}

/// Distinct ascending columns around the centre. A goal that is `inset` columns or more inside the vertex is
/// met if it can be.
fn spread(vertex: &Vertex, goals: &[i32], inset: i32) -> Vec<i32> {
    let (first, last, step) = (vertex.x, vertex.x + vertex.width - 1, spacing(vertex, goals.len()));
    let mut least = first;
    let column = |((slot, &goal), later): ((i32, &i32), i32)| {
        let wanted = if (first + inset..=last - inset).contains(&goal) { goal } else { first + slot };
        let x = wanted.max(least).min(last - later * step);
        least = x + step;
        x
    };
    slots(vertex, goals.len()).zip(goals).zip((0..goals.len() as i32).rev()).map(column).collect()
}
