//! `SameAs`: another node's distribution, bound to other parents.

use super::Step::{Field, Item, Key};
use super::names::Named;
use super::{Laws, Resolver, Step};
use crate::format::rules;
use crate::format::spec::DistSpec;
use crate::model::{Kind, Local, Parent};
use crate::text::plural;

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Open,
    Done,
}

impl Resolver<'_> {
    /// Fills in every `SameAs`, each after the nodes that it names.
    pub(super) fn tie(&mut self, laws: &mut [Laws]) {
        let mut progress = vec![Progress::Waiting; laws.len()];
        let mut stack: Vec<usize> = (0..laws.len()).rev().collect();
        while let Some(&node) = stack.last() {
            match progress[node] {
                Progress::Waiting => {
                    progress[node] = Progress::Open;
                    let spec = &self.spec.nodes[node];
                    let sources = spec.start.iter().chain([&spec.dist]).filter_map(|dist| match dist {
                        DistSpec::SameAs { node, .. } => Some(self.look_up(node)?.node),
                        _ => None,
                    });
                    stack.extend(sources.filter(|&source| progress[source] == Progress::Waiting));
                }
                Progress::Open => {
                    self.tie_node(node, laws, &progress);
                    progress[node] = Progress::Done;
                }
                Progress::Done => _ = stack.pop(),
            }
        }
    }

    fn tie_node(&mut self, index: usize, laws: &mut [Laws], progress: &[Progress]) {
        let node = self.enter(index);
        for (field, written) in [("dist", Some(&node.dist)), ("start", node.start.as_ref())] {
            let Some(DistSpec::SameAs { node: name, rename }) = written else { continue };
            let tied = self.within(&[Field(field)], |this| {
                let Laws { dist, start } = laws[this.source(index, name, progress)?].clone();
                let wanted = match field {
                    "dist" => Laws { dist, start: start.filter(|_| node.start.is_none() && !node.constant) },
                    _ => Laws { dist: start.or(dist), start: None },
                };
                this.rebind(wanted, name, &rename.0)
            });
            let Some(Laws { dist, start }) = tied else { continue };
            let own = &mut laws[index];
            match field {
                "dist" => *own = Laws { dist, start: own.start.take().or(start) },
                _ => own.start = dist,
            }
        }
    }

    fn source(&mut self, node: usize, name: &str, progress: &[Progress]) -> Option<usize> {
        let at = [Field("node")];
        let source = self.find(&at, name)?;
        let fault = if source.lag > 0 || source.component.is_some() {
            "`SameAs` names a whole node, without a component or a lag".to_owned()
        } else if progress[source.node] != Progress::Done {
            format!("`SameAs` goes round in a cycle through `{name}`")
        } else if let Some(fault) = mismatch(&self.spec.nodes[node].kind, &self.spec.nodes[source.node].kind)
        {
            format!("it cannot share the distribution of `{name}`: {fault}")
        } else {
            return Some(source.node);
        };
        self.error(&at, fault);
        None
    }

    fn rebind(
        &mut self,
        Laws { dist, start }: Laws,
        source: &str,
        rename: &[(String, String)],
    ) -> Option<Laws> {
        let dist = dist?;
        let errors = self.errors.len();
        let parents: Vec<Parent> = start.iter().chain([&dist]).flat_map(|law| law.parents.clone()).collect();
        let pair = |(index, (old, new)): (usize, &(String, String))| {
            self.renaming(index, old, new, source, &parents)
        };
        let mut pairs: Vec<(Named, Named)> = rename.iter().enumerate().filter_map(pair).collect();
        (self.errors.len() == errors).then_some(())?;
        for index in rules::repeats(pairs.iter().map(|pair| pair.0)) {
            self.error(&[Field("rename"), Key(index)], format!("`{}` is renamed twice", rename[index].0));
        }
        // The most specific name wins: `x@-1` over `x`, and `x.speed` over `x`.
        pairs.sort_by_key(|(old, _)| (old.lag == 0, old.component.is_none()));
        let lagged = dist.max_lag() > 0;
        let dist = self.renamed(dist, &pairs);
        let start = start.filter(|_| !lagged || dist.max_lag() > 0).map(|start| self.renamed(start, &pairs));
        if start.as_ref().is_some_and(|start| start.max_lag() > 0) {
            self.error(
                &[Field("rename")],
                "the shared `start` would read an earlier slice; give this node its own",
            );
        }
        Some(Laws { dist: Some(dist), start })
    }

    fn renaming(
        &mut self,
        index: usize,
        old: &str,
        new: &str,
        source: &str,
        parents: &[Parent],
    ) -> Option<(Named, Named)> {
        let at: [Step; 2] = [Field("rename"), Item(index)];
        let to = self.find(&at, new);
        let Some(from) = self.look_up(old).filter(|&from| parents.iter().any(|&parent| covers(from, parent)))
        else {
            let hint = self.suggest(old, parents.iter().map(|&parent| self.parent_name(parent)));
            self.error(
                &[Field("rename"), Key(index)],
                format!("`{old}` is not a parent of `{source}`{hint}"),
            );
            return None;
        };
        let to = to?;
        let kind =
            |named: Named| named.component.map_or(&self.spec.nodes[named.node].kind, |_| &Kind::Continuous);
        if let Some(fault) = mismatch(kind(to), kind(from)) {
            self.error(&at, format!("`{new}` cannot stand for `{old}`: {fault}"));
        }
        Some((from, to))
    }

    fn renamed(&mut self, mut local: Local, pairs: &[(Named, Named)]) -> Local {
        for parent in &mut local.parents {
            if let Some((from, to)) = pairs.iter().find(|(from, _)| covers(*from, *parent)) {
                let component = to.component.unwrap_or(parent.component - from.component.unwrap_or(0));
                *parent = Parent { node: to.node, component, lag: parent.lag - from.lag + to.lag };
            }
            let named = Named { node: parent.node, component: Some(parent.component), lag: parent.lag };
            self.check_timing(&[Field("rename")], &self.parent_name(*parent), named);
        }
        for slot in rules::repeats(&local.parents) {
            let name = self.parent_name(local.parents[slot]);
            self.error(&[Field("rename")], format!("after renaming, `{name}` stands for two parents"));
        }
        local
    }
}

/// A name without a lag covers the node in every slice, and one without a component all its components.
fn covers(name: Named, parent: Parent) -> bool {
    name.node == parent.node
        && name.component.is_none_or(|component| component == parent.component)
        && (name.lag == 0 || name.lag == parent.lag)
}

/// Why a variable cannot take the place of another. States and components correspond by position.
fn mismatch(new: &Kind, old: &Kind) -> Option<String> {
    let describe = |kind: &Kind| match kind {
        Kind::Discrete { states } => format!("discrete with {}", plural(states.len(), "state")),
        Kind::Continuous => "continuous".to_owned(),
        Kind::Vector { components } => format!("a vector of {}", plural(components.len(), "component")),
    };
    if describe(new) != describe(old) {
        return Some(format!("one is {} and the other {}", describe(new), describe(old)));
    }
    let (new, old) = (new.states()?, old.states()?);
    (new != old && new.iter().all(|state| old.contains(state)))
        .then(|| "they list the same states in different orders".to_owned())
}
