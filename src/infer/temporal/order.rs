//! The order in which a slice's variables join the frontier, chosen to keep it narrow.

use rustc_hash::FxHashMap;

use super::template::Role;
use crate::model::{Model, Var};

/// A variable of the template, and how many slices back it lies.
type Lagged = (Var, usize);

/// `vars`, which are all constant or all temporal, parents first.
///
/// Each round takes a variable with the ancestors that it lacks: of those that read the frontier,
/// the one that widens it least.
pub fn narrow_order(model: &Model, roles: &[Role], vars: &[Var]) -> Vec<Var> {
    let mut search =
        Search { model, roles, waiting: vec![false; roles.len()], readers: FxHashMap::default() };
    vars.iter().for_each(|&var| search.waiting[var] = true);
    for &parent in vars.iter().flat_map(|&var| &roles[var].parents) {
        *search.readers.entry(parent).or_default() += 1;
    }
    let mut order = Vec::with_capacity(vars.len());
    while let Some(group) = search.best(vars) {
        for var in group {
            search.waiting[var] = false;
            roles[var]
                .parents
                .iter()
                .for_each(|parent| _ = search.readers.entry(*parent).and_modify(|n| *n -= 1));
            order.push(var);
        }
    }
    order
}

struct Search<'a> {
    model: &'a Model,
    roles: &'a [Role],
    waiting: Vec<bool>,
    /// How many waiting variables read each one.
    readers: FxHashMap<Lagged, usize>,
}

impl Search<'_> {
    /// Only so many candidates are weighed, which keeps wide slices quick to plan.
    const CANDIDATES: usize = 64;

    fn best(&self, vars: &[Var]) -> Option<Vec<Var>> {
        let waiting = || vars.iter().copied().filter(|&var| self.waiting[var]);
        let present = |&(parent, lag): &Lagged| lag > 0 || !self.waiting[parent];
        // Those that are the last to read something come first: they let it go.
        let fewest =
            |var: Var| self.roles[var].parents.iter().filter(|p| present(p)).map(|p| self.readers[p]).min();
        let mut candidates: Vec<_> = waiting().filter_map(|var| Some((fewest(var)?, var))).collect();
        candidates.sort_unstable();
        let groups = candidates.iter().take(Self::CANDIDATES).map(|&(_, var)| self.with_ancestors(var));
        let best = groups.min_by_key(|group| (self.widening(group), group.len()));
        best.or_else(|| Some(self.with_ancestors(waiting().next()?)))
    }

    /// The variable, after its waiting ancestors in depth-first order.
    fn with_ancestors(&self, var: Var) -> Vec<Var> {
        let (mut group, mut seen, mut stack) =
            (Vec::new(), vec![false; self.roles.len()], vec![(var, false)]);
        while let Some((var, ready)) = stack.pop() {
            if ready {
                group.push(var);
            } else if !std::mem::replace(&mut seen[var], true) {
                stack.push((var, true));
                let lacking =
                    self.roles[var].parents.iter().filter(|&&(parent, lag)| lag == 0 && self.waiting[parent]);
                stack.extend(lacking.map(|&(parent, _)| (parent, false)));
            }
        }
        group
    }

    /// The change in the logarithm of the frontier's size, in tenths of a bit.
    fn widening(&self, group: &[Var]) -> i64 {
        let size = |var: Var| (10.0 * (self.model.state_count(var) as f64).log2()).max(5.0) as i64;
        let mut reads: FxHashMap<Lagged, usize> = group.iter().map(|&var| ((var, 0), 0)).collect();
        group
            .iter()
            .flat_map(|&var| &self.roles[var].parents)
            .for_each(|&p| *reads.entry(p).or_default() += 1);
        let released = reads.iter().filter(|&(parent, n)| {
            !self.outlasts(*parent, group[0]) && self.readers.get(parent).unwrap_or(&0) == n
        });
        group.iter().map(|&var| size(var)).sum::<i64>()
            - released.map(|(&(var, _), _)| size(var)).sum::<i64>()
    }

    /// Whether a later slice than that of `peer` reads it.
    fn outlasts(&self, (var, lag): Lagged, peer: Var) -> bool {
        let constant = |var: Var| self.model.constants().contains(&var);
        let later =
            |&(child, after): &Lagged| after > lag || (constant(var) && !(constant(child) && constant(peer)));
        self.roles[var].children.iter().any(later)
    }
}
