//! What a user should know before trusting a fit.

use super::family::{NO_DATA, Trouble};
use super::objective::{Objective, Point};
use super::parameters::Parameters;
use super::report::{LeafName, leaf_names};
use crate::model::{DistId, Network};

#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    pub leaf: LeafName,
    /// The way down through mixtures, from 1.
    pub part: Vec<usize>,
    pub concern: Concern,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Concern {
    NoData,
    ZeroVariance,
    Collapsed,
    /// The parameter that was held.
    Collinear(String),
    Separated,
    Capped,
}

impl Warning {
    /// The leaf, and the part of it.
    pub fn place(&self, network: &Network) -> String {
        self.part.iter().fold(self.leaf.text(network), |place, part| format!("{place}, part {part}"))
    }

    pub fn text(&self, network: &Network) -> String {
        let what = match &self.concern {
            Concern::NoData => "no data reaches this leaf".to_owned(),
            Concern::ZeroVariance => {
                "a leaf with zero variance has no gradient, and is held fixed".to_owned()
            }
            Concern::Collapsed => "the variance collapsed: the leaf fits its rows exactly, and the \
                                   likelihood is unbounded; use more data, a prior or `fixed`"
                .to_owned(),
            Concern::Collinear(name) => {
                format!(
                    "the parents are collinear or constant in the data, so {name} keeps its starting value"
                )
            }
            Concern::Capped => "a shape stopped at its limit of 1e10, short of the best fit; \
                                shift or rescale the values, or use a Normal"
                .to_owned(),
            Concern::Separated => {
                "the parents separate the states without error, so the scores grow without bound".to_owned()
            }
        };
        format!("{}: {what}", self.place(network))
    }
}

pub fn warnings(objective: &Objective, point: &Point) -> Vec<Warning> {
    let parameters = objective.parameters;
    let mut concerns = Vec::new();
    for (index, block) in parameters.blocks.iter().enumerate() {
        if block.degenerate {
            concerns.push((index, Concern::ZeroVariance));
        } else if block.learned && block.family.rows(&point.seen.tallies[index]) <= NO_DATA {
            concerns.push((index, Concern::NoData));
        }
    }
    let troubles = objective.troubles(point).into_iter();
    concerns.extend(troubles.map(|(index, trouble)| (index, concern(parameters, index, trouble))));
    let mut names: Option<(DistId, Vec<LeafName>)> = None;
    let warning = |(index, concern): (usize, Concern)| {
        let block = &parameters.blocks[index];
        names.take_if(|(dist, _)| *dist != block.dist);
        let (_, names) = names.get_or_insert_with(|| (block.dist, leaf_names(parameters, block.dist)));
        Warning { leaf: names[block.leaf].clone(), part: block.part.clone(), concern }
    };
    concerns.into_iter().map(warning).collect()
}

fn concern(parameters: &Parameters, block: usize, trouble: Trouble) -> Concern {
    match trouble {
        Trouble::Collapsed => Concern::Collapsed,
        Trouble::Separated => Concern::Separated,
        Trouble::Capped => Concern::Capped,
        Trouble::Collinear(index) => {
            let block = &parameters.blocks[block];
            Concern::Collinear(parameters.name(block, block.range.start + index))
        }
    }
}
