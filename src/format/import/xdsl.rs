//! GeNIe's XDSL: tables, deterministic nodes, noisy-MAX and linear Gaussian equations.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::builder::{Builder, Family, Order, about, unsupported};
use super::expression::Parser;
use super::scanner::{Outcome, Scanner, Syntax, Word};
use super::variable::Variable;
use super::xml::{attribute, child, children, is, numbers, tag, text};
use crate::format::problem::Problem;
use crate::format::{identifiers, limits, rules};
use crate::model::Leaf;

pub fn read(root: Node, builder: &mut Builder) -> Result<(), Vec<Problem>> {
    let genie = children(root, "extensions").flat_map(|extensions| children(extensions, "genie")).next();
    builder.title =
        genie.and_then(|genie| attribute(genie, "name")).or(attribute(root, "id")).map(str::to_owned);
    let drawn =
        genie.into_iter().flat_map(|genie| genie.descendants()).filter(|element| is(*element, "node"));
    let mut labels: FxHashMap<&str, String> = drawn
        .filter_map(|node| Some((attribute(node, "id")?, text(children(node, "name").next()?))))
        .collect();
    for section in children(root, "dynamic") {
        builder.note(Err(Problem::new(
            tag(section),
            "sepset cannot read a dynamic section; write the model in RON, with `slices`",
        )));
    }
    let nodes: Vec<Node> = child(root, "nodes")?.children().filter(Node::is_element).collect();
    for &node in &nodes {
        let label = labels.remove(id(node));
        let outcome = variable(node).and_then(|variable| builder.declare(Variable { label, ..variable }));
        builder.note(outcome);
    }
    builder.checkpoint()?;
    let reversed = genie.is_some_and(|genie| has_reversed_tables(genie, builder));
    for node in nodes {
        let outcome = definition(node, builder, reversed);
        builder.note(outcome);
    }
    Ok(())
}

/// aGrUM 3.3.1 lets the first parent vary fastest, where GeNIe has the last.
fn has_reversed_tables(genie: Node, builder: &mut Builder) -> bool {
    let Some(version) = attribute(genie, "app").and_then(|app| app.strip_prefix("aGrUM")) else {
        return false;
    };
    let reversed = version.trim() == "3.3.1";
    let message = if reversed {
        "the tables were read with the first parent fastest, as aGrUM 3.3.1 writes them; GeNIe has the last"
    } else {
        "the tables were read in GeNIe's order, which some versions of aGrUM reverse; check one, or save as BIF"
    };
    builder.warnings.push(Problem::new(tag(genie), message));
    reversed
}

fn id<'a>(element: Node<'a, '_>) -> &'a str {
    attribute(element, "id").unwrap_or_default()
}

fn variable(node: Node) -> Outcome<Variable> {
    let (name, span) = (id(node), tag(node));
    let states = match node.tag_name().name() {
        _ if attribute(node, "dynamic").is_some() => {
            return Err(unsupported(name, &span, "dynamic nodes of XDSL"));
        }
        "cpt" | "deterministic" | "noisymax" => {
            Some(children(node, "state").map(|state| id(state).to_owned()).collect())
        }
        "equation" => None,
        kind => return Err(unsupported(name, &span, &format!("{kind} nodes"))),
    };
    let original_names =
        children(node, "property").find(|found| id(*found) == identifiers::PROPERTY).map(text);
    Ok(Variable { name: name.to_owned(), span, label: None, states, original_names })
}

fn definition(node: Node, builder: &mut Builder, reversed: bool) -> Outcome {
    let mut parents = Vec::new();
    for list in children(node, "parents") {
        let word = |name: &str| Word { text: name.to_owned().into(), span: list.range() };
        parents.extend(text(list).split_whitespace().map(word));
    }
    if reversed {
        parents.reverse();
    }
    let family = builder.family(&Word { text: id(node).into(), span: tag(node) }, &parents)?;
    let leaves = match node.tag_name().name() {
        "cpt" => {
            let (table, numbers) = listed_numbers(node, "probabilities")?;
            builder.rows(&family, &tag(table), &numbers, Order::ChildFastest)?
        }
        "deterministic" => deterministic(part(node, "resultingstates")?, builder, &family)?,
        "noisymax" => noisy_max(node, builder, &family)?,
        _ => {
            let definition = part(node, "definition")?;
            let refusal = |why| format!("sepset cannot represent this equation: {why}");
            equation(&text(definition), builder, &family)
                .map_err(|why| about(id(node), &definition.range(), refusal(why)))?
        }
    };
    builder.define(family, leaves);
    Ok(())
}

fn part<'a, 't>(node: Node<'a, 't>, name: &'static str) -> Outcome<Node<'a, 't>> {
    child(node, name).map_err(|problem| about(id(node), &problem.span, problem.message))
}

fn listed_numbers<'a, 't>(node: Node<'a, 't>, name: &'static str) -> Outcome<(Node<'a, 't>, Vec<f64>)> {
    let list = part(node, name)?;
    Ok((list, numbers(list).map_err(|problem| about(id(node), &problem.span, problem.message))?))
}

fn deterministic(list: Node, builder: &Builder, family: &Family) -> Outcome<Vec<Leaf>> {
    let (names, span) = (text(list), tag(list));
    builder.check_count(family, &span, names.split_whitespace().count(), family.configurations, "state")?;
    let certain = |name| {
        let state = builder.state(family.child, name).map_err(|why| builder.fault(family, &span, why))?;
        Ok(Leaf::Probs((0..builder.states(family.child).len()).map(|s| f64::from(s == state)).collect()))
    };
    names.split_whitespace().map(certain).collect()
}

/// Each parent and the leak push the child to a state on their own, and the first of those states wins.
fn noisy_max(node: Node, builder: &mut Builder, family: &Family) -> Outcome<Vec<Leaf>> {
    let (width, causes) = (builder.states(family.child).len(), family.sizes.iter().sum::<usize>());
    let (list, mut parameters) = listed_numbers(node, "parameters")?;
    builder.check_count(family, &tag(list), parameters.len(), (causes + 1) * width, "number")?;
    parameters.chunks_mut(width).try_for_each(|row| builder.normalise(family, &tag(list), row))?;
    let (list, strengths) = if causes > 0 { listed_numbers(node, "strengths")? } else { (list, Vec::new()) };
    builder.check_count(family, &tag(list), strengths.len(), causes, "number")?;
    let (mut rows, mut first) = (vec![parameters[causes * width..].to_vec()], 0);
    for &size in &family.sizes {
        let effect = |state: usize| {
            let rank = strengths[first..first + size].iter().position(|&listed| listed == state as f64)?;
            Some(&parameters[(first + rank) * width..][..width])
        };
        let effects: Option<Vec<&[f64]>> = (0..size).map(effect).collect();
        let effects = effects.ok_or_else(|| {
            builder.fault(family, &tag(list), "the strengths must list each state of each parent once")
        })?;
        rows = rows.iter().flat_map(|row| effects.iter().map(|effect| first_of(row, effect))).collect();
        first += size;
    }
    let leaf = |mut row: Vec<f64>| {
        rules::normalise(&mut row);
        Leaf::Probs(row)
    };
    Ok(rows.into_iter().map(leaf).collect())
}

/// The distribution of the lower of two independent states, without subtracting.
fn first_of(a: &[f64], b: &[f64]) -> Vec<f64> {
    let (mut lower, mut a_above, mut b_above) = (vec![0.0; a.len()], 0.0, 0.0);
    for state in (0..a.len()).rev() {
        lower[state] = a[state] * (b[state] + b_above) + a_above * b[state];
        a_above += a[state];
        b_above += b[state];
    }
    lower
}

fn equation(definition: &str, builder: &Builder, family: &Family) -> Result<Vec<Leaf>, String> {
    let name = builder.name(family.child);
    let mut scanner = Scanner::new(definition, Syntax::Equation);
    if !(scanner.eat(name) && scanner.eat("=")) {
        return Err(format!("it does not start with `{name}=`"));
    }
    let expression =
        Parser::new(&mut scanner, builder, family).expression().map_err(|problem| problem.message)?;
    if scanner.peek().is_some() {
        return Err(scanner.expected("`+`, `-`, `*`, `/` or the end").message);
    }
    let mut effort = limits::TABLE_ENTRIES;
    let leaf = |configuration| {
        expression.evaluate(&rules::states_in(configuration, &family.sizes), &mut effort)?.leaf(family)
    };
    Ok((0..family.configurations).map(leaf).collect::<Result<_, _>>()?)
}
