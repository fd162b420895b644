//! XMLBIF 0.2 and 0.3, whose tables run in opposite orders.

use roxmltree::Node;

use super::bif::property;
use super::builder::{Builder, Order, about, unsupported};
use super::scanner::Outcome;
use super::variable::Variable;
use super::xml::{attribute, child, children, is, numbers, tag, text, word};
use crate::format::identifiers::PROPERTY;
use crate::format::problem::Problem;

pub fn read(root: Node, builder: &mut Builder) -> Result<(), Vec<Problem>> {
    if let Some(other) = root.descendants().find(|element| is(*element, "POT")) {
        return Err(Problem::new(
            tag(other),
            "this is UnBBayes' own schema, not XMLBIF; save the network as NET",
        )
        .into());
    }
    let network = child(root, "NETWORK")?;
    builder.title = children(network, "NAME").next().map(text);
    for element in children(network, "VARIABLE") {
        let outcome = variable(element).and_then(|variable| builder.declare(variable));
        builder.note(outcome);
    }
    builder.checkpoint()?;
    let old_order =
        if attribute(root, "VERSION") == Some("0.3") { Order::ChildFastest } else { Order::ChildSlowest };
    for (name, order) in [("DEFINITION", Order::ChildFastest), ("PROBABILITY", old_order)] {
        for element in children(network, name) {
            let outcome = definition(element, builder, order);
            builder.note(outcome);
        }
    }
    Ok(())
}

fn variable(element: Node) -> Outcome<Variable> {
    let (name, span) = (text(child(element, "NAME")?), tag(element));
    let kinds =
        attribute(element, "TYPE").map(str::to_owned).into_iter().chain(children(element, "TYPE").map(text));
    if let Some(kind) = kinds
        .map(|kind| kind.to_lowercase())
        .find(|kind| !["nature", "chance", "discrete"].contains(&&kind[..]))
    {
        return Err(unsupported(&name, &span, &format!("{kind} nodes of XMLBIF")));
    }
    let states = element.children().filter(|child| is(*child, "OUTCOME") || is(*child, "VALUE")).map(text);
    // aGrUM writes a description as `description = text`, and once wrote it bare.
    let label = children(element, "PROPERTY").map(text).find_map(|text| {
        property(&text, "label")
            .or_else(|| property(&text, "description"))
            .or((!text.contains('=')).then_some(text))
    });
    let original_names = children(element, "PROPERTY").find_map(|found| property(&text(found), PROPERTY));
    Ok(Variable { name, span, label, states: Some(states.collect()), original_names })
}

fn definition(element: Node, builder: &mut Builder, order: Order) -> Outcome {
    let name = word(child(element, "FOR")?);
    let family = builder.family(&name, &children(element, "GIVEN").map(word).collect::<Vec<_>>())?;
    if let Some(entry) = element.children().find(|child| is(*child, "ENTRY") || is(*child, "DEFAULT")) {
        return Err(about(&name.text, &tag(entry), "only a whole <TABLE> is read, not <ENTRY> or <DEFAULT>"));
    }
    let named = |problem: Problem| about(&name.text, &problem.span, problem.message);
    let table = child(element, "TABLE").map_err(named)?;
    let leaves = builder.rows(&family, &tag(table), &numbers(table).map_err(named)?, order)?;
    builder.define(family, leaves);
    Ok(())
}
