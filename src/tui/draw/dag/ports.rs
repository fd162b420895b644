//! Gives each wire its own column on the vertices that it touches.

use super::layered::{Layered, Vertex};

pub fn attach(graph: &mut Layered) {
    let count = graph.vertices.len();
    (0..count).for_each(|vertex| leave(graph, vertex, false));
    (0..count).for_each(|vertex| arrive(graph, vertex));
    (0..graph.nodes).for_each(|vertex| leave(graph, vertex, true));
}

/// Once the arrivals are `settled`, a wire moves to stand over one of them if it can.
fn leave(graph: &mut Layered, vertex: usize, settled: bool) {
    let own = &graph.vertices[vertex];
    let goal = |&link: &usize| match &graph.links[link] {
        link if link.to == vertex => graph.vertices[link.from].centre(),
        link if settled && graph.vertices[link.to].layer > own.layer => link.to_x,
        link => graph.vertices[link.to].centre(),
    };
    let nearest = |links: &[usize]| links.iter().map(goal).min_by_key(|x| (x - own.centre()).abs());
    let mut outlets: Vec<_> =
        graph.outlets(vertex).into_iter().filter_map(|links| Some((nearest(&links)?, links))).collect();
    outlets.sort_unstable();
    let goals: Vec<i32> = outlets.iter().map(|outlet| outlet.0).collect();
    for (x, (_, links)) in spread(own, &goals, settled).into_iter().zip(outlets) {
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
    for (x, link) in spread(&graph.vertices[vertex], &goals, true).into_iter().zip(links) {
        graph.links[link].to_x = x;
    }
}

/// Distinct ascending columns around the centre. With `align`, a goal on the vertex itself is met if it can be.
fn spread(vertex: &Vertex, goals: &[i32], align: bool) -> Vec<i32> {
    let count = goals.len() as i32;
    let (first, last) = (vertex.x, vertex.x + vertex.width - 1);
    let step = if 2 * count - 1 <= vertex.width { 2 } else { 1 };
    let start = first + (vertex.width - 1 - (count - 1) * step) / 2;
    let brackets = i32::from(count == 1);
    let mut least = first;
    let column = |(i, &goal): (i32, &i32)| {
        let met = align && (first + brackets..=last - brackets).contains(&goal);
        let x = if met { goal } else { start + i * step }.max(least).min(last - (count - 1 - i) * step);
        least = x + step;
        x
    };
    (0..).zip(goals).map(column).collect()
}
