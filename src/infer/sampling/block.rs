//! One block of weighted samples, drawn a variable at a time.

use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rustc_hash::FxHashMap;

use super::forward::pick;
use crate::infer::{InferError, Wanted};
use crate::model::{Density, Evidence, Interval, Leaf, Model, Observation, Slot, Value, Var};
use crate::potential::LogWeight;
use crate::potential::rp::likelihood;

/// A block holds about this many values, which keeps it in the cache.
const VALUES_PER_BLOCK: usize = 1 << 17;

/// What is sampled.
pub struct Design {
    pub model: Arc<Model>,
    pub evidence: Evidence,
    /// The variables that are wanted or observed and their ancestors, parents first.
    pub vars: Vec<Var>,
    /// Each variable's index in `vars`.
    columns: Vec<Option<u32>>,
}

/// One variable's value in one sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct Draw {
    /// A state, for a discrete variable.
    pub x: f64,
    /// Whether the value came from a density, so that no other sample will repeat it.
    pub diffuse: bool,
}

pub struct Block {
    /// Variable after variable.
    draws: Vec<Draw>,
    pub weights: Vec<LogWeight>,
    /// A uniform number in (0, 1] for each sample, by which a reservoir thins them.
    pub lots: Vec<f64>,
}

impl Design {
    pub fn new(model: Arc<Model>, evidence: Evidence, wanted: &Wanted) -> Design {
        let mut stack: Vec<Var> = match wanted {
            Wanted::Evidence => Vec::new(),
            Wanted::Vars(vars) => vars.clone(),
            Wanted::All | Wanted::Families => model.vars().collect(),
        };
        stack.extend(evidence.iter().map(|(var, _)| var));
        let (mut vars, mut columns) = (Vec::new(), vec![None; model.len()]);
        while let Some(var) = stack.pop() {
            if columns[var].replace(0).is_none() {
                vars.push(var);
                stack.extend(model.parents(var));
            }
        }
        vars.sort_by_key(|&var| model.rank(var));
        vars.iter().zip(0..).for_each(|(&var, column)| columns[var] = Some(column));
        Design { model, evidence, vars, columns }
    }

    pub fn width(&self) -> usize {
        self.vars.len()
    }

    pub fn column(&self, var: Var) -> Option<usize> {
        self.columns[var].map(|column| column as usize)
    }

    pub fn block_size(&self) -> usize {
        (VALUES_PER_BLOCK / self.width().max(1)).clamp(16, 2000)
    }
}

impl Draw {
    pub fn exact(x: f64) -> Draw {
        Draw { x, diffuse: false }
    }

    pub fn value(self, discrete: bool) -> Value {
        if discrete { Value::State(self.x as usize) } else { Value::Real(self.x) }
    }
}

impl Block {
    pub fn draw(design: &Design, seed: u64, index: u64, size: usize) -> Result<Block, InferError> {
        let mut rng = Pcg64Mcg::seed_from_u64(seed ^ index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let mut draws = vec![Draw::default(); size * design.width()];
        let mut weights = vec![LogWeight::ONE; size];
        // For each sample, a finding that it could meet only by hitting one real number exactly.
        let mut needles = vec![None; size];
        for (column, &var) in design.vars.iter().enumerate() {
            let (family, observation) = (design.model.family(var), design.evidence.get(var));
            let locate =
                |&parent: &Var| (design.column(parent).unwrap_or(0) * size, design.model.is_discrete(parent));
            let parents: Vec<(usize, bool)> = family.parents.iter().map(locate).collect();
            let (earlier, own) = draws.split_at_mut(column * size);
            let mut truncations = FxHashMap::default();
            for (sample, weight) in weights.iter_mut().enumerate().filter(|(_, weight)| !weight.is_zero()) {
                let parent = |slot: Slot| earlier[parents[slot].0 + sample];
                let index = family.dist.leaf_at(|slot| parent(slot).value(parents[slot].1));
                let (leaf, real) = (&family.dist.leaves[index], |slot| parent(slot).x);
                let (draw, factor) = match observation {
                    None => {
                        own[sample] = free(leaf, &parent, &mut rng);
                        continue;
                    }
                    Some(&Observation::Value(x)) => match needle(leaf, &parent) {
                        Some(slot) => {
                            needles[sample] = Some((var, family.parents[slot]));
                            (Draw::exact(x), LogWeight::ONE)
                        }
                        None => (Draw::exact(x), likelihood(leaf, &real, x)),
                    },
                    Some(Observation::Interval(range)) if matches!(leaf, Leaf::Density(_)) => {
                        let truncation =
                            truncations.entry(index).or_insert_with(|| Truncation::new(leaf, &parent, range));
                        truncation.draw(&mut rng)
                    }
                    Some(Observation::Interval(range)) => {
                        Truncation::new(leaf, &parent, range).draw(&mut rng)
                    }
                    Some(states) => state_given(leaf, &real, states, &mut rng),
                };
                own[sample] = draw;
                *weight = if factor.ln.is_nan() { LogWeight::ZERO } else { *weight * factor };
            }
        }
        if let Some((var, parent)) =
            needles.iter().zip(&weights).find_map(|(n, w)| n.filter(|_| !w.is_zero()))
        {
            let (var, parent) = (design.model.name(var), design.model.name(parent));
            return Err(InferError::Unsupported(format!(
                "{var} can be an exact function of the unobserved {parent}, so no sample can hit its value: \
                 observe {parent}, give {var} a variance, or state the finding as an interval"
            )));
        }
        Ok(Block { draws, weights, lots: (0..size).map(|_| 1.0 - rng.random::<f64>()).collect() })
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn column(&self, column: usize) -> &[Draw] {
        &self.draws[column * self.len()..][..self.len()]
    }

    pub fn top(&self) -> LogWeight {
        self.weights.iter().fold(LogWeight::ZERO, |top, &weight| if weight > top { weight } else { top })
    }
}

/// A diffuse parent of which the leaf, or a part of it, is an exact function.
fn needle(leaf: &Leaf, parent: &impl Fn(Slot) -> Draw) -> Option<Slot> {
    match leaf {
        Leaf::Linear { mean, variance: 0.0 } => {
            mean.weights.iter().find(|&&(slot, w)| w != 0.0 && parent(slot).diffuse).map(|&(slot, _)| slot)
        }
        Leaf::Mixture(parts) => {
            parts.iter().filter(|part| part.0 > 0.0).find_map(|part| needle(&part.1, parent))
        }
        _ => None,
    }
}

/// A draw from a leaf, with no finding to honour.
pub fn free(leaf: &Leaf, parent: &impl Fn(Slot) -> Draw, rng: &mut impl Rng) -> Draw {
    let real = |slot| parent(slot).x;
    match leaf {
        Leaf::Probs(p) => Draw::exact(pick(p.iter().copied(), 1.0, rng) as f64),
        Leaf::Softmax(_) => {
            Draw::exact(pick(leaf.ln_probabilities(real).iter().map(|p| p.exp()), 1.0, rng) as f64)
        }
        Leaf::Density(density) => Draw { x: density.sample(rng), diffuse: density.point().is_none() },
        Leaf::Linear { mean, variance } => Draw {
            x: Density::Normal { mean: mean.at(real), variance: *variance }.sample(rng),
            diffuse: *variance > 0.0 || needle(leaf, parent).is_some(),
        },
        Leaf::Mixture(parts) => free(&parts[pick(parts.iter().map(|part| part.0), 1.0, rng)].1, parent, rng),
        Leaf::Multi { .. } => unreachable!("a family has no vector leaves"),
    }
}

/// A state drawn in proportion to its probability times a finding's weight, and the sum of those.
fn state_given(
    leaf: &Leaf,
    real: &impl Fn(Slot) -> f64,
    finding: &Observation,
    rng: &mut impl Rng,
) -> (Draw, LogWeight) {
    if let (Leaf::Probs(p), &Observation::State(state)) = (leaf, finding) {
        return (Draw::exact(state as f64), LogWeight::new(p[state]));
    }
    let mut logs = leaf.ln_probabilities(real);
    logs.iter_mut().enumerate().for_each(|(state, ln)| *ln += finding.weight(state).ln());
    let total: LogWeight = logs.iter().map(|&ln| LogWeight::from_ln(ln)).sum();
    (Draw::exact(pick(logs.iter().map(|ln| (ln - total.ln).exp()), 1.0, rng) as f64), total)
}

/// A continuous leaf within an interval. Drawing inside it wastes no sample, however far out it is.
struct Truncation {
    range: Interval,
    /// Each density with its mass in the range, and whether its draws are diffuse.
    parts: Vec<(LogWeight, Density, bool)>,
}

impl Truncation {
    fn new(leaf: &Leaf, parent: &impl Fn(Slot) -> Draw, range: &Interval) -> Truncation {
        let (mut parts, mut open) = (Vec::new(), vec![(1.0, leaf)]);
        while let Some((weight, leaf)) = open.pop() {
            if let Leaf::Mixture(inner) = leaf {
                open.extend(inner.iter().map(|(w, leaf)| (weight * w, leaf)));
            } else if let [(_, density)] = leaf.densities(&|slot| parent(slot).x)[..] {
                let diffuse = density.point().is_none() || needle(leaf, parent).is_some();
                parts.push((LogWeight::from_ln(weight.ln() + density.ln_mass(range)), density, diffuse));
            }
        }
        Truncation { range: *range, parts }
    }

    fn draw(&self, rng: &mut impl Rng) -> (Draw, LogWeight) {
        let total: LogWeight = self.parts.iter().map(|part| part.0).sum();
        let (_, density, diffuse) =
            self.parts[pick(self.parts.iter().map(|part| (part.0 / total).value()), 1.0, rng)];
        let x = if total.is_zero() { 0.0 } else { density.sample_within(&self.range, rng) };
        (Draw { x, diffuse }, total)
    }
}
