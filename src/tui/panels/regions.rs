//! Region-partitioned potentials: lazy factors, each a sum of terms.

use ratatui::prelude::{Line, Span};

use super::potential::Part;
use crate::infer::{Extent, FactorView, PotentialView};
use crate::model::{Finding, Model, Observation, Var};
use crate::text::{from_ln, pad, plural, width};
use crate::tui::draw::describe;
use crate::tui::scene::Scene;

/// The regions of a factor are padded to the widest of this many.
const ALIGNED: usize = 16;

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
        let factors = |view: &'a PotentialView| match view {
            PotentialView::Regions(view) => (view.ln_scale, &view.factors[..]),
            _ => (0.0, &[][..]),
        };
        let part = |name| parts.iter().find(|part| part.0 == name).map(|part| factors(part.1).1);
        let is_kept = |factor: &FactorView| {
            part("after").is_some_and(|all| all.iter().any(|own| own.label == factor.label))
        };
        let mut blocks = Vec::new();
        for &(name, view) in parts {
            let (ln_scale, all) = factors(view);
            // Around a message, what it leaves alone is only named.
            let (named, written): (Vec<_>, Vec<_>) = all
                .iter()
                .partition(|factor| name != "message" && part("message").is_some() && is_kept(factor));
            let scale = if ln_scale == 0.0 { String::new() } else { format!("{} × ", from_ln(ln_scale, 4)) };
            let labels: Vec<&str> = named.iter().map(|factor| &factor.label[..]).collect();
            blocks.push(Block::Heading(Line::from(vec![
                Span::styled(pad(name, if name.is_empty() { 0 } else { 8 }), scene.theme.accent),
                Span::styled(scale + &plural(all.len(), "lazy factor"), scene.theme.title),
                scene.faint(format!("  {}", labels.join(" · "))),
            ])));
            blocks.extend(written.into_iter().map(Block::Factor));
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
            (Block::Factor(factor), Some(index)) => {
                let mut line = term_line(self.scene, factor, index);
                line.spans.insert(0, Span::raw("    "));
                line
            }
        };
        places.skip(top).take(height).map(write).collect()
    }
}

/// A term as the paper writes it: its region, then its weight and its leaves.
pub fn term_line(scene: &Scene, factor: &FactorView, index: usize) -> Line<'static> {
    let (model, term) = (scene.model, factor.term(index));
    let mut product: Vec<String> =
        (term.ln_weight != 0.0).then(|| from_ln(term.ln_weight, 4)).into_iter().collect();
    product.extend(term.leaves.iter().map(|leaf| {
        let family = model.family(leaf.var);
        let names: Vec<String> = family.parents.iter().map(|&parent| model.name(parent)).collect();
        let states = model.states(leaf.var).unwrap_or_default();
        let law = family.dist.leaves.get(leaf.leaf).map(|own| describe(own, states, &|slot| &names[slot]));
        format!("{} ~ {}", model.name(leaf.var), law.unwrap_or_default())
    }));
    let columns = (0..factor.terms().min(ALIGNED)).map(|k| width(&region_text(model, factor, k))).max();
    Line::from(vec![
        Span::styled(pad(&format!("r{}", index + 1), 4), scene.theme.palette.nth(index)),
        Span::raw(pad(&region_text(model, factor, index), columns.unwrap_or(0))),
        scene.faint(format!("  {}", if product.is_empty() { "1".to_owned() } else { product.join(" × ") })),
    ])
}

fn region_text(model: &Model, factor: &FactorView, index: usize) -> String {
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
    let sides: Vec<String> = factor.term(index).region.iter().map(extent).collect();
    if sides.is_empty() { "everywhere".to_owned() } else { sides.join(", ") }
}

impl Block<'_> {
    fn lines(&self) -> usize {
        match self {
            Block::Heading(_) => 1,
            Block::Factor(factor) => 1 + factor.terms(),
        }
    }
}
