//! Gives vertices their columns.
//!
//! With the order fixed, subtracting each vertex's place in a tightly packed row leaves a sequence that
//! must only not descend, so placing a row is isotonic regression. Least squares balances the drawing;
//! least absolute deviations then straightens its wires.

use std::collections::BinaryHeap;

use super::layered::Layered;
use super::ports;

/// A wanted column and how much it matters.
type Pull = (i32, i32);

/// The rows that a sweep looks at: those above (`true`), those below, or both.
const ABOVE: &[bool] = &[true];
const BELOW: &[bool] = &[false];
const BOTH: &[bool] = &[true, false];

/// Places a component from column 0, within `room` columns if its rows fit, and returns its width.
pub fn place(graph: &mut Layered, rows: &[Vec<usize>], room: i32) -> i32 {
    let widest = |gap| rows.iter().map(|row| packed(graph, row, gap).1).max().unwrap_or(0);
    let gap = [4, 3].into_iter().find(|&gap| widest(gap) * 4 <= room * 3).unwrap_or(2);
    let limit = if widest(gap) <= room { room } else { widest(gap) * 3 / 2 };
    let packings: Vec<_> = rows.iter().map(|row| packed(graph, row, gap)).collect();
    let settle = |graph: &mut Layered, index: usize, shifts: Vec<i32>| {
        let (offsets, width) = &packings[index];
        for ((&vertex, offset), shift) in rows[index].iter().zip(offsets).zip(shifts) {
            graph.vertices[vertex].x = offset + shift.clamp(0, limit - width);
        }
    };
    for (index, row) in rows.iter().enumerate() {
        settle(graph, index, vec![(limit - packings[index].1) / 2; row.len()]);
    }
    rows.iter().flatten().for_each(|&vertex| reserve_slots(graph, vertex));
    let balance = [ABOVE, BELOW, ABOVE, BELOW, BOTH, BOTH, BOTH, BOTH].map(|sides| (sides, false));
    let straighten = [BOTH, BELOW, ABOVE, BOTH, BOTH].map(|sides| (sides, true));
    for (sweep, (sides, straight)) in balance.into_iter().chain(straighten).enumerate() {
        for step in 0..rows.len() {
            let index = if sweep % 2 == 0 { step } else { rows.len() - 1 - step };
            let row = rows[index].iter().zip(&packings[index].0);
            let pulls = row.map(|(&vertex, &offset)| pulls(graph, vertex, offset, sides, straight));
            let shifts = if straight { least_deviations(pulls) } else { least_squares(pulls) };
            settle(graph, index, shifts);
        }
    }
    let left = rows.iter().flatten().map(|&vertex| graph.vertices[vertex].x).min().unwrap_or(0);
    rows.iter().flatten().fold(0, |width, &vertex| {
        let vertex = &mut graph.vertices[vertex];
        vertex.x -= left;
        width.max(vertex.x + vertex.width + vertex.margin)
    })
}

/// The columns of a row packed from 0, and its width. Nodes are `gap` apart and wires one.
fn packed(graph: &Layered, row: &[usize], gap: i32) -> (Vec<i32>, i32) {
    let (mut end, mut offsets) = (0, Vec::with_capacity(row.len()));
    for (i, &vertex) in row.iter().enumerate() {
        if i > 0 {
            end += match (graph.is_node(row[i - 1]), graph.is_node(vertex)) {
                (true, true) => gap - 1,
                (false, false) => 1,
                (true, false) => gap / 2,
                (false, true) => (gap + 1) / 2,
            };
        }
        offsets.push(end);
        end += graph.vertices[vertex].width + graph.vertices[vertex].margin;
    }
    (offsets, end)
}

fn reserve_slots(graph: &mut Layered, vertex: usize) {
    let mut links = graph.vertices[vertex].up.clone();
    links.sort_by_key(|&link| graph.vertices[graph.links[link].from].x);
    for (slot, link) in ports::slots(&graph.vertices[vertex], links.len()).zip(links) {
        graph.links[link].slot = slot;
    }
}

/// The shifts from `offset` that would straighten each link of a vertex, and a faint one to stay.
fn pulls(graph: &Layered, vertex: usize, offset: i32, sides: &[bool], straight: bool) -> Vec<Pull> {
    let own = &graph.vertices[vertex];
    let mut pulls = vec![(own.x - offset, 1)];
    for &above in sides {
        let links = if above { &own.up } else { &own.down };
        // One side alone may straighten a node only under its sole parent: otherwise it stays balanced.
        if straight && graph.is_node(vertex) && sides != BOTH && !(above && links.len() == 1) {
            continue;
        }
        for link in links.iter().map(|&link| &graph.links[link]) {
            let slant = graph.vertices[link.from].centre() - graph.vertices[link.to].x - link.slot;
            let weight = if graph.is_node(link.from) || graph.is_node(link.to) { 16 } else { 128 };
            pulls.push((own.x - offset + if above { slant } else { -slant }, weight));
        }
    }
    pulls
}

/// Pools adjacent violators.
fn least_squares(row: impl Iterator<Item = Vec<Pull>>) -> Vec<i32> {
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    for pulls in row {
        let mut sum: f64 = pulls.iter().map(|&(x, w)| f64::from(x) * f64::from(w)).sum();
        let (mut weight, mut count) = (pulls.iter().map(|pull| f64::from(pull.1)).sum::<f64>(), 1);
        while let Some(last) = pools.pop_if(|last| last.0 / last.1 > sum / weight) {
            (sum, weight, count) = (sum + last.0, weight + last.1, count + last.2);
        }
        pools.push((sum, weight, count));
    }
    pools
        .into_iter()
        .flat_map(|(sum, w, count)| std::iter::repeat_n((sum / w).round() as i32, count))
        .collect()
}

/// The heap holds the corners of the least cost so far, as a function of the last value.
fn least_deviations(row: impl Iterator<Item = Vec<Pull>>) -> Vec<i32> {
    let (mut corners, mut shifts) = (BinaryHeap::new(), Vec::new());
    for pulls in row {
        corners.extend(pulls.iter().map(|&(x, weight)| (x, 2 * weight)));
        let mut rising: i32 = pulls.iter().map(|pull| pull.1).sum();
        while let Some((x, slope)) = corners.pop() {
            if slope > rising {
                corners.push((x, slope - rising));
                shifts.push(x);
                break;
            }
            rising -= slope;
        }
    }
    (1..shifts.len()).rev().for_each(|i| shifts[i - 1] = shifts[i - 1].min(shifts[i]));
    shifts
}
