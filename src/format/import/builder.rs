//! A network gathered from variables and full tables, with the checks that all other formats share.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::scanner::{Outcome, Word};
use super::variable::{Variable, check_names, node, tidy};
use crate::format::limits::{self, Room};
use crate::format::problem::{self, Problem, Span, crop};
use crate::format::{Parsed, identifiers, rules};
use crate::model::{Affine, Dist, Leaf, Network, Table, Tree};
use crate::text::plural;

/// A variable and its parents.
pub struct Family {
    pub child: usize,
    pub span: Span,
    pub discrete: Vec<usize>,
    pub continuous: Vec<usize>,
    /// The number of states of each discrete parent, and their product.
    pub sizes: Vec<usize>,
    pub configurations: usize,
}

/// What varies fastest in a flat table. Among the parents it is always the last.
#[derive(Clone, Copy)]
pub enum Order {
    ChildFastest,
    ChildSlowest,
}

#[derive(Default)]
pub struct Builder {
    pub title: Option<String>,
    variables: Vec<Variable>,
    by_name: FxHashMap<String, usize>,
    /// Each variable's distribution, its parents by slot, and where it is written.
    laws: Vec<Option<(Dist, Vec<usize>, Span)>>,
    /// Whether each variable has been given a table, sound or not.
    defined: Vec<bool>,
    room: Room,
    /// How many rows did not sum to 1, and the first of them.
    unnormalised: Option<(usize, Problem)>,
    errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
}

/// A problem with the node of this name.
pub fn about(name: &str, span: &Span, message: impl AsRef<str>) -> Problem {
    Problem::new(span.clone(), format!("node `{}`: {}", crop(name, 200), message.as_ref()))
}

/// The refusal of something that a Bayesian network cannot hold.
pub fn unsupported(name: &str, span: &Span, what: &str) -> Problem {
    about(name, span, format!("sepset cannot represent {what}"))
}

impl Builder {
    /// Keeps an error for later, so that all are reported together.
    pub fn note(&mut self, outcome: Outcome) {
        self.errors.extend(outcome.err());
    }

    /// Gives up, with the errors so far.
    pub fn fail(&mut self, problem: Problem) -> Vec<Problem> {
        self.errors.push(problem);
        std::mem::take(&mut self.errors)
    }

    /// Ends the reading if a declaration was refused, since tables that mention it would only add noise.
    pub fn checkpoint(&mut self) -> Result<(), Vec<Problem>> {
        if self.errors.is_empty() { Ok(()) } else { Err(std::mem::take(&mut self.errors)) }
    }

    pub fn declare(&mut self, variable: Variable) -> Outcome {
        let Variable { name, span, .. } = &variable;
        if self.declares(name) {
            return Err(about(name, span, "an earlier node has the same name"));
        }
        let checked = check_names(name, variable.states.as_deref()).map_err(|fault| about(name, span, fault));
        self.by_name.insert(name.clone(), self.variables.len());
        self.variables.push(variable);
        self.laws.push(None);
        self.defined.push(false);
        checked
    }

    pub fn declares(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn name(&self, variable: usize) -> &str {
        &self.variables[variable].name
    }

    /// Empty for a continuous variable.
    pub fn states(&self, variable: usize) -> &[String] {
        self.variables[variable].states.as_deref().unwrap_or_default()
    }

    pub fn fault(&self, family: &Family, span: &Span, message: impl AsRef<str>) -> Problem {
        about(self.name(family.child), span, message)
    }

    fn find(&self, name: &str) -> Result<usize, String> {
        self.by_name.get(name).copied().ok_or_else(|| {
            let shown = if self.errors.len() < problem::SHOWN { &self.variables[..] } else { &[] };
            format!("there is no node `{name}`{}", problem::suggest(name, shown.iter().map(|v| &v.name)))
        })
    }

    pub fn state(&self, variable: usize, name: &str) -> Result<usize, String> {
        let states = self.states(variable);
        states.iter().position(|state| state == name).ok_or_else(|| {
            format!("`{}` has no state `{name}`{}", self.name(variable), problem::suggest(name, states))
        })
    }

    /// Begins a variable's table, if there is room for it.
    pub fn family(&mut self, name: &Word, parents: &[Word]) -> Outcome<Family> {
        let child = self.find(&name.text).map_err(|why| Problem::new(name.span.clone(), why))?;
        let fault = |word: &Word, why: String| about(&name.text, &word.span, why);
        if std::mem::replace(&mut self.defined[child], true) {
            return Err(fault(name, "it already has a table".into()));
        }
        if let Some(again) = rules::repeats(parents.iter().map(|parent| &parent.text)).next() {
            return Err(fault(
                &parents[again],
                format!("the parent `{}` is listed twice", parents[again].text),
            ));
        }
        let found = parents.iter().map(|parent| self.find(&parent.text).map_err(|why| fault(parent, why)));
        let found: Vec<usize> = found.collect::<Outcome<_>>()?;
        let (discrete, continuous): (Vec<_>, Vec<_>) =
            found.iter().partition(|&&v| self.variables[v].states.is_some());
        if let (Some(&parent), Some(_)) = (continuous.first(), &self.variables[child].states) {
            return Err(fault(
                name,
                format!("a table cannot depend on the continuous `{}`", self.name(parent)),
            ));
        }
        let sizes: Vec<usize> = discrete.iter().map(|&parent| self.states(parent).len()).collect();
        if sizes.len() > limits::TABLE_PARENTS {
            return Err(fault(name, format!("a table may have at most {} parents", limits::TABLE_PARENTS)));
        }
        let width = self.states(child).len() + continuous.len();
        let configurations = self.room.take(&sizes, width).map_err(|why| fault(name, why))?;
        Ok(Family { child, span: name.span.clone(), discrete, continuous, sizes, configurations })
    }

    /// The parents' states in a configuration, for a message.
    pub fn describe(&self, family: &Family, configuration: usize) -> String {
        let states = rules::states_in(configuration, &family.sizes);
        let each = |(&parent, state): (&usize, usize)| {
            format!("{}={}", self.name(parent), self.states(parent)[state])
        };
        match family.discrete.iter().zip(states).map(each).collect::<Vec<_>>().join(", ") {
            text if text.is_empty() => text,
            text => format!(" for {text}"),
        }
    }

    /// Checks a distribution over the child's states and scales it to sum to 1.
    #[inline]
    pub fn normalise(&mut self, family: &Family, span: &Span, row: &mut [f64]) -> Outcome {
        let negative = row.iter().fold(false, |any, &p| any | (p < 0.0));
        let sum = rules::normalise(row);
        if negative {
            return Err(self.fault(family, span, "a probability is negative"));
        } else if sum == 0.0 || !sum.is_finite() {
            return Err(self.fault(family, span, format!("a row of probabilities sums to {sum}")));
        } else if (sum - 1.0).abs() > rules::SILENT_SUM {
            let first =
                || about(&self.variables[family.child].name, span, format!("a row sums to {}", sum as f32));
            self.unnormalised.get_or_insert_with(|| (0, first())).0 += 1;
        }
        Ok(())
    }

    pub fn check_count(
        &self,
        family: &Family,
        span: &Span,
        given: usize,
        needed: usize,
        noun: &str,
    ) -> Outcome {
        if given == needed {
            return Ok(());
        }
        Err(self.fault(family, span, format!("expected {} here, found {given}", plural(needed, noun))))
    }

    /// A flat table as a normalised row per configuration.
    pub fn rows(&mut self, family: &Family, span: &Span, table: &[f64], order: Order) -> Outcome<Vec<Leaf>> {
        let (width, height) = (self.states(family.child).len(), family.configurations);
        self.check_count(family, span, table.len(), width * height, "number")?;
        let (across, down) = match order {
            Order::ChildFastest => (1, width),
            Order::ChildSlowest => (height, 1),
        };
        let row = |row: usize| {
            let mut row: Vec<f64> = (0..width).map(|state| table[row * down + state * across]).collect();
            self.normalise(family, span, &mut row).map(|()| Leaf::Probs(row))
        };
        (0..height).map(row).collect()
    }

    /// Ends a variable's table, with a leaf per configuration.
    pub fn define(&mut self, family: Family, leaves: Vec<Leaf>) {
        let Family { child, span, discrete, continuous, sizes, .. } = family;
        let tree = match discrete.len() {
            0 => Tree::Leaf(0),
            on => Tree::Table(Box::new(Table::dense(
                (0..on).collect(),
                sizes,
                (0..leaves.len()).map(Tree::Leaf).collect(),
            ))),
        };
        let dist = Dist { owner: child, tree, leaves, unknown: false };
        self.laws[child] = Some((dist, [discrete, continuous].concat(), span));
    }

    /// The variables that have no table yet.
    pub fn undefined(&self) -> impl Iterator<Item = &Variable> {
        self.variables
            .iter()
            .zip(&self.defined)
            .filter_map(|(variable, defined)| (!defined).then_some(variable))
    }

    pub fn finish(mut self) -> Result<Parsed, Vec<Problem>> {
        let mut errors: Vec<_> =
            self.undefined().map(|v| about(&v.name, &v.span, "it has no table")).collect();
        let names: Vec<&str> = self.variables.iter().map(|variable| variable.name.as_str()).collect();
        let arcs = self
            .laws
            .iter()
            .flatten()
            .flat_map(|(dist, parents, _)| parents.iter().map(|&p| (p, dist.owner)));
        for (node, message) in rules::cycles(&names, arcs) {
            errors.extend(self.laws[node].iter().map(|(_, _, span)| about(names[node], span, &message)));
        }
        self.errors.append(&mut errors);
        self.checkpoint()?;
        self.restore_names();
        let node_offsets = self.variables.iter().map(|variable| variable.span.start).collect();
        let laws = self.variables.into_iter().zip(self.laws.into_iter().flatten());
        let (nodes, dists) =
            laws.map(|(variable, (dist, parents, _))| (node(variable, dist.owner, parents), dist)).unzip();
        let network = Network { name: self.title.and_then(tidy), nodes, dists, ..Network::default() };
        let summary = |(count, Problem { span, message }): (usize, Problem)| {
            Problem::new(
                span,
                format!("normalised {} that did not sum to 1, the first in {message}", plural(count, "row")),
            )
        };
        self.warnings.extend(self.unnormalised.map(summary));
        Ok(Parsed { network: Arc::new(network), warnings: self.warnings, node_offsets })
    }

    /// Puts back the names that were changed to suit the format when sepset wrote the file.
    fn restore_names(&mut self) {
        for (index, variable) in self.variables.iter_mut().enumerate() {
            let Some(property) = &variable.original_names else { continue };
            let states = variable.states.as_deref().unwrap_or_default();
            let Some((name, states)) = identifiers::restore(property, &variable.name, states) else {
                continue;
            };
            let states = variable.states.as_ref().map(|_| states);
            if check_names(&name, states.as_deref()).is_ok()
                && *self.by_name.entry(name.clone()).or_insert(index) == index
            {
                (variable.name, variable.states) = (name, states);
            }
        }
    }
}

impl Family {
    /// A Gaussian leaf with a weight for each continuous parent.
    pub fn regression(&self, intercept: f64, weights: impl IntoIterator<Item = f64>, variance: f64) -> Leaf {
        if self.continuous.is_empty() {
            return Leaf::normal(intercept, variance);
        }
        let weights = (self.discrete.len()..).zip(weights).take(self.continuous.len()).collect();
        Leaf::Linear { mean: Affine { intercept, weights }, variance }
    }
}
