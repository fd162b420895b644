//! A variable as another tool declares it, and the node that it becomes.

use crate::format::problem::Span;
use crate::format::rules;
use crate::model::{Kind, Local, Node, Parent};
use crate::text::clean;

#[derive(Default)]
pub struct Variable {
    pub name: String,
    pub span: Span,
    pub label: Option<String>,
    /// `None` for a continuous variable.
    pub states: Option<Vec<String>>,
    /// The value of the [`crate::format::identifiers::PROPERTY`].
    pub original_names: Option<String>,
}

pub fn check_names(name: &str, states: Option<&[String]>) -> Result<(), String> {
    if let Some(fault) = rules::name_fault(name) {
        return Err(format!("the name {fault}"));
    }
    let Some(states) = states else { return Ok(()) };
    if let Some(fault) = states.iter().find_map(|state| rules::name_fault(state)) {
        Err(format!("the name of a state {fault}"))
    } else if let Some(again) = rules::repeats(states).next() {
        Err(format!("the state `{}` is repeated", states[again]))
    } else if states.is_empty() {
        Err("it needs at least one state".into())
    } else {
        Ok(())
    }
}

pub fn node(variable: Variable, dist: usize, parents: Vec<usize>) -> Node {
    let parents = parents.into_iter().map(|node| Parent { node, component: 0, lag: 0 }).collect();
    Node {
        label: variable.label.and_then(tidy).filter(|label| *label != variable.name),
        name: variable.name,
        kind: variable.states.map_or(Kind::Continuous, |states| Kind::Discrete { states }),
        dist: Local { dist, parents },
        start: None,
        constant: false,
        fixed: Vec::new(),
    }
}

/// A label on one line, unless it is empty.
pub fn tidy(label: String) -> Option<String> {
    Some(clean(&label.split_whitespace().collect::<Vec<_>>().join(" ")).into_owned())
        .filter(|label| !label.is_empty())
}
