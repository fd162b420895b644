//! Which panels are on screen, and where.

use ratatui::layout::{Rect, Size};

use super::canvas::{columns, rows};
use super::panels::Panel;

/// From this size all five panels are shown.
const ROOMY: Size = Size::new(100, 24);
/// From this size stepping needs no arrangement of its own.
const VAST: Size = Size::new(170, 44);
/// Under this size only the focused panel is shown.
const CRAMPED: Size = Size::new(60, 14);

pub struct Arrangement {
    pub focus: Panel,
    pub zoomed: bool,
    /// Whether Marginals draws plots across time, which want width.
    pub temporal: bool,
    /// Which graph a small screen shows: the last to have had the focus.
    graph: Option<Panel>,
}

impl Default for Arrangement {
    fn default() -> Self {
        Arrangement { focus: Panel::Marginals, zoomed: false, temporal: false, graph: None }
    }
}

impl Arrangement {
    pub fn focus(&mut self, panel: Panel) {
        self.focus = panel;
        if matches!(panel, Panel::Network | Panel::Tree) {
            self.graph = Some(panel);
        }
    }

    /// `steps_height` is what the Steps panel would like, given its width.
    pub fn places(&self, body: Rect, stepping: bool, steps_height: usize) -> Vec<(Panel, Rect)> {
        let reaches = |size: Size| body.width >= size.width && body.height >= size.height;
        if self.zoomed || !reaches(CRAMPED) {
            return vec![(self.focus, body)];
        }
        let (width, height) = (usize::from(body.width), usize::from(body.height));
        let least = if stepping { height / 6 + 2 } else { 0 };
        let (upper, steps) = split_rows(body, height - steps_height.max(least).min(height * 2 / 5));
        let marginals_width = (width * 36 / 100).clamp(40.min(width / 2), 72);
        let mut places = vec![(Panel::Steps, steps)];
        let wide_potential = stepping || (self.focus == Panel::Potential && !reaches(ROOMY));
        if self.temporal && !stepping {
            return self.in_time(upper, reaches(ROOMY), places);
        }
        let graphs = if wide_potential && !reaches(VAST) {
            // The top row stays put while the Steps panel grows and shrinks.
            let (top, potential) = split_rows(upper, height * if height < 30 { 32 } else { 43 } / 100);
            let (graphs, marginals) = split_columns(top, width - marginals_width);
            places.extend([(Panel::Potential, potential), (Panel::Marginals, marginals)]);
            graphs
        } else {
            let (mut graphs, marginals) = split_columns(upper, width - marginals_width);
            places.push((Panel::Marginals, marginals));
            if reaches(ROOMY) {
                let potential;
                (graphs, potential) = split_rows(graphs, height * if stepping { 42 } else { 52 } / 100);
                places.push((Panel::Potential, potential));
            }
            graphs
        };
        if reaches(ROOMY) {
            let (network, tree) = split_columns(graphs, usize::from(graphs.width) / 2);
            places.extend([(Panel::Network, network), (Panel::Tree, tree)]);
        } else {
            let graph = if stepping && self.focus != Panel::Network { Some(Panel::Tree) } else { self.graph };
            places.push((graph.unwrap_or(Panel::Network), graphs));
        }
        places
    }

    /// A column of the other panels beside wide marginals. A small screen has room for one of them.
    fn in_time(&self, area: Rect, is_roomy: bool, mut places: Vec<(Panel, Rect)>) -> Vec<(Panel, Rect)> {
        let (graph, is_potential) = (self.graph.unwrap_or(Panel::Network), self.focus == Panel::Potential);
        let share = if is_potential { 55 } else { 37 };
        let (side, marginals) = split_columns(area, usize::from(area.width) * share / 100);
        places.push((Panel::Marginals, marginals));
        if is_roomy {
            let (top, bottom) = split_rows(side, usize::from(side.height) * 12 / 25);
            places.extend([(graph, top), (Panel::Potential, bottom)]);
        } else {
            places.push((if is_potential { Panel::Potential } else { graph }, side));
        }
        places
    }
}

pub fn split_rows(area: Rect, first: usize) -> (Rect, Rect) {
    (rows(area, 0, first), rows(area, first, usize::MAX))
}

pub fn split_columns(area: Rect, first: usize) -> (Rect, Rect) {
    (columns(area, 0, first), columns(area, first, usize::MAX))
}

/// An area of at most this size in the middle of another.
pub fn centred(area: Rect, width: usize, height: usize) -> Rect {
    let left = usize::from(area.width).saturating_sub(width) / 2;
    let top = usize::from(area.height).saturating_sub(height) / 2;
    rows(columns(area, left, width), top, height)
}
