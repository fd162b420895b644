//! Which engine can answer, given the model and the findings.
//!
//! Observed parents are put in first, and only the branches that they leave open count.

use super::{Engine, InferError, Wanted};
use crate::model::{Evidence, Leaf, Model, Observation, Tree, Var};

/// Obstacles beyond this many are counted and not named.
const MOST_NAMED: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Obstacle {
    Threshold {
        var: Var,
        parent: Var,
    },
    NotGaussian(Var),
    Interval(Var),
    /// A leaf that is not Gaussian reads an unobserved parent.
    Curved {
        var: Var,
        parent: Var,
    },
    Linear {
        var: Var,
        parent: Var,
    },
}

impl Obstacle {
    fn bars(self, engine: Engine) -> bool {
        match self {
            Obstacle::Threshold { .. } | Obstacle::NotGaussian(_) | Obstacle::Interval(_) => {
                engine == Engine::Cg
            }
            Obstacle::Linear { .. } => engine == Engine::Cart,
            Obstacle::Curved { .. } => engine != Engine::Sampling,
        }
    }

    fn text(self, model: &Model) -> String {
        let name = |var| model.name(var);
        match self {
            Obstacle::Threshold { var, parent } => {
                format!("{} splits on the unobserved {}", name(var), name(parent))
            }
            Obstacle::NotGaussian(var) => format!("{} is not Gaussian", name(var)),
            Obstacle::Interval(var) => format!("the finding on {} is an interval", name(var)),
            Obstacle::Curved { var, parent } => {
                let leaf = if model.is_discrete(var) { "a softmax" } else { "a mixture of regressions" };
                format!("{} is {leaf} of the unobserved {}", name(var), name(parent))
            }
            Obstacle::Linear { var, parent } => {
                format!("{} is linear in the unobserved {}", name(var), name(parent))
            }
        }
    }
}

/// Whether the model is conditional Gaussian whatever is observed.
pub fn is_always_cg(model: &Model) -> bool {
    let plain =
        |leaf: &Leaf| matches!(leaf, Leaf::Probs(_) | Leaf::Multi { .. }) || leaf.regression().is_some();
    model.network().dists.iter().all(|dist| dist.is_threshold_free() && dist.leaves.iter().all(plain))
}

/// An engine, with what ruled the others out.
pub struct Choice {
    pub engine: Engine,
    asked: bool,
    obstacles: Vec<Obstacle>,
}

impl Choice {
    /// `asked` is refused if it cannot answer.
    pub fn new(
        model: &Model,
        evidence: &Evidence,
        wanted: &Wanted,
        always_cg: bool,
        asked: Option<Engine>,
    ) -> Result<Choice, InferError> {
        let interval =
            |(var, seen): (Var, &Observation)| matches!(seen, Observation::Interval(_)).then_some(var);
        let mut obstacles: Vec<Obstacle> =
            evidence.iter().filter_map(interval).map(Obstacle::Interval).collect();
        if !(always_cg && obstacles.is_empty() && asked != Some(Engine::Cart)) {
            in_play(model, evidence, wanted)
                .for_each(|var| find_obstacles(model, evidence, var, &mut obstacles));
        }
        let open = |engine: &Engine| !obstacles.iter().any(|obstacle| obstacle.bars(*engine));
        let first_open = [Engine::Cg, Engine::Cart].into_iter().find(open).unwrap_or(Engine::Sampling);
        let (engine, is_open) = (asked.unwrap_or(first_open), asked.is_none_or(|engine| open(&engine)));
        let choice = Choice { engine, asked: asked.is_some(), obstacles };
        if is_open {
            return Ok(choice);
        }
        let (name, why) = (engine.name(), choice.against(model, engine));
        Err(InferError::Unsupported(format!(
            "the {name} engine cannot answer, since {why}; try --engine {}",
            first_open.name()
        )))
    }

    pub fn reason(&self, model: &Model) -> String {
        match self.engine {
            _ if self.asked => "it was asked for".to_owned(),
            Engine::Cg if model.vars().all(|var| model.is_discrete(var)) => {
                "every variable is discrete".to_owned()
            }
            Engine::Cg if is_always_cg(model) => "the model is conditional Gaussian".to_owned(),
            Engine::Cg => {
                "what is asked is conditional Gaussian, once the observed parents are put in".to_owned()
            }
            Engine::Cart if !self.obstacles.iter().any(|obstacle| obstacle.bars(Engine::Cg)) => {
                "its trees have far fewer regions than tables would have entries".to_owned()
            }
            Engine::Cart => {
                format!("{}, and nothing is linear in an unobserved parent", self.against(model, Engine::Cg))
            }
            Engine::Sampling => {
                let (cg, cart) = (self.against(model, Engine::Cg), self.against(model, Engine::Cart));
                if cg == cart {
                    return format!("no exact engine applies, since {cg}");
                }
                format!("it is not CG, since {cg}; nor CART, since {cart}")
            }
        }
    }

    fn against(&self, model: &Model, engine: Engine) -> String {
        let barring = || self.obstacles.iter().filter(|obstacle| obstacle.bars(engine));
        let named: Vec<String> = barring().take(MOST_NAMED).map(|obstacle| obstacle.text(model)).collect();
        match barring().count() - named.len() {
            0 => named.join(", "),
            more => format!("{} (and {more} more)", named.join(", ")),
        }
    }
}

/// The variables that are wanted or observed, and their ancestors. The exact engines skip the rest.
fn in_play(model: &Model, evidence: &Evidence, wanted: &Wanted) -> impl Iterator<Item = Var> {
    let (everything, asked) = match wanted {
        Wanted::All | Wanted::Families => (true, &[][..]),
        Wanted::Vars(vars) => (false, &vars[..]),
        Wanted::Evidence => (false, &[][..]),
    };
    let mut marked = vec![everything; model.len()];
    let mut stack: Vec<Var> = evidence.iter().map(|(var, _)| var).chain(asked.iter().copied()).collect();
    while let Some(var) = stack.pop() {
        if !std::mem::replace(&mut marked[var], true) {
            stack.extend(model.parents(var));
        }
    }
    model.vars().filter(move |&var| marked[var])
}

/// Adds the first obstacle of each kind in a variable's open branches.
fn find_obstacles(model: &Model, evidence: &Evidence, var: Var, obstacles: &mut Vec<Obstacle>) {
    let (family, start) = (model.family(var), obstacles.len());
    let unobserved =
        |slot: usize| Some(family.parents[slot]).filter(|&parent| evidence.value(parent).is_none());
    family.dist.visit_open(
        |slot| evidence.value(family.parents[slot]),
        |tree| {
            let found = match tree {
                Tree::Table(_) => None,
                Tree::Split { on, .. } => unobserved(*on).map(|parent| Obstacle::Threshold { var, parent }),
                Tree::Leaf(leaf) => {
                    let leaf = &family.dist.leaves[*leaf];
                    match (leaf.weighted_slots().into_iter().find_map(unobserved), leaf.regression()) {
                        (Some(parent), Some(_)) => Some(Obstacle::Linear { var, parent }),
                        (Some(parent), None) => Some(Obstacle::Curved { var, parent }),
                        (None, None) if !model.is_discrete(var) && evidence.value(var).is_none() => {
                            Some(Obstacle::NotGaussian(var))
                        }
                        (None, _) => None,
                    }
                }
            };
            let is_new = |new: &Obstacle| {
                obstacles[start..]
                    .iter()
                    .all(|old| std::mem::discriminant(old) != std::mem::discriminant(new))
            };
            if let Some(new) = found.filter(is_new) {
                obstacles.push(new);
            }
        },
    );
}
