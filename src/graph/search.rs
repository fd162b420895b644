//! The search for a small triangulation of a discrete graph: every heuristic once, then seeded
//! restarts on the regions of the tree where the entries are.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::elimination::{Bag, Elimination};
use super::greedy::{Heuristic, Run, Scope};
use super::undirected::Graph;

/// Work to spend for each table entry at stake, and its limits. A unit takes a few nanoseconds.
const WORK_PER_ENTRY: f64 = 0.06;
const LEAST_WORK: f64 = 4e4;
const MOST_WORK: f64 = 1.5e6;
/// No further heuristic is tried on a graph so large that the earlier ones took this much.
const OPENING_WORK: u64 = 60_000_000;
const RUNS_PER_REGION: usize = 4;
const MOST_REGIONS: usize = 2000;

struct Search<'a> {
    graph: &'a Graph,
    best: Elimination,
    bags: Vec<Bag>,
    entries: Vec<f64>,
    adjacent: Vec<Vec<usize>>,
    rng: Pcg64Mcg,
    work: u64,
}

pub fn small_elimination(graph: &Graph) -> Elimination {
    let mut search = Search {
        graph,
        best: Elimination { entries: f64::INFINITY, ..Elimination::default() },
        bags: Vec::new(),
        entries: Vec::new(),
        adjacent: Vec::new(),
        rng: Pcg64Mcg::seed_from_u64(1),
        work: 0,
    };
    for heuristic in Heuristic::ALL {
        if search.work < OPENING_WORK
            && let Some(better) = search.attempt(graph, heuristic, &[], search.best.entries)
        {
            search.best = better;
        }
    }
    if search.best.lump.is_empty() && !search.best.steps.is_empty() {
        search.index_best();
        search.work = 0;
        for _ in 0..MOST_REGIONS.min(2 * graph.vertices.len().pow(2)) {
            if search.work as f64 > (search.best.entries * WORK_PER_ENTRY).clamp(LEAST_WORK, MOST_WORK) {
                break;
            }
            search.improve_a_region();
        }
    }
    search.best
}

impl Search<'_> {
    fn attempt(
        &mut self,
        graph: &Graph,
        heuristic: Heuristic,
        bias: &[f32],
        bound: f64,
    ) -> Option<Elimination> {
        let mut run = Run::new(graph.clone());
        let finished = run.finish(Scope::All, heuristic, bias, bound);
        self.work += run.graph.work - graph.work + 4 * graph.vertices.len() as u64;
        finished.then_some(run.done)
    }

    fn index_best(&mut self) {
        self.bags = self.best.bags(self.graph.vertices.len());
        self.entries = self.bags.iter().map(|bag| bag.entries(self.graph)).collect();
        self.best.entries = self.entries.iter().sum();
        self.adjacent = vec![Vec::new(); self.bags.len()];
        for (child, parent) in self.bags.iter().enumerate().filter_map(|(i, bag)| Some((i, bag.parent?))) {
            self.adjacent[child].push(parent);
            self.adjacent[parent].push(child);
        }
    }

    /// Connected cliques around one drawn in proportion to its entries, and the edges that leave them.
    fn draw_region(&mut self) -> (Vec<usize>, Vec<(usize, usize)>) {
        let mut left = self.rng.random::<f64>() * self.best.entries;
        let reaches = |entries: &f64| {
            left -= entries;
            left <= 0.0
        };
        let seed = self.entries.iter().position(reaches).unwrap_or(0);
        let wanted = self.rng.random_range(2.0..6.5f64).exp2() as usize;
        let mut region = vec![seed];
        let mut border: Vec<(usize, usize)> = self.adjacent[seed].iter().map(|&next| (seed, next)).collect();
        while region.len() < wanted && !border.is_empty() {
            let pull: Vec<f64> = border
                .iter()
                .map(|&(_, next)| self.entries[next] * self.rng.random::<f64>().powi(2))
                .collect();
            let strongest = (0..pull.len()).max_by(|&a, &b| pull[a].total_cmp(&pull[b])).unwrap_or(0);
            let (from, added) = border.swap_remove(strongest);
            region.push(added);
            border
                .extend(self.adjacent[added].iter().filter(|&&next| next != from).map(|&next| (added, next)));
            self.work += border.len() as u64;
        }
        self.work += self.bags.len() as u64 / 4;
        (region, border)
    }

    /// Triangulates a region afresh, holding the separators around it, and keeps any gain.
    fn improve_a_region(&mut self) {
        let (region, border) = self.draw_region();
        let mut members: Vec<u32> = region.iter().flat_map(|&bag| self.bags[bag].vertices.clone()).collect();
        members.sort_unstable();
        members.dedup();
        let mut part = self.graph.induced(&members);
        for (inside, outside) in border {
            let mut separator = self.bags[inside].shared(&self.bags[outside]);
            separator.iter_mut().for_each(|v| *v = members.partition_point(|m| m < v) as u32);
            part.complete(&separator, &mut |_| {});
        }
        self.work += part.work;
        let mut bound = region.iter().map(|&bag| self.entries[bag]).sum::<f64>();
        let mut found = None;
        for _ in 0..RUNS_PER_REGION {
            let heuristic = Heuristic::ALL[self.rng.random_range(0..Heuristic::ALL.len() - 1)];
            let logarithmic = matches!(heuristic, Heuristic::Weight | Heuristic::FillAndWeight);
            let spread = self.rng.random::<f32>() * if logarithmic { 0.5 } else { 3.0 };
            let bias: Vec<f32> = members.iter().map(|_| 1.0 + spread * self.rng.random::<f32>()).collect();
            if let Some(better) = self.attempt(&part, heuristic, &bias, bound) {
                bound = better.entries;
                found = Some(better);
            }
        }
        if let Some(better) = found {
            self.replace(&region, &members, &better);
        }
    }

    /// Puts new cliques in a region's place: their union is chordal, so it needs no fill.
    fn replace(&mut self, region: &[usize], members: &[u32], better: &Elimination) {
        let mut inner = better.bags(members.len());
        inner.iter_mut().flat_map(|bag| &mut bag.vertices).for_each(|v| *v = members[*v as usize]);
        let outer = self.bags.iter().enumerate().filter(|(i, _)| !region.contains(i)).map(|(_, bag)| bag);
        let cliques: Vec<&Bag> = outer.chain(&inner).collect();
        self.work += cliques.iter().map(|bag| 4 * bag.vertices.len() as u64).sum::<u64>();
        self.best = Elimination::of_chordal(&cliques, self.graph.vertices.len());
        self.index_best();
    }
}
