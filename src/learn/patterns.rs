//! Rows that have the same states and the same gaps, in a conditional Gaussian network.
//!
//! Their gains and covariances are the same, so those are found once for each configuration of the
//! hidden discrete variables, and the rows are streamed through them a column at a time.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::data::Data;
use super::expectation::{Detail, Totals};
use super::families::Families;
use super::family::{Doubt, Sight};
use super::statistics::Ledger;
use crate::model::{Dist, DistId, Leaf, Model, Value, Var};
use crate::potential::{Chain, Projection};

/// Rows in one job. Their columns stay in the cache.
const BLOCK: usize = 1024;
const MOST_CONFIGURATIONS: f64 = 1024.0;
/// What the junction tree takes for each variable of a row, in multiplications.
const ENGINE_COST: f64 = 1000.0;
/// Where the rows spread this much more than the noise, a residual's variance would lose its digits.
const SHARPEST: f64 = 1e7;
/// The same for a hidden variable, where the derivative for that variance loses twice as many.
const SHARPEST_HIDDEN: f64 = 1e5;

/// The variables that have a value on or below them, parents first.
struct Shape {
    /// By variable: the observed state, or zero.
    states: Vec<usize>,
    discrete: Vec<Var>,
    hidden: Vec<Var>,
    continuous: Vec<Var>,
    observed: Vec<Var>,
    /// The last component of each node.
    learned: Vec<(Var, DistId)>,
}

pub struct Pattern {
    shape: Arc<Shape>,
    cases: Vec<usize>,
    /// One for each observed continuous variable.
    columns: Vec<Vec<f64>>,
}

/// The patterns that are worth streaming, and the cases that are in none of them.
pub fn group(model: &Model, data: &Data) -> (Vec<Pattern>, Vec<usize>) {
    if data.is_temporal() || model.vars().all(|var| model.is_discrete(var)) {
        return (Vec::new(), (0..data.cases()).collect());
    }
    let (mut index, mut groups, mut key) = (FxHashMap::default(), Vec::<Vec<usize>>::new(), Vec::new());
    for case in 0..data.cases() {
        let code = |(var, &x): (Var, &f64)| {
            if x.is_nan() { 0 } else { 1 + u32::from(data.is_discrete(var)) * x as u32 }
        };
        key.clear();
        key.extend(data.row(case).iter().enumerate().map(code));
        if !index.contains_key(&key) {
            index.insert(key.clone(), groups.len());
            groups.push(Vec::new());
        }
        groups[index[&key]].push(case);
    }
    let families = Families::new(model);
    let is_cg: Vec<bool> = model.network().dists.iter().map(is_cg).collect();
    let (mut patterns, mut rest) = (Vec::new(), Vec::new());
    for cases in groups {
        let shape = Arc::new(Shape::new(model, &families, data.row(cases[0])));
        if shape.learned.iter().all(|&(_, dist)| is_cg[dist]) && shape.pays(model, cases.len().min(BLOCK)) {
            let column = |cases: &[usize], var: Var| cases.iter().map(|&case| data.row(case)[var]).collect();
            patterns.extend(cases.chunks(BLOCK).map(|cases| Pattern {
                shape: shape.clone(),
                cases: cases.to_vec(),
                columns: shape.observed.iter().map(|&var| column(cases, var)).collect(),
            }));
        } else {
            rest.extend(cases);
        }
    }
    rest.sort_unstable();
    (patterns, rest)
}

fn is_cg(dist: &Dist) -> bool {
    let is_plain =
        |leaf: &Leaf| matches!(leaf, Leaf::Probs(_) | Leaf::Multi { .. }) || leaf.regression().is_some();
    dist.is_threshold_free() && dist.leaves.iter().all(is_plain)
}

impl Shape {
    fn new(model: &Model, families: &Families, row: &[f64]) -> Shape {
        let (mut relevant, mut learned): (Vec<bool>, _) =
            (row.iter().map(|x| !x.is_nan()).collect(), Vec::new());
        families.visit_relevant(model, &mut relevant, |var, dist, _| learned.push((var, dist)));
        let vars = model.topological_order().into_iter().filter(|&var| relevant[var]);
        let (discrete, continuous): (Vec<Var>, Vec<Var>) = vars.partition(|&var| model.is_discrete(var));
        Shape {
            states: model
                .vars()
                .map(|var| if model.is_discrete(var) { row[var] as usize } else { 0 })
                .collect(),
            hidden: discrete.iter().copied().filter(|&var| row[var].is_nan()).collect(),
            observed: continuous.iter().copied().filter(|&var| !row[var].is_nan()).collect(),
            discrete,
            continuous,
            learned,
        }
    }

    fn pays(&self, model: &Model, rows: usize) -> bool {
        let configurations: f64 = self.hidden.iter().map(|&var| model.state_count(var) as f64).product();
        let (rows, n, all) = (rows as f64, self.continuous.len() as f64, model.len() as f64);
        let cost = configurations * (n.powi(3) + 0.3 * ENGINE_COST * all + rows * (n * n + 20.0));
        !self.observed.is_empty() && configurations <= MOST_CONFIGURATIONS && cost < rows * ENGINE_COST * all
    }

    /// Each configuration that is possible, as a state per variable, with its log probability.
    fn configurations(&self, model: &Model) -> Vec<(Vec<usize>, f64)> {
        let mut all = vec![(self.states.clone(), 0.0)];
        for &var in &self.discrete {
            let choices = match self.hidden.contains(&var) {
                true => 0..model.state_count(var),
                false => self.states[var]..self.states[var] + 1,
            };
            let mut longer = Vec::new();
            for (states, ln_p) in &all {
                let ln_next = leaf(model, var, states).1.ln_probabilities(|_| 0.0);
                for state in choices.clone().filter(|&state| ln_next[state].is_finite()) {
                    let mut states = states.clone();
                    states[var] = state;
                    longer.push((states, ln_p + ln_next[state]));
                }
            }
            all = longer;
        }
        all
    }

    /// The continuous variables in each configuration, reordered so that the observed ones lead.
    fn chain(&self, model: &Model, configurations: &[(Vec<usize>, f64)]) -> Chain {
        let (count, same) = (configurations.len(), Projection::same(configurations.len()));
        let mut chain = Chain::unit(count);
        for &var in &self.continuous {
            let parents = model.parents(var);
            let tail: Vec<Var> =
                parents.iter().copied().filter(|&parent| !model.is_discrete(parent)).collect();
            let column =
                |slot: usize| parents[..slot].iter().filter(|&&parent| !model.is_discrete(parent)).count();
            let next = Chain::regression(var, &tail, count, |index, mut row| {
                let (intercept, weights, variance) =
                    leaf(model, var, &configurations[index].0).1.regression().unwrap_or_default();
                row.add_to_intercept(intercept);
                weights.iter().for_each(|&(slot, weight)| row.add_weight(column(slot), weight));
                row.set_variance(variance);
            });
            chain = chain.then(&same, &next, &same);
        }
        chain.lead_with(|var| self.observed.contains(&var), |_| false);
        chain
    }
}

fn leaf<'a>(model: &'a Model, var: Var, states: &[usize]) -> (usize, &'a Leaf) {
    let family = model.family(var);
    let index = family.dist.leaf_at(|slot| Value::State(states[family.parents[slot]]));
    (index, &family.dist.leaves[index])
}

/// The weight of a configuration over all rows, and the moments of the chain's variables in it.
struct Cloud {
    weight: f64,
    mean: Vec<f64>,
    covariance: Vec<f64>,
}

impl Pattern {
    pub fn cases(&self) -> &[usize] {
        &self.cases
    }

    /// Adds nothing and returns false where a row needs the junction tree: it is impossible, or a
    /// variance is zero or nearly so.
    pub fn add(&self, model: &Model, ledger: &mut Ledger, totals: &mut Totals, detail: Detail) -> bool {
        let configurations = self.shape.configurations(model);
        if configurations.is_empty() {
            return false;
        }
        let chain = self.shape.chain(model, &configurations);
        let joint = |(index, (_, ln_p)): (usize, &(Vec<usize>, f64))| self.ln_joint(&chain, index, *ln_p);
        let mut shares: Vec<Vec<f64>> = configurations.iter().enumerate().map(joint).collect();
        let Some(ln_rows) = normalise(&mut shares) else { return false };
        if detail == Detail::Statistics {
            let clouds = shares.iter().enumerate().map(|(index, shares)| self.cloud(&chain, index, shares));
            let Some(clouds) = clouds.collect::<Option<Vec<Cloud>>>() else { return false };
            for ((states, _), cloud) in
                configurations.iter().zip(clouds).filter(|(_, cloud)| cloud.weight > 0.0)
            {
                self.file(model, ledger, states, chain.head(), &cloud);
            }
            let Shape { hidden, continuous, observed, .. } = &*self.shape;
            ledger.statistics.inferred |= !hidden.is_empty() || continuous.len() > observed.len();
        }
        self.cases.iter().zip(ln_rows).for_each(|(&case, ln_p)| totals.add(case, 1.0, ln_p, detail));
        true
    }

    /// The log density of each row together with a configuration. NaN where a variance is zero.
    fn ln_joint(&self, chain: &Chain, configuration: usize, ln_p: f64) -> Vec<f64> {
        let (mut ln_joint, mut residuals) = (vec![ln_p; self.cases.len()], Vec::new());
        for (k, column) in self.columns.iter().enumerate() {
            let (intercept, weights, variance) = chain.link(configuration, k);
            residuals.clear();
            residuals.extend(column.iter().map(|y| y - intercept));
            for (weight, parent) in weights.iter().zip(&self.columns).filter(|(weight, _)| **weight != 0.0) {
                residuals.iter_mut().zip(parent).for_each(|(residual, x)| *residual -= weight * x);
            }
            let (constant, curvature) = (-0.5 * (TAU * variance).ln(), 0.5 / variance);
            ln_joint.iter_mut().zip(&residuals).for_each(|(ln, r)| *ln += constant - curvature * r * r);
        }
        ln_joint
    }

    fn cloud(&self, chain: &Chain, configuration: usize, shares: &[f64]) -> Option<Cloud> {
        let (n, weight) = (chain.head().len(), shares.iter().sum::<f64>());
        let mut cloud = Cloud { weight, mean: vec![0.0; n], covariance: vec![0.0; n * n] };
        if weight < f64::MIN_POSITIVE {
            return Some(Cloud { weight: 0.0, ..cloud });
        }
        let Cloud { mean, covariance, .. } = &mut cloud;
        let heaviest =
            (0..shares.len()).fold(0, |best, row| if shares[row] > shares[best] { row } else { best });
        let mut centred: Vec<Vec<f64>> = Vec::new();
        for k in 0..n {
            let (intercept, weights, variance) = chain.link(configuration, k);
            if let Some(column) = self.columns.get(k) {
                let mut own: Vec<f64> = column.iter().map(|x| x - column[heaviest]).collect();
                let shift = dot(&own, shares) / weight;
                own.iter_mut().for_each(|x| *x -= shift);
                let weighted: Vec<f64> = own.iter().zip(shares).map(|(x, share)| x * share).collect();
                mean[k] = column[heaviest] + shift;
                centred.push(own);
                (0..=k).for_each(|j| covariance[k * n + j] = dot(&weighted, &centred[j]) / weight);
            } else {
                mean[k] = intercept + dot(weights, &mean[..k]);
                (0..k).for_each(|j| covariance[k * n + j] = dot(weights, &covariance[j * n..][..k]));
                covariance[k * n + k] = variance + dot(weights, &covariance[k * n..][..k]);
            }
            (0..k).for_each(|j| covariance[j * n + k] = covariance[k * n + j]);
            let sharpest = if k < self.columns.len() { SHARPEST } else { SHARPEST_HIDDEN };
            if variance > 0.0 && covariance[k * n + k] > sharpest * variance {
                return None;
            }
        }
        Some(cloud)
    }

    /// `order` lists the variables of the cloud.
    fn file(&self, model: &Model, ledger: &mut Ledger, states: &[usize], order: &[Var], cloud: &Cloud) {
        for &(var, dist) in &self.shape.learned {
            let (leaf, _) = leaf(model, var, states);
            if model.is_discrete(var) {
                let mut counts = vec![0.0; model.state_count(var)];
                counts[states[var]] = cloud.weight;
                ledger.add(dist, leaf, Sight::States { counts: &counts, parents: &[] });
                continue;
            }
            let members = model.parents(var).into_iter().chain([var]);
            let places: Vec<usize> =
                members.map(|member| order.iter().position(|&v| v == member).unwrap_or(0)).collect();
            let mean: Vec<f64> = places.iter().map(|&i| cloud.mean[i]).collect();
            let row = |&i: &usize| places.iter().map(move |j| cloud.covariance[i * order.len() + j]);
            let covariance: Vec<f64> = places.iter().flat_map(row).collect();
            ledger.add(
                dist,
                leaf,
                Sight::Moments { weight: cloud.weight, mean: &mean, doubt: Doubt::Covariance(&covariance) },
            );
        }
    }
}

/// Turns log densities, by configuration and row, into each row's posterior, and returns the rows'
/// log-likelihoods if they are all finite.
fn normalise(shares: &mut [Vec<f64>]) -> Option<Vec<f64>> {
    let mut tops = shares[0].clone();
    shares[1..].iter().for_each(|own| tops.iter_mut().zip(own).for_each(|(top, ln)| *top = top.max(*ln)));
    let mut totals = vec![0.0; tops.len()];
    for own in shares.iter_mut() {
        for ((share, top), total) in own.iter_mut().zip(&tops).zip(&mut totals) {
            *share = (*share - top).exp();
            *total += *share;
        }
    }
    shares.iter_mut().for_each(|own| own.iter_mut().zip(&totals).for_each(|(share, total)| *share /= total));
    tops.iter_mut().zip(totals).for_each(|(top, total)| *top += total.ln());
    tops.iter().all(|ln| ln.is_finite()).then_some(tops)
}

/// In four independent sums, which the compiler can vectorise.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<4>(), b.as_chunks::<4>(), [0.0; 4]);
    a.iter().zip(b).for_each(|(a, b)| (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]));
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
