//! Questions that span cliques: joints (section 6.3) and the most probable configuration.
//! Both collect again on copies, and leave the tree as it was.

use std::collections::BTreeMap;

use super::store::{Id, Store};
use crate::infer::cg::Case;
use crate::infer::{Configuration, InferError};
use crate::model::{Var, Vars};
use crate::potential::LogWeight;
use crate::potential::table::{Factor, Max, Sum, Sweeper, Target, Weight};

struct Table<W> {
    vars: Vars,
    values: Vec<W>,
}

/// A message that carries further axes, with the stored one that it replaces.
type Extended<W> = (Option<Id>, Table<W>);

impl<W> Table<W> {
    fn factor(&self) -> Factor<'_, W> {
        Factor { vars: &self.vars, values: &self.values }
    }
}

/// The ascending variables of the factors that pass `keep`.
fn scope<W>(factors: &[Factor<W>], keep: impl Fn(Var) -> bool) -> Vars {
    let mut vars: Vars =
        factors.iter().flat_map(|factor| factor.vars).copied().filter(|&var| keep(var)).collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}

impl<W: Weight> Store<W> {
    /// The posterior of ascending axes, which are carried towards the roots inside the messages.
    pub fn joint(&self, case: &Case, axes: &[Var]) -> Result<Vec<f64>, InferError> {
        let mut arrived: BTreeMap<usize, Vec<Extended<W>>> =
            axes.iter().map(|&var| (case.tree().home[var], Vec::new())).collect();
        let (mut sweeper, mut roots) = (Sweeper::default(), Vec::new());
        let mut sum = |factors: &[Factor<W>], vars: Vars| {
            case.cancel.check()?;
            let entries = case.domain.entries(&scope(factors, |_| true));
            case.afford_bytes(entries + 16.0 * case.domain.entries(&vars), &vars)?;
            let mut values = vec![W::ZERO; case.domain.size(&vars)];
            sweeper.sweep::<Sum<W>>(
                &case.domain,
                factors,
                &mut [Target { vars: &vars, values: &mut values }],
                entries,
            );
            W::rescale(&mut values);
            Ok::<_, InferError>(Table { vars, values })
        };
        while let Some((clique, extended)) = arrived.pop_last() {
            let (node, held) = (&self.index.nodes[clique], case.clique(clique));
            let kept =
                node.inputs.iter().filter(|&&id| extended.iter().all(|(replaced, _)| *replaced != Some(id)));
            let factors: Vec<_> =
                kept.map(|&id| self.factor(id)).chain(extended.iter().map(|(_, t)| t.factor())).collect();
            let table =
                sum(&factors, scope(&factors, |var| axes.contains(&var) || held.separator.contains(&var)))?;
            match held.parent {
                Some(parent) => arrived.entry(parent).or_default().push((node.message, table)),
                None => roots.push(table),
            }
        }
        let joint = sum(&roots.iter().map(Table::factor).collect::<Vec<_>>(), Vars::from_slice(axes))?;
        Ok(normalised(&joint.values).collect())
    }

    /// Collects with maxima in place of sums, then traces back from the roots.
    pub fn most_probable(&self, case: &Case) -> Result<Configuration, InferError> {
        case.afford(&case.cost(), 2.0)?;
        let cliques = &case.tree().cliques;
        let (mut sweeper, mut best) = (Sweeper::default(), LogWeight::ONE);
        let mut tables: Vec<Vec<Table<LogWeight>>> = cliques.iter().map(|_| Vec::new()).collect();
        let mut is_message = vec![false; self.index.records.len()];
        self.index.nodes.iter().filter_map(|node| node.message).for_each(|id| is_message[id] = true);
        for (i, clique) in cliques.iter().enumerate().rev().filter(|(i, _)| case.is_top(*i)) {
            case.cancel.check()?;
            for &id in self.index.nodes[i].inputs.iter().filter(|&&id| !is_message[id]) {
                let Factor { vars, values } = self.factor(id);
                tables[i].push(Table {
                    vars: vars.into(),
                    values: values.iter().map(|value| value.to_log()).collect(),
                });
                best = best * self.index.records[id].scale;
            }
            let factors: Vec<_> = tables[i].iter().map(Table::factor).collect();
            let vars = scope(&factors, |var| clique.separator.contains(&var));
            let mut values = vec![LogWeight::ZERO; case.domain.size(&vars)];
            let targets = &mut [Target { vars: &vars, values: &mut values }];
            sweeper.sweep::<Max>(&case.domain, &factors, targets, case.domain.entries(&clique.vars));
            match clique.parent {
                Some(parent) => tables[parent].push(Table { vars, values }),
                None => best = best * values[0],
            }
        }
        let mut positions = vec![0; case.model.len()];
        for (clique, tables) in cliques.iter().zip(&tables) {
            let factors: Vec<_> = tables.iter().map(Table::factor).collect();
            let mut pins: Vec<(Var, usize)> =
                clique.separator.iter().map(|&var| (var, positions[var])).collect();
            for var in
                case.domain.axes(&clique.vars).into_iter().filter(|var| !clique.separator.contains(var))
            {
                let mut values = vec![LogWeight::ZERO; case.domain.len(var)];
                sweeper.sweep_pinned::<Max>(
                    &case.domain,
                    &factors,
                    &mut [Target { vars: &[var], values: &mut values }],
                    &pins,
                );
                positions[var] =
                    (0..values.len()).fold(0, |top, i| if values[i] > values[top] { i } else { top });
                pins.push((var, positions[var]));
            }
        }
        let free =
            case.model.vars().filter(|&var| case.is_discrete(var) && case.evidence.value(var).is_none());
        let states = free.map(|var| (var, case.domain.states(var)[positions[var]] as usize)).collect();
        Ok(Configuration { states, probability: (best / self.evidence(case)).value().min(1.0) })
    }

    /// The product of the normalising constants of the roots that have one.
    pub fn evidence(&self, case: &Case) -> LogWeight {
        let roots =
            case.tree().cliques.iter().zip(&self.index.nodes).filter(|(clique, _)| clique.parent.is_none());
        roots
            .filter_map(|(_, node)| node.message)
            .fold(LogWeight::ONE, |all, id| all * self.index.records[id].scale)
    }
}

pub fn normalised<W: Weight>(values: &[W]) -> impl Iterator<Item = f64> {
    let total = values.iter().fold(W::ZERO, |total, &value| total + value);
    values.iter().map(move |value| value.over(total).plain())
}
