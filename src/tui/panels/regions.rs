//! Region-partitioned potentials: lazy factors, each a sum of terms.

use ratatui::prelude::{Line, Span};

use super::potential::Part;
use crate::infer::{Extent, FactorView, PotentialView};
use crate::model::{Finding, Observation, Var};
use crate::report::plural;
use crate::text::{from_ln, pad_left};
use crate::tui::scene::Scene;

/// A heading, or a factor that takes a line for itself and one for each term.
enum Block<'a> {
    Heading(Line<'static>),
    Factor(&'a FactorView),
}

pub struct RegionList<'a> {
    scene: &'a Scene<'a>,
    blocks: Vec<Block<'a>>,
}

impl<'a> RegionList<'a> {
    pub fn new(scene: &'a Scene<'a>, parts: &[Part<'a>]) -> Self {
        let mut blocks = Vec::new();
        for (name, view) in parts {
            let (summary, factors) = match view {
                PotentialView::Regions(view) => {
                    let scale = from_ln(view.ln_scale, 4);
                    (format!("{scale} × {}", plural(view.factors.len(), "factor")), &view.factors[..])
                }
                _ => ("empty".to_owned(), &[][..]),
            };
            let name =
                Span::styled(format!("{name}{}", if name.is_empty() { "" } else { " " }), scene.theme.accent);
            blocks.push(Block::Heading(Line::from(vec![name, Span::styled(summary, scene.theme.title)])));
            blocks.extend(factors.iter().map(Block::Factor));
        }
        RegionList { scene, blocks }
    }

    pub fn lines(&self) -> usize {
        self.blocks.iter().map(Block::lines).sum()
    }

    /// Only the terms in view are written out.
    pub fn body(&self, top: usize, height: usize) -> Vec<Line<'static>> {
        let places = self.blocks.iter().flat_map(|block| (0..block.lines()).map(move |line| (block, line)));
        let write = |(block, line): (&Block, usize)| match (block, line.checked_sub(1)) {
            (Block::Heading(heading), _) => heading.clone(),
            (Block::Factor(factor), None) => {
                let terms = self.scene.faint(format!("  {}", plural(factor.terms(), "term")));
                Line::from(vec![Span::styled(format!("  {}", factor.label), self.scene.theme.push), terms])
            }
            (Block::Factor(factor), Some(index)) => self.term(factor, index),
        };
        places.skip(top).take(height).map(write).collect()
    }

    fn term(&self, factor: &FactorView, index: usize) -> Line<'static> {
        let (model, term) = (self.scene.model, factor.term(index));
        let extent = |(var, extent): &(Var, Extent)| match extent {
            Extent::Interval(range) => {
                Finding { var: *var, observation: Observation::Interval(*range) }.text(model)
            }
            Extent::States(states) => {
                let names = model.states(*var).unwrap_or_default();
                let states: Vec<&str> = states.iter().map(|&state| names[state].as_str()).collect();
                format!("{}={}", model.name(*var), states.join("|"))
            }
        };
        let region: Vec<String> = term.region.iter().map(extent).collect();
        let region = if region.is_empty() { "everywhere".to_owned() } else { region.join(", ") };
        let leaves =
            term.leaves.iter().map(|leaf| format!("  × leaf {} of {}", leaf.leaf + 1, model.name(leaf.var)));
        let weight = pad_left(&from_ln(term.ln_weight, 4), 12);
        Line::from(vec![
            Span::raw(format!("{weight}  {region}")),
            self.scene.faint(leaves.collect::<String>()),
        ])
    }
}

impl Block<'_> {
    fn lines(&self) -> usize {
        match self {
            Block::Heading(_) => 1,
            Block::Factor(factor) => 1 + factor.terms(),
        }
    }
}
