//! A map of rectangular regions over two variables (Meek and Thiesson, Figure 2).

use ratatui::prelude::{Buffer, Rect, Widget};

use super::Palette;
use super::axes::{level_labels, titled};
use super::dag::JUNCTIONS;
use super::pen::{Pen, columns};
use super::scale::Tick;
use crate::model::Interval;
use crate::text;

/// A variable, as a widget names it.
#[derive(Clone, Copy, Debug)]
pub struct Variable<'a> {
    pub name: &'a str,
    /// Empty if it is continuous.
    pub states: &'a [String],
}

/// What a region takes of one variable.
#[derive(Clone, Debug, PartialEq)]
pub enum Side {
    All,
    Interval(Interval),
    States(Vec<usize>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// Across, then up.
    pub sides: [Side; 2],
    pub label: String,
}

/// Thresholds are evenly spaced, so that no region is too thin to see. Where regions overlap their labels are
/// joined by `+`, what none covers is dotted, and the selected one is shaded.
#[derive(Clone, Copy, Debug)]
pub struct RegionMap<'a> {
    /// Across, then up.
    pub variables: [Variable<'a>; 2],
    pub regions: &'a [Region],
    pub selected: Option<usize>,
    pub palette: &'a Palette,
}

/// One variable cut into bands: its states, or the stretches between thresholds.
struct Bands<'a> {
    states: &'a [String],
    cuts: Vec<f64>,
}

impl Bands<'_> {
    fn count(&self) -> usize {
        if self.states.is_empty() { self.cuts.len() + 1 } else { self.states.len() }
    }

    fn covered(&self, side: &Side) -> Vec<usize> {
        let covers = |&band: &usize| match side {
            Side::All => true,
            Side::States(states) => states.contains(&band),
            Side::Interval(range) => {
                range.low <= *self.cuts.get(band.wrapping_sub(1)).unwrap_or(&f64::NEG_INFINITY)
                    && range.high >= *self.cuts.get(band).unwrap_or(&f64::INFINITY)
            }
        };
        (0..self.count()).filter(covers).collect()
    }

    /// The cell on which a band starts, when they share `length` steps between cells.
    fn edge(&self, band: usize, length: i32) -> i32 {
        (band * length.max(0) as usize / self.count()) as i32
    }

    /// The band of the step after a cell.
    fn band(&self, step: i32, length: i32) -> Option<usize> {
        (0..length).contains(&step).then(|| ((step as usize + 1) * self.count() - 1) / length as usize)
    }

    fn ticks(&self, length: i32, longest: usize) -> Vec<Tick> {
        let middle = |band| (self.edge(band, length) + self.edge(band + 1, length)) / 2;
        let states = self
            .states
            .iter()
            .enumerate()
            .map(|(band, name)| (middle(band), text::truncate(name, longest).into()));
        let distinct = |&digits: &usize| {
            self.cuts.windows(2).all(|p| text::significant(p[0], digits) != text::significant(p[1], digits))
        };
        let digits = (4..17).find(distinct).unwrap_or(17);
        states
            .chain(
                (1..)
                    .zip(&self.cuts)
                    .map(|(band, &cut)| (self.edge(band, length), text::significant(cut, digits))),
            )
            .collect()
    }
}

/// The regions that cover each square between four cells of the plot.
struct Squares {
    width: i32,
    height: i32,
    /// Row by row from the top, as an index into `owners`.
    squares: Vec<usize>,
    /// Distinct sets of regions.
    owners: Vec<Vec<usize>>,
}

impl Squares {
    fn new(regions: &[Region], [across, up]: &[Bands; 2], width: i32, height: i32) -> Self {
        let columns: Vec<usize> = (0..width).filter_map(|x| across.band(x, width)).collect();
        let rows: Vec<usize> = (0..height).rev().filter_map(|y| up.band(y, height)).collect();
        let covered: Vec<_> =
            regions.iter().map(|r| [across.covered(&r.sides[0]), up.covered(&r.sides[1])]).collect();
        let (mut owners, mut by_bands) = (Vec::new(), rustc_hash::FxHashMap::default());
        let mut owner = |bands: [usize; 2]| {
            *by_bands.entry(bands).or_insert_with(|| {
                let covers = |&region: &usize| {
                    [0, 1].iter().all(|&i| covered[region][i].binary_search(&bands[i]).is_ok())
                };
                let set: Vec<usize> = (0..regions.len()).filter(covers).collect();
                owners.iter().position(|known| *known == set).unwrap_or_else(|| {
                    owners.push(set);
                    owners.len() - 1
                })
            })
        };
        let squares =
            rows.iter().flat_map(|&y| columns.iter().map(move |&x| [x, y])).map(&mut owner).collect();
        Squares { width, height, squares, owners }
    }

    /// The square to the lower right of a cell.
    fn at(&self, x: i32, y: i32) -> Option<usize> {
        ((0..self.width).contains(&x) && (0..self.height).contains(&y))
            .then(|| self.squares[(y * self.width + x) as usize])
    }
}

impl RegionMap<'_> {
    fn bands(&self, axis: usize) -> Bands<'_> {
        let states = self.variables[axis].states;
        let ends = |region: &Region| match region.sides[axis] {
            Side::Interval(range) if states.is_empty() => [range.low, range.high],
            _ => [f64::NAN; 2],
        };
        let mut cuts: Vec<f64> = self.regions.iter().flat_map(ends).filter(|end| end.is_finite()).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        Bands { states, cuts }
    }

    /// A border runs wherever the squares on its two sides differ.
    fn draw_borders(&self, squares: &Squares, pen: &mut Pen) {
        for (x, y) in (0..=squares.height).flat_map(|y| (0..=squares.width).map(move |x| (x, y))) {
            let around = [(-1, -1), (0, -1), (0, 0), (-1, 0)].map(|(dx, dy)| squares.at(x + dx, y + dy));
            let [up, right, down, left] =
                [0, 1, 2, 3].map(|arm| usize::from(around[arm] != around[(arm + 1) % 4]));
            match (JUNCTIONS[3 * up + right][3 * down + left], around[0].map(|owner| &squares.owners[owner]))
            {
                (' ', Some(owners)) if owners.is_empty() => pen.put(x, y, '∙', self.palette.dimmed),
                (' ', Some(owners)) if self.selected.is_some_and(|region| owners.contains(&region)) => {
                    pen.put(x, y, '░', self.palette.band);
                }
                (border, _) => pen.put(x, y, border, self.palette.arc),
            }
        }
    }

    /// Labels each patch in the rectangle that starts at its upper left corner.
    fn draw_labels(&self, squares: &Squares, pen: &mut Pen) {
        for (x, y) in (0..squares.height).flat_map(|y| (0..squares.width).map(move |x| (x, y))) {
            let own = squares.at(x, y);
            let Some(owner) = own.filter(|_| squares.at(x - 1, y) != own && squares.at(x, y - 1) != own)
            else {
                continue;
            };
            let width = (x..).take_while(|&x| squares.at(x, y) == own).count() as i32;
            let height =
                (y..).take_while(|&y| (x..x + width).all(|x| squares.at(x, y) == own)).count() as i32;
            let owners = &squares.owners[owner];
            let label = owners
                .iter()
                .map(|&region| self.regions[region].label.as_str())
                .collect::<Vec<_>>()
                .join("+");
            let label = text::truncate(&label, width as usize - 1);
            let style = match self.selected.filter(|region| owners.contains(region)) {
                Some(_) => self.palette.text.patch(self.palette.selected),
                None => self.palette.nth(owners.first().copied().unwrap_or(0)),
            };
            // A patch with no inside is labelled on its lower border, as its state is.
            pen.text(x + 1 + (width - 1 - columns(&label)) / 2, y + (height / 2).max(1), &label, style);
        }
    }
}

impl Widget for RegionMap<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let (palette, bands) = (self.palette, [self.bands(0), self.bands(1)]);
        let area = titled(area, self.variables.map(|v| v.name), "", [palette.text, palette.axis], buffer);
        let Some(mut pen) = Pen::new(area, buffer) else { return };
        let height = (pen.height() - 2).max(0);
        let upright = bands[1].ticks(height, usize::from(area.width / 4));
        let gutter = upright.iter().map(|tick| columns(&tick.1) + 1).max().unwrap_or(0).min(pen.width() / 2);
        for (step, label) in &upright {
            pen.text(
                0,
                height - step,
                &text::pad_left(
                    &text::truncate(label, (gutter - 1).max(0) as usize),
                    (gutter - 1).max(0) as usize,
                ),
                palette.axis,
            );
        }
        let plot = Rect { x: area.x + gutter as u16, width: area.width - gutter as u16, ..area };
        let Some(mut pen) = Pen::new(plot, buffer) else { return };
        let width = pen.width() - 1;
        let level = bands[0].ticks(width, (width as usize / bands[0].count()).max(4) - 1);
        level_labels(&mut pen, height + 1, &level, palette.axis);
        let squares = Squares::new(self.regions, &bands, width, height);
        self.draw_borders(&squares, &mut pen);
        self.draw_labels(&squares, &mut pen);
    }
}
