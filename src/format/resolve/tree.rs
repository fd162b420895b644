//! Whole distributions and their branches.

use nalgebra::DMatrix;

use super::Resolver;
use super::Step::{Field, Item, Key};
use super::coverage::{Coverage, Pattern};
use super::names::Named;
use crate::format::spec::DistSpec;
use crate::format::{limits, rules};
use crate::model::{Affine, Dist, Kind, Leaf, Local, Slot, Table, Tree};
use crate::text::plural;

type Row = (Vec<String>, DistSpec);

/// Stands for a branch that has an error. It never leaves the resolver.
const BROKEN: Tree = Tree::Leaf(0);

impl Resolver<'_> {
    pub(super) fn local(&mut self, owner: usize, spec: &DistSpec) -> Local {
        let mut dist = Dist { owner, tree: BROKEN, leaves: Vec::new(), unknown: false };
        dist.tree = match spec {
            DistSpec::Unknown { parents } => {
                dist.unknown = true;
                self.unknown(parents, &mut dist)
            }
            _ => self.tree(spec, &mut dist),
        };
        self.dists.push(dist);
        let mut parents: Vec<_> = std::mem::take(&mut self.slots).into_iter().collect();
        parents.sort_unstable_by_key(|&(_, slot)| slot);
        Local { dist: self.dists.len() - 1, parents: parents.into_iter().map(|(parent, _)| parent).collect() }
    }

    fn tree(&mut self, spec: &DistSpec, dist: &mut Dist) -> Tree {
        match spec {
            DistSpec::Table { on, rows } => self.table(on, &rows.0, dist).unwrap_or(BROKEN),
            DistSpec::Split { on, at, then } => self.split(on, at, then, dist),
            _ => {
                let Some(leaf) = self.leaf(dist.owner, spec) else { return BROKEN };
                dist.leaves.push(leaf);
                Tree::Leaf(dist.leaves.len() - 1)
            }
        }
    }

    fn split(&mut self, on: &str, at: &[f64], then: &[DistSpec], dist: &mut Dist) -> Tree {
        let on = self.continuous_slot(&[Field("on")], on);
        for (index, &threshold) in at.iter().enumerate() {
            let place = [Field("at"), Item(index)];
            self.finite(&place, "a threshold", threshold);
            if index > 0 && threshold <= at[index - 1] {
                self.error(
                    &place,
                    format!("thresholds must ascend, but {threshold} follows {}", at[index - 1]),
                );
            }
        }
        if then.len() != at.len() + 1 {
            let (thresholds, needed) = (plural(at.len(), "threshold"), plural(at.len() + 1, "distribution"));
            self.error(
                &[Field("then")],
                format!("a split at {thresholds} needs {needed}, not {}", then.len()),
            );
        }
        let branch = |(index, spec)| self.within(&[Field("then"), Item(index)], |this| this.tree(spec, dist));
        let then = then.iter().enumerate().map(branch).collect();
        on.map_or(BROKEN, |on| Tree::Split { on, at: at.to_vec(), then })
    }

    fn table(&mut self, on: &[String], rows: &[Row], dist: &mut Dist) -> Option<Tree> {
        let parents: Vec<_> = on.iter().enumerate().map(|(i, name)| self.table_parent(i, name)).collect();
        let slots: Vec<Slot> = parents.iter().flatten().map(|&(_, slot)| slot).collect();
        let (mut patterns, mut trees) = (Vec::new(), Vec::new());
        for (row, (key, spec)) in rows.iter().enumerate() {
            patterns.push(self.within(&[Field("rows"), Key(row)], |this| this.pattern(on, &parents, key)));
            trees.push(self.within(&[Field("rows"), Item(row)], |this| this.tree(spec, dist)));
        }
        let states = parents.iter().map(|parent| self.states_of(parent.as_ref()?.0.node));
        let states: Vec<&[String]> = states.collect::<Option<_>>()?;
        if let Some(column) = rules::repeats(&slots).next() {
            self.error(&[Field("on"), Item(column)], format!("`{}` is listed twice", on[column]));
            return None;
        }
        if on.len() > limits::TABLE_PARENTS {
            self.error(&[Field("on")], format!("a table may have at most {} parents", limits::TABLE_PARENTS));
            return None;
        }
        let patterns: Vec<Pattern> = patterns.into_iter().collect::<Option<_>>()?;
        let sizes: Vec<usize> = states.iter().map(|states| states.len()).collect();
        let table = if in_configuration_order(&patterns, &sizes) {
            Table::dense(slots, sizes, trees)
        } else {
            self.check_rows(on, &states, rows, &patterns)?;
            Table::matching(slots, sizes, patterns.into_iter().zip(trees).collect())
        };
        Some(Tree::Table(Box::new(table)))
    }

    fn table_parent(&mut self, column: usize, name: &str) -> Option<(Named, Slot)> {
        let at = [Field("on"), Item(column)];
        let named = self.parent(&at, name)?;
        let Some(states) = self.states_of(named.node) else {
            self.error(&at, format!("`{name}` is continuous; use it in `weights`, or branch with `Split`"));
            return None;
        };
        let parent = self.scalars(named).next().filter(|_| !states.is_empty())?;
        Some((named, self.slot(parent)))
    }

    fn pattern(
        &mut self,
        on: &[String],
        parents: &[Option<(Named, Slot)>],
        key: &[String],
    ) -> Option<Pattern> {
        if key.len() != on.len() {
            let (given, needed) = (plural(key.len(), "state"), plural(on.len(), "parent"));
            self.error(&[], format!("this row names {given}, but the table is on {needed}"));
            return None;
        }
        let mut pattern = Vec::with_capacity(key.len());
        for (column, name) in key.iter().enumerate() {
            let Some((Named { node, .. }, _)) = parents[column] else { continue };
            let state = self.states.get(&(node, name.as_str())).copied();
            if state.is_some() || name == "*" {
                pattern.push(state);
            } else {
                let hint = self.suggest(name, self.states_of(node).unwrap_or_default());
                self.error(&[Item(column)], format!("`{}` has no state `{name}`{hint}", on[column]));
            }
        }
        (pattern.len() == on.len()).then_some(pattern)
    }

    fn check_rows(
        &mut self,
        on: &[String],
        states: &[&[String]],
        rows: &[Row],
        all: &[Pattern],
    ) -> Option<()> {
        let errors = self.errors.len();
        for row in rules::repeats(all) {
            self.error(&[Field("rows"), Key(row)], format!("the row {:?} is repeated", rows[row].0));
        }
        let mut coverage = Coverage::new(all, states.iter().map(|states| states.len()).collect());
        match coverage.unmatched() {
            Ok(None) => {}
            Ok(Some(gap)) => {
                let name = |(state, states): (&usize, &&[String])| states[*state].clone();
                let key: Vec<String> = gap.iter().zip(states).map(name).collect();
                self.error(&[], format!("the table on {on:?} has no row for {key:?}"));
            }
            Err(_) => {
                self.error(&[], "the rows overlap too intricately to check; end with a row of only \"*\"")
            }
        }
        (self.errors.len() == errors).then_some(())?;
        for row in coverage.shadowed() {
            let message = format!("the row {:?} can never match: earlier rows cover it", rows[row].0);
            self.warn(&[Field("rows"), Key(row)], message);
        }
        Some(())
    }

    /// A placeholder leaf for each configuration of the discrete parents.
    fn unknown(&mut self, names: &[String], dist: &mut Dist) -> Tree {
        let (mut on, mut sizes, mut mean) = (Vec::new(), Vec::new(), Affine::default());
        for (index, name) in names.iter().enumerate() {
            let at = [Field("parents"), Item(index)];
            let Some(named) = self.parent(&at, name) else { continue };
            for parent in self.scalars(named) {
                if self.slots.contains_key(&parent) {
                    self.error(&at, format!("`{name}` is listed twice"));
                } else if let Some(states) = self.states_of(named.node) {
                    on.push(self.slot(parent));
                    sizes.push(states.len());
                } else {
                    mean.weights.push((self.slot(parent), 0.0));
                }
            }
        }
        let kind = &self.spec.nodes[dist.owner].kind;
        let outputs = kind.states().map_or(kind.width(), <[_]>::len);
        let width = outputs * (1 + mean.weights.len() + kind.width());
        let Ok(count) = self.room.take(&sizes, width).map_err(|why| self.error(&[], why)) else {
            return BROKEN;
        };
        dist.leaves = vec![placeholder(kind, mean); count];
        if on.is_empty() {
            return Tree::Leaf(0);
        }
        Tree::Table(Box::new(Table::dense(on, sizes, (0..count).map(Tree::Leaf).collect())))
    }
}

fn placeholder(kind: &Kind, mean: Affine) -> Leaf {
    match (kind, mean.weights.is_empty()) {
        (Kind::Discrete { states }, true) => Leaf::Probs(vec![1.0 / states.len() as f64; states.len()]),
        (Kind::Discrete { states }, false) => {
            Leaf::Softmax((0..states.len()).map(|state| (state > 0).then(|| mean.clone())).collect())
        }
        (Kind::Continuous, true) => Leaf::normal(0.0, 1.0),
        (Kind::Continuous, false) => Leaf::Linear { mean, variance: 1.0 },
        (Kind::Vector { components }, _) => {
            let width = components.len();
            Leaf::Multi { means: vec![mean; width], covariance: DMatrix::identity(width, width) }
        }
    }
}

fn in_configuration_order(patterns: &[Pattern], sizes: &[usize]) -> bool {
    let index =
        |pattern: &Pattern| pattern.iter().zip(sizes).try_fold(0, |i, (s, size)| Some(i * size + (*s)?));
    sizes.iter().try_fold(1usize, |count, &size| count.checked_mul(size)) == Some(patterns.len())
        && patterns.iter().enumerate().all(|(row, pattern)| index(pattern) == Some(row))
}
