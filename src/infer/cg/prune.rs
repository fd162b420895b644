//! Zero compression: states that zeros in the tables rule out get no entries anywhere.
//!
//! A state stays while each table that mentions it has an entry above zero that agrees with it and
//! with states that are left (arc consistency). The answers are unchanged.

use std::collections::VecDeque;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::Case;
use super::local::Cpt;
use crate::model::Vars;

/// A set of states. Tables over variables with more states than it has bits are passed over.
pub type States = u128;

fn members(mut set: States) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let state = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(state)
    })
}

/// The tables that have zeros, and for each variable those that mention it.
#[derive(Debug, Default)]
pub struct Zeros {
    /// Parents first.
    tables: Vec<Zeroed>,
    mentions: Vec<Vars>,
    /// What is left of each variable's states without findings.
    possible: Vec<States>,
}

#[derive(Debug)]
struct Zeroed {
    /// The parents, then the variable.
    vars: Vars,
    cpt: Arc<Cpt>,
    childless: bool,
}

impl Zeros {
    pub fn new(case: &Case) -> Self {
        let model = &case.model;
        let mut childless = vec![true; model.len()];
        case.compiled.structure.parents.iter().flatten().for_each(|&parent| childless[parent] = false);
        let mut zeros = Zeros { mentions: vec![Vars::new(); model.len()], ..Zeros::default() };
        for var in model.topological_order().into_iter().filter(|&var| case.is_discrete(var)) {
            let family = model.family(var);
            if let Some(cpt) = case.cpts.get(model, var, &family).filter(|cpt| !cpt.support.is_empty()) {
                let vars: Vars = family.parents.iter().copied().chain([var]).collect();
                vars.iter().for_each(|&member| zeros.mentions[member].push(zeros.tables.len()));
                zeros.tables.push(Zeroed { vars, cpt: cpt.clone(), childless: childless[var] });
            }
        }
        let mut possible: Vec<States> =
            model.vars().map(|var| set_of(0..model.state_count(var) as u32)).collect();
        zeros.narrow(&mut possible, vec![true; zeros.tables.len()], |_| true);
        Zeros { possible, ..zeros }
    }

    /// Impossible findings leave the case as it is, so that the steps show where they fail.
    pub fn prune(&self, case: &mut Case) {
        let (mut left, mut stale) = (self.possible.clone(), vec![false; self.tables.len()]);
        for (var, _) in case.evidence.iter().filter(|(var, _)| !self.mentions[*var].is_empty()) {
            left[var] &= set_of(case.domain.states(var).iter().copied());
            self.mentions[var].iter().for_each(|&table| stale[table] = true);
        }
        // A table that nothing reads and no finding weighs could narrow only itself.
        let matters = |table: &Zeroed| {
            table
                .vars
                .last()
                .is_some_and(|&var| case.is_relevant(var) && !(table.childless && case.is_barren(var)))
        };
        if !self.narrow(&mut left, stale, matters) {
            return;
        }
        for var in case.model.vars().filter(|&var| !self.mentions[var].is_empty()) {
            if case.is_relevant(var) && (left[var].count_ones() as usize) < case.domain.len(var) {
                case.domain.restrict(var, |state| left[var] >> state & 1 == 1);
            }
        }
    }

    /// Revises stale tables until none is. False if some table has no entry left.
    fn narrow(&self, left: &mut [States], mut stale: Vec<bool>, matters: impl Fn(&Zeroed) -> bool) -> bool {
        let mut queue: VecDeque<usize> = (0..stale.len()).filter(|&table| stale[table]).collect();
        while let Some(index) = queue.pop_front() {
            let Some(Zeroed { vars, cpt, .. }) = Some(&self.tables[index]).filter(|table| matters(table))
            else {
                continue;
            };
            let given: SmallVec<[States; 4]> = vars.iter().map(|&var| left[var]).collect();
            let mut supported: SmallVec<[States; 4]> = smallvec![0; vars.len()];
            if !find_support(&cpt.support, &cpt.sizes, &given, &mut supported) {
                return false;
            }
            for (&var, states) in vars.iter().zip(supported) {
                if std::mem::replace(&mut left[var], states) != states {
                    queue.extend(
                        self.mentions[var]
                            .iter()
                            .filter(|&&other| !std::mem::replace(&mut stale[other], true)),
                    );
                }
            }
            stale[index] = false;
        }
        true
    }
}

fn set_of(states: impl Iterator<Item = u32>) -> States {
    states.fold(0, |set, state| set | States::wrapping_shl(1, state))
}

/// Adds to `supported` the states of each variable in entries above zero that agree with `given`.
/// `rows` holds the last variable's possible states for each configuration of the others.
fn find_support(rows: &[States], sizes: &[usize], given: &[States], supported: &mut [States]) -> bool {
    match (given, supported) {
        ([own], [seen]) => {
            *seen |= rows[0] & own;
            rows[0] & own != 0
        }
        ([parent, own], [parent_seen, seen]) => {
            let mut found = 0;
            for state in members(*parent) {
                *seen |= rows[state] & own;
                found |= States::from(rows[state] & own != 0) << state;
            }
            *parent_seen |= found;
            found != 0
        }
        ([parent, rest @ ..], [parent_seen, rest_seen @ ..]) => {
            let (stride, mut any) = (rows.len() / sizes[0], false);
            for state in members(*parent) {
                if any && parent & !*parent_seen == 0 && rest == rest_seen {
                    break;
                }
                let found = find_support(&rows[state * stride..][..stride], &sizes[1..], rest, rest_seen);
                *parent_seen |= States::from(found) << state;
                any |= found;
            }
            any
        }
        _ => false,
    }
}
