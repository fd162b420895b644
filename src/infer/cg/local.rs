//! Each variable's own distribution as a potential (section 4.1), with the findings put in.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::Case;
use super::prune::States;
use crate::model::{Family, Leaf, Model, Value, Var, Vars, same_value};
use crate::potential::table::Weight;
use crate::potential::{Chain, Domain, LogWeight};

/// A table is kept whole if it has no more rows than this for each leaf written, or is small anyway.
/// So what is kept stays in proportion to the model file, and needs no place under the memory limit.
const ROWS_PER_LEAF: f64 = 8.0;
const SMALL_ANYWAY: f64 = 4096.0;

/// Shorter stretches of a table are copied entry by entry.
const LEAST_RUN: usize = 8;

/// Probability tables, flattened once for each declared distribution.
#[derive(Debug)]
pub struct Cpts(Vec<OnceLock<Option<Arc<Cpt>>>>);

/// Over the slots and then the variable itself.
#[derive(Debug)]
pub struct Cpt {
    pub values: Vec<f64>,
    pub sizes: Vec<usize>,
    /// The smallest entry that is not zero.
    pub floor: f64,
    /// For each row, the states that it allows. Empty if the table has no zero, or too many states.
    pub support: Vec<States>,
}

impl Cpts {
    pub fn new(model: &Model) -> Self {
        Cpts(model.network().dists.iter().map(|_| OnceLock::new()).collect())
    }

    /// `None` where the table depends on continuous findings or is too large to keep.
    pub fn get(&self, model: &Model, var: Var, family: &Family) -> Option<&Arc<Cpt>> {
        self.0[family.source?].get_or_init(|| Cpt::new(model, var, family).map(Arc::new)).as_ref()
    }
}

impl Cpt {
    fn new(model: &Model, var: Var, family: &Family) -> Option<Cpt> {
        let sizes: Vec<usize> = family.parents.iter().chain([&var]).map(|&v| model.state_count(v)).collect();
        let rows: f64 = sizes[..family.parents.len()].iter().map(|&size| size as f64).product();
        if rows == 0.0 || rows > SMALL_ANYWAY.max(ROWS_PER_LEAF * family.dist.leaves.len() as f64) {
            return None;
        }
        let mut values = Vec::with_capacity(rows as usize * model.state_count(var));
        let mut states = vec![0; family.parents.len()];
        for _ in 0..rows as usize {
            let Leaf::Probs(row) =
                &family.dist.leaves[family.dist.leaf_at(|slot| Value::State(states[slot]))]
            else {
                return None;
            };
            values.extend_from_slice(row);
            advance(&mut states, |slot| sizes[slot]);
        }
        let floor = values.iter().fold(1.0, |floor: f64, &p| floor.min(Weight::floor(p)));
        let allowed =
            |row: &[f64]| row.iter().rev().fold(0, |set: States, &p| set << 1 | States::from(p > 0.0));
        let prunable = values.contains(&0.0) && sizes.iter().all(|&size| size <= States::BITS as usize);
        let support =
            if prunable { values.chunks(model.state_count(var)).map(allowed).collect() } else { Vec::new() };
        Some(Cpt { values, sizes, floor, support })
    }

    /// Appends the entries that the domain leaves. `vars` are the slots' variables and then its own.
    pub fn slice_into<W: Weight>(
        &self,
        domain: &Domain,
        vars: &[Var],
        offsets: &mut Vec<usize>,
        out: &mut Vec<W>,
    ) {
        let cut = |axis: &usize| domain.len(vars[*axis]) < self.sizes[*axis];
        let (Some(first), Some(last)) = ((0..vars.len()).find(cut), (0..vars.len()).rfind(cut)) else {
            return out.extend(self.values.iter().map(|&p| W::from_plain(p)));
        };
        // The axes before the first cut repeat one pattern, and those after the last form whole runs.
        let run: usize = self.sizes[last + 1..].iter().product();
        let (last, run) = if run < LEAST_RUN { (vars.len() - 1, 1) } else { (last, run) };
        let mut stride = run;
        offsets.clear();
        offsets.push(0);
        for axis in (first..=last).rev() {
            let (inner, states) = (offsets.len(), domain.states(vars[axis]));
            offsets.resize(inner * states.len(), 0);
            for (position, &state) in states.iter().enumerate().rev() {
                (0..inner).for_each(|i| offsets[position * inner + i] = offsets[i] + state as usize * stride);
            }
            stride *= self.sizes[axis];
        }
        for slab in self.values.chunks_exact(stride) {
            match run {
                1 => out.extend(offsets.iter().map(|&offset| W::from_plain(slab[offset]))),
                _ => offsets
                    .iter()
                    .for_each(|&at| out.extend(slab[at..][..run].iter().map(|&p| W::from_plain(p)))),
            }
        }
    }
}

/// The leaf in force at an entry of a table over `axes`.
#[inline]
pub fn leaf_at(case: &Case, family: &Family, axes: &[Var], entry: usize) -> usize {
    family.dist.leaf_at(|slot| case.value_at(axes, entry, family.parents[slot]))
}

/// Moves to the next configuration, the last position fastest.
#[inline]
fn advance(positions: &mut [usize], len: impl Fn(usize) -> usize) {
    for (axis, position) in positions.iter_mut().enumerate().rev() {
        *position = if *position + 1 == len(axis) { 0 } else { *position + 1 };
        if *position > 0 {
            return;
        }
    }
}

/// Reads a discrete variable's tree for each configuration that the findings leave to its parents.
pub fn each_row(case: &Case, family: &Family, mut visit: impl FnMut(&Leaf)) {
    let (parents, domain) = (&family.parents, &case.domain);
    let mut positions: SmallVec<[usize; 8]> = smallvec::smallvec![0; parents.len()];
    for _ in 0..domain.size(parents) {
        let value = |slot: usize| match case.reading(parents[slot]) {
            Some(x) => Value::Real(x),
            None => Value::State(domain.states(parents[slot])[positions[slot]] as usize),
        };
        visit(&family.dist.leaves[family.dist.leaf_at(value)]);
        advance(&mut positions, |slot| domain.len(parents[slot]));
    }
}

/// A continuous variable's regression on its hidden parents, for each entry of a table over `axes`.
pub struct Regressions {
    pub axes: Vars,
    pub chain: Chain,
    /// The density of a finding under leaves that are not Gaussian. Empty if there are none.
    pub likelihood: Vec<LogWeight>,
}

pub fn regressions(case: &Case, var: Var) -> Regressions {
    let family = case.model.family(var);
    let axes = case.domain.axes(&case.compiled.structure.parents[var]);
    let tail: Vars =
        case.compiled.structure.parents[var].iter().copied().filter(|&p| case.is_hidden(p)).collect();
    let columns: SmallVec<[_; 8]> = family.parents.iter().map(|p| tail.iter().position(|t| t == p)).collect();
    let (size, finding, mut likelihood) = (case.domain.size(&axes), case.reading(var), Vec::new());
    let reading = |slot: usize| case.reading(family.parents[slot]).unwrap_or(0.0);
    let chain = Chain::regression(var, &tail, size, |entry, mut row| {
        let leaf = &family.dist.leaves[leaf_at(case, &family, &axes, entry)];
        let Some(regression) = leaf.regression() else {
            likelihood.resize(size, LogWeight::ONE);
            likelihood[entry] = density(leaf, &reading, finding.unwrap_or(0.0));
            return row.make_void();
        };
        row.set(regression, |slot| columns[slot].ok_or_else(|| reading(slot)));
        if let Some(value) = finding {
            row.observe_at(value, case.model.rank(var));
        }
    });
    Regressions { axes, chain, likelihood }
}

fn density(leaf: &Leaf, parent: &dyn Fn(usize) -> f64, x: f64) -> LogWeight {
    let part = |(weight, density): (f64, crate::model::Density)| match density.point() {
        Some(point) if weight > 0.0 && same_value(point, x, 0.0) => LogWeight::atom(weight.ln()),
        _ => LogWeight::new(weight) * LogWeight::from_ln(density.ln_pdf(x)),
    };
    leaf.densities(parent).into_iter().map(part).sum()
}
