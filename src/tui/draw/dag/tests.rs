use std::collections::BTreeSet;

use rand::{Rng, SeedableRng};
use ratatui::prelude::{Buffer, Position, Rect, Size};

use super::lines::{Arms, glyph};
use super::*;
use crate::tui::draw::testing::{at_every_size, drawn, lines};
use crate::tui::draw::{Glyphs, Palette};

const KINDS: [EdgeKind; 4] = [EdgeKind::Arc, EdgeKind::Lagged, EdgeKind::Marriage, EdgeKind::FillIn];

fn graph(labels: &[&str], arcs: &[(usize, usize)]) -> Graph {
    Graph {
        nodes: labels.iter().map(|&label| Node { label: label.into(), shape: Shape::Discrete }).collect(),
        edges: arcs.iter().map(|&(from, to)| Edge { from, to, kind: EdgeKind::Arc }).collect(),
    }
}

fn numbered(count: usize, arcs: &[(usize, usize)]) -> Graph {
    let labels: Vec<String> = (0..count).map(|node| node.to_string()).collect();
    graph(&labels.iter().map(String::as_str).collect::<Vec<_>>(), arcs)
}

fn waste() -> Graph {
    let arcs = [(0, 3), (1, 4), (2, 4), (0, 5), (2, 5), (4, 5), (2, 6), (5, 7), (6, 7), (5, 8)];
    graph(&["B", "F", "W", "C", "E", "D", "Mi", "Mo", "L"], &arcs)
}

fn random(rng: &mut impl Rng, count: usize, edges: usize, kinds: &[EdgeKind]) -> Graph {
    let mut graph = numbered(count, &[]);
    for node in &mut graph.nodes {
        node.label +=
            ["", "", "温度", "e\u{301}\x1b", " of a name that is far too long"][rng.random_range(0..5)];
    }
    let ends = (0..edges).map(|_| (rng.random_range(0..count), rng.random_range(0..count)));
    let ends: BTreeSet<_> = ends.filter(|(a, b)| a != b).map(|(a, b)| (a.min(b), a.max(b))).collect();
    let edge = |(from, to)| Edge { from, to, kind: kinds[rng.random_range(0..kinds.len())] };
    graph.edges = ends.into_iter().map(edge).collect();
    graph
}

fn dag<'a>(layout: &'a Layout, selected: Option<usize>, palette: &'a Palette) -> Dag<'a> {
    Dag {
        layout,
        viewport: Viewport::default(),
        selected,
        marks: &|_| Marks::default(),
        arrowheads: true,
        palette,
    }
}

fn whole(layout: &Layout, selected: Option<usize>) -> Buffer {
    let (width, height) = layout.size();
    drawn(dag(layout, selected, &Palette::default()), width as u16, height as u16)
}

/// Follows the lines of a drawing as a reader would, knowing only its glyphs.
struct Reader {
    cells: Vec<Vec<char>>,
    /// The number of the node that covers each cell.
    nodes: Vec<Vec<Option<usize>>>,
    arms: std::collections::HashMap<char, Arms>,
}

impl Reader {
    fn new(buffer: &Buffer) -> Self {
        let row =
            |row: &[ratatui::buffer::Cell]| row.iter().flat_map(|c| c.symbol().chars().next()).collect();
        let cells: Vec<Vec<char>> = buffer.content.chunks(buffer.area.width.into()).map(row).collect();
        let mut nodes: Vec<_> = cells.iter().map(|row| vec![None; row.len()]).collect();
        for (row, nodes) in cells.iter().zip(&mut nodes) {
            for start in (0..row.len()).filter(|&x| row[x] == '[') {
                let end = (start..row.len()).find(|&x| row[x] == ']').unwrap();
                let number: String = row[start..end].iter().filter(|c| c.is_ascii_digit()).collect();
                nodes[start..=end].fill(number.parse().ok());
            }
        }
        let every = (0..81).map(|n| [n / 27, n / 9 % 3, n / 3 % 3, n % 3]);
        let mut arms: std::collections::HashMap<_, _> =
            every.flat_map(|arms| KINDS.map(|kind| (glyph(arms, kind), arms))).collect();
        arms.extend([('▼', [1, 0, 1, 0]), ('▽', [1, 0, 1, 0])]);
        Reader { cells, nodes, arms }
    }

    fn edges(&self) -> BTreeSet<Edge> {
        let mut edges = BTreeSet::new();
        for (y, row) in self.nodes.iter().enumerate().take(self.nodes.len() - 1) {
            for (x, node) in row.iter().enumerate() {
                if let Some(from) = node.filter(|_| self.arms[&self.cells[y + 1][x]][0] > 0) {
                    self.follow(from, x, y, &mut edges);
                }
            }
        }
        edges
    }

    fn follow(&self, from: usize, x: usize, y: usize, edges: &mut BTreeSet<Edge>) {
        let mut walkers = vec![(x, y, 2, EdgeKind::FillIn)];
        while let Some((x, y, heading, mut kind)) = walkers.pop() {
            let (x, y) = [(x, y.wrapping_sub(1)), (x + 1, y), (x, y + 1), (x.wrapping_sub(1), y)][heading];
            if let Some(to) = self.nodes[y][x] {
                let (from, to) = if kind.is_directed() { (from, to) } else { (from.min(to), from.max(to)) };
                edges.insert(Edge { from, to, kind });
                continue;
            }
            let (glyph, back) = (self.cells[y][x], (heading + 2) % 4);
            let arms = self.arms[&glyph].map(|arm| arm > 0);
            if !arms[back] {
                assert_eq!(arms, [0, 1, 2, 3].map(|arm| arm % 2 != heading % 2), "{glyph} is no crossing");
                walkers.push((x, y, heading, kind));
                continue;
            }
            assert_ne!(arms, [true; 4], "a join looks like a crossing");
            kind = match glyph {
                '▼' => EdgeKind::Arc,
                '▽' => EdgeKind::Lagged,
                '═'..='╬' => EdgeKind::Marriage,
                _ => kind,
            };
            walkers.extend((0..4).filter(|&arm| arms[arm] && arm != back).map(|arm| (x, y, arm, kind)));
        }
    }
}

#[test]
fn the_edges_can_be_read_from_the_drawing() {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(3);
    for case in 0..120 {
        let count = rng.random_range(1..if case % 20 == 0 { 90 } else { 14 });
        let edges = rng.random_range(0..3 * count);
        let graph = random(&mut rng, count, edges, &KINDS[..if case % 2 == 0 { 1 } else { 4 }]);
        let layout = Layout::new(&graph, rng.random_range(0..80));
        let buffer = whole(&layout, Some(rng.random_range(0..2 * count)));
        assert_eq!(Reader::new(&buffer).edges(), graph.edges.iter().copied().collect(), "{}", lines(&buffer));
    }
}

#[test]
fn every_parent_can_have_every_child() {
    for (parents, children) in [(2, 2), (3, 3), (4, 4), (5, 3)] {
        let arcs: Vec<_> = (0..parents).flat_map(|p| (0..children).map(move |c| (p, parents + c))).collect();
        let graph = numbered(parents + children, &arcs);
        let buffer = whole(&Layout::new(&graph, 60), None);
        assert_eq!(Reader::new(&buffer).edges(), graph.edges.iter().copied().collect(), "{}", lines(&buffer));
    }
}

#[test]
fn the_small_examples_fit_a_small_panel() {
    let names = ["asia", "tub", "smoke", "lung", "bronc", "either", "xray", "dysp"];
    let asia = graph(&names, &[(0, 1), (2, 3), (2, 4), (1, 5), (3, 5), (5, 6), (5, 7), (4, 7)]);
    for graph in [waste(), asia] {
        let (width, height) = Layout::new(&graph, 38).size();
        assert!(width <= 38 && height <= 14, "{width}x{height}");
    }
}

#[test]
fn marks_need_no_colour() {
    let (layout, palette) = (Layout::new(&graph(&["a", "b", "c"], &[(0, 1), (1, 2)]), 9), Palette::default());
    let marks = |node| Marks { observed: node == 1, cut: node == 1, dimmed: node == 0 };
    let mut buffer = drawn(Dag { marks: &marks, ..dag(&layout, Some(2), &palette) }, 4, 7);
    assert_eq!(lines(&buffer), "∙a∙\n │\n ╳\n[b]●\n ┃\n ▼\n[c]");
    Glyphs::Ascii.apply(&mut buffer);
    assert_eq!(lines(&buffer), ".a.\n |\n x\n[b]*\n |\n v\n[c]");
}

#[test]
fn a_viewport_shows_its_part_of_the_whole() {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(4);
    let arcs = random(&mut rng, 60, 120, &KINDS).edges;
    let layout = Layout::new(&Graph { edges: arcs, ..numbered(60, &[]) }, 40);
    let (all, palette, area) = (whole(&layout, Some(30)), Palette::default(), Rect::new(0, 0, 23, 9));
    for node in 0..60 {
        let viewport = layout.reveal(Viewport { x: 11, y: 7 }, area.as_size(), node);
        let part = drawn(Dag { viewport, ..dag(&layout, Some(30), &palette) }, area.width, area.height);
        for Position { x, y } in area.positions() {
            assert_eq!(part[(x, y)], all[(x + viewport.x as u16, y + viewport.y as u16)]);
        }
        let label = area.positions().filter(|&mouse| layout.hit(viewport, area, mouse) == Some(node));
        let digits: String = label.map(|position| part[position].symbol()).collect();
        assert_eq!(digits.trim_matches(['[', ']', ' ']), node.to_string());
    }
}

#[test]
fn arrow_keys_reach_every_node() {
    let layout = Layout::new(&random(&mut rand_pcg::Pcg64::seed_from_u64(5), 40, 35, &KINDS), 50);
    let (mut reached, mut stack) = (BTreeSet::from([0]), vec![0]);
    while let Some(node) = stack.pop() {
        let directions = [Direction::Up, Direction::Down, Direction::Left, Direction::Right];
        stack.extend(
            directions.iter().filter_map(|&way| layout.step(node, way)).filter(|&n| reached.insert(n)),
        );
    }
    assert_eq!(reached.len(), 40);
}

#[test]
fn a_hub_wraps_its_children_to_the_panel() {
    let arcs: Vec<_> = (1..300).map(|child| (0, child)).chain([(1, 2), (2, 300)]).collect();
    let layout = Layout::around(&numbered(301, &arcs), 0, Size::new(38, 14));
    assert!(layout.size().0 <= 38 && !layout.contains(300));
    let buffer = whole(&layout, Some(0));
    assert!(lines(&buffer).contains("[2]+2"));
    assert_eq!(Reader::new(&buffer).edges().len(), 299);
}

#[test]
fn many_parents_take_few_layers() {
    let graph = numbered(201, &(1..=200).map(|parent| (parent, 0)).collect::<Vec<_>>());
    let layout = Layout::around(&graph, 0, Size::new(38, 14));
    assert!(layout.layers.len() <= 6);
    assert_eq!(Reader::new(&whole(&layout, Some(0))).edges().len(), 200);
}

#[test]
fn a_neighbourhood_grows_with_the_panel() {
    let chain = numbered(50, &(1..50).map(|node| (node - 1, node)).collect::<Vec<_>>());
    let shown = |height| {
        let layout = Layout::around(&chain, 20, Size::new(30, height));
        (0..50).filter(|&node| layout.contains(node)).collect::<Vec<_>>()
    };
    assert_eq!((shown(1), shown(14)), (vec![19, 20, 21], vec![18, 19, 20, 21, 22]));
}

#[test]
fn odd_graphs_draw_at_every_size() {
    let cyclic = numbered(4, &[(3, 0), (0, 1), (1, 2), (2, 0), (1, 1), (1, 9)]);
    for graph in [Graph::default(), graph(&[""], &[]), cyclic, waste()] {
        for layout in [Layout::new(&graph, 0), Layout::around(&graph, 0, Size::ZERO)] {
            at_every_size(dag(&layout, Some(0), &Palette::default()));
            assert_eq!(layout.contains(0), !graph.nodes.is_empty());
        }
    }
}
