//! The styles that widgets draw with.

use ratatui::style::Style;

/// Filled by a theme. The default has no colour.
#[derive(Clone, Debug, PartialEq)]
pub struct Palette {
    pub text: Style,
    /// Axes, their labels, and remarks.
    pub axis: Style,
    /// What is out of play: d-separated nodes, closed branches.
    pub dimmed: Style,
    /// Laid over the selected node, row or region.
    pub selected: Style,
    pub discrete: Style,
    pub continuous: Style,
    /// Observed nodes and values.
    pub observed: Style,
    pub arc: Style,
    /// The arcs into the selection.
    pub parent: Style,
    /// The arcs out of the selection.
    pub child: Style,
    /// Arcs that an intervention cuts.
    pub cut: Style,
    pub marriage: Style,
    pub fill_in: Style,
    /// Bars, histograms and curves.
    pub bar: Style,
    /// The prior, or a pinned posterior.
    pub baseline: Style,
    /// Point masses.
    pub spike: Style,
    /// The band around a mean. Its foreground is the band's colour.
    pub band: Style,
    pub forecast: Style,
    pub cursor: Style,
    pub positive: Style,
    pub negative: Style,
    /// For states and regions, in turn.
    pub series: [Style; 6],
}

impl Palette {
    pub fn nth(&self, index: usize) -> Style {
        self.series[index % self.series.len()]
    }
}

impl Default for Palette {
    fn default() -> Self {
        let (plain, bold, dim) = (Style::new(), Style::new().bold(), Style::new().dim());
        Palette {
            text: plain,
            axis: dim,
            dimmed: dim,
            selected: bold.reversed(),
            discrete: plain,
            continuous: plain,
            observed: bold,
            arc: plain,
            parent: bold,
            child: bold,
            cut: bold,
            marriage: plain,
            fill_in: plain,
            bar: plain,
            baseline: dim,
            spike: bold,
            band: dim,
            forecast: plain,
            cursor: bold,
            positive: plain,
            negative: plain,
            series: [plain; 6],
        }
    }
}
