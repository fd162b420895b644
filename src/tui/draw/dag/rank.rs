//! Assigns nodes to layers.

use petgraph::unionfind::UnionFind;

use super::Edge;

/// The connected components, largest first.
pub fn components(count: usize, edges: &[Edge]) -> Vec<Vec<usize>> {
    let mut sets = UnionFind::new(count);
    edges.iter().for_each(|edge| _ = sets.union(edge.from, edge.to));
    let mut members = vec![Vec::new(); count];
    (0..count).for_each(|node| members[sets.find_mut(node)].push(node));
    members.retain(|nodes| !nodes.is_empty());
    members.sort_by_key(|nodes| (usize::MAX - nodes.len(), nodes[0]));
    members
}

/// The layer of each node, from 0 in each component. Arcs run downwards and are kept short, and the nodes
/// of a component that do not fit in `budget` columns wrap to later layers.
pub fn layers(widths: &[i32], edges: &[Edge], components: &[Vec<usize>], budget: i32) -> Vec<usize> {
    let count = widths.len();
    let (mut parents, mut children) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for edge in edges.iter().filter(|edge| edge.kind.is_directed()) {
        parents[edge.to].push(edge.from);
        children[edge.from].push(edge.to);
    }
    let mut layer = short_arcs(&parents, &children);
    for component in components {
        let mut nodes = component.clone();
        nodes.sort_by_key(|&node| (children[node].is_empty(), layer[node]));
        let top = nodes.iter().map(|&node| layer[node]).min().unwrap_or(0);
        nodes.iter().for_each(|&node| layer[node] -= top);
        // The wires out of a layer pass the rows that it wraps to, so wrapping cannot make it narrower than they are.
        let runs = nodes.chunk_by(|&a, &b| layer[a] == layer[b]);
        let wires = runs.map(|run| run.iter().filter(|&&node| !children[node].is_empty()).count()).max();
        let budget = budget.max(2 * wires.unwrap_or(0) as i32);
        let mut used = Vec::new();
        for node in nodes {
            let mut at = parents[node].iter().map(|&parent| layer[parent] + 1).fold(layer[node], usize::max);
            while used.get(at).is_some_and(|&used| used > 0 && used + widths[node] > budget) {
                at += 1;
            }
            used.resize(used.len().max(at + 1), 0);
            used[at] += widths[node] + 2;
            layer[node] = at;
        }
    }
    layer
}

/// Longest paths from the sources; then a node with more children than parents sinks towards them.
fn short_arcs(parents: &[Vec<usize>], children: &[Vec<usize>]) -> Vec<usize> {
    let mut waiting: Vec<usize> = parents.iter().map(Vec::len).collect();
    let mut order: Vec<usize> = (0..parents.len()).filter(|&node| waiting[node] == 0).collect();
    let mut layer = vec![0; parents.len()];
    let mut next = 0;
    while let Some(&node) = order.get(next) {
        next += 1;
        for &child in &children[node] {
            layer[child] = layer[child].max(layer[node] + 1);
            waiting[child] -= 1;
            order.extend((waiting[child] == 0).then_some(child));
        }
    }
    for &node in order.iter().rev() {
        let Some(nearest) = children[node].iter().map(|&child| layer[child]).min() else { continue };
        // A wire that passes by on its way to another child costs nothing more.
        let reaches = |parent: &&usize| children[**parent].iter().take(16).any(|&c| layer[c] >= nearest);
        let lengthened = parents[node].len() - parents[node].iter().filter(reaches).count();
        if lengthened == 0 || (lengthened == 1 && parents[node].iter().all(|&p| parents[p].is_empty())) {
            layer[node] = nearest - 1;
        }
    }
    layer
}
