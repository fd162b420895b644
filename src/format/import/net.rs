//! HUGIN's NET language, with continuous nodes and the `class` wrapper.

use super::builder::{Builder, Family, Order, about, unsupported};
use super::expression::Parser;
use super::scanner::{Outcome, Scanner, Syntax, Word};
use super::variable::Variable;
use crate::format::problem::Problem;
use crate::format::{Parsed, identifiers};
use crate::model::Leaf;

/// The attributes of a block, each with a scanner at its value.
struct Attributes<'t>(Vec<(Word<'t>, Scanner<'t>)>);

/// The child and its parents, and the attributes.
type Potential<'t> = (Vec<Word<'t>>, Attributes<'t>);

pub fn read(text: &str) -> Result<Parsed, Vec<Problem>> {
    let mut builder = Builder::default();
    let potentials = blocks(&mut Scanner::new(text, Syntax::Net), &mut builder)
        .map_err(|problem| builder.fail(problem))?;
    builder.checkpoint()?;
    for (names, attributes) in potentials {
        let outcome = potential(&mut builder, &names, &attributes);
        builder.note(outcome);
    }
    builder.finish()
}

/// Declares the nodes and returns the potentials, which may come before them.
fn blocks<'t>(scanner: &mut Scanner<'t>, builder: &mut Builder) -> Outcome<Vec<Potential<'t>>> {
    const BLOCKS: &str = "`net`, `node` or `potential`";
    let mut potentials = Vec::new();
    let in_class = scanner.eat("class");
    if in_class {
        builder.title = Some(scanner.word("the name of the class")?.text.into_owned());
        scanner.expect("{")?;
    }
    while !(in_class && scanner.eat("}")) {
        let unknown = scanner.clone();
        let keyword = scanner.word(BLOCKS)?;
        match keyword.text.as_ref() {
            _ if in_class && scanner.eat("=") => scanner.skip_value()?,
            "net" => {
                let attributes = Attributes::read(scanner)?;
                builder.title = attributes.text("name").or_else(|| attributes.text("label"));
            }
            "potential" => {
                scanner.expect("(")?;
                let child = scanner.word("a node")?;
                let names = [vec![child], scanner.words("a parent or `)`", ")")?].concat();
                potentials.push((names, Attributes::read(scanner)?));
            }
            kind @ ("discrete" | "continuous") => {
                let keyword = scanner.word("`node`")?;
                node(scanner, builder, &keyword.text, kind == "continuous")?;
            }
            kind @ ("node" | "decision" | "utility" | "function" | "instance" | "temporal") => {
                node(scanner, builder, kind, false)?
            }
            _ => return Err(unknown.expected(BLOCKS)),
        }
        if !in_class && scanner.peek().is_none() {
            break;
        }
    }
    if scanner.peek().is_some() {
        return Err(scanner.expected("the end of the file, since sepset reads one class without instances"));
    }
    Ok(potentials)
}

fn node(scanner: &mut Scanner, builder: &mut Builder, kind: &str, continuous: bool) -> Outcome {
    let Word { text: name, span } = scanner.word("the node's name")?;
    if kind != "node" {
        builder.note(Err(unsupported(&name, &span, &format!("{kind} nodes"))));
        return scanner.skip_past("}");
    }
    let attributes = Attributes::read(scanner)?;
    let outcome = builder.declare(Variable {
        name: name.into_owned(),
        span,
        label: attributes.text("label"),
        states: (!continuous).then(|| states(&attributes)).transpose()?,
        original_names: attributes.text(identifiers::PROPERTY),
    });
    builder.note(outcome);
    Ok(())
}

/// HUGIN lets states go unlabelled. They are then named by their value, their interval or their position.
fn states(attributes: &Attributes) -> Outcome<Vec<String>> {
    let Some(mut list) = attributes.get("states") else { return Ok(Vec::new()) };
    list.expect("(")?;
    let labels = list.words("a state or `)`", ")")?;
    let mut values = Vec::new();
    if let Some(mut list) = attributes.get("state_values") {
        list.expect("(")?;
        while !list.eat(")") {
            let sign = if list.eat("-") { "-" } else { "" };
            let value = if list.eat("infinity") || list.eat("inf") { f64::INFINITY } else { list.number()? };
            values.push(format!("{sign}{value}"));
        }
    }
    let name = |(index, label): (usize, &Word)| match values.len().checked_sub(labels.len()) {
        _ if !label.text.trim().is_empty() => label.text.to_string(),
        Some(0) => values[index].clone(),
        Some(1) => format!("{} - {}", values[index], values[index + 1]),
        _ => index.to_string(),
    };
    Ok(labels.iter().enumerate().map(name).collect())
}

fn potential(builder: &mut Builder, names: &[Word], attributes: &Attributes) -> Outcome {
    let family = builder.family(&names[0], &names[1..])?;
    let width = builder.states(family.child).len();
    let named = |problem: Problem| about(&names[0].text, &problem.span, problem.message);
    let leaves = match (attributes.get("data"), attributes.get("model_data")) {
        (Some(mut data), _) if width > 0 => {
            let span = data.here();
            let table = flattened(&mut data, Scanner::number).map_err(named)?;
            builder.rows(&family, &span, &table, Order::ChildFastest)?
        }
        (Some(mut data), _) => {
            let span = data.here();
            let leaves = flattened(&mut data, |data| normal(data, builder, &family)).map_err(named)?;
            builder.check_count(&family, &span, leaves.len(), family.configurations, "distribution")?;
            leaves
        }
        (None, Some(model)) => {
            return Err(unsupported(
                &names[0].text,
                &model.here(),
                "a table given only by `model_data`; save it with its `data`",
            ));
        }
        // HUGIN's meaning of an empty potential.
        (None, None) if width > 0 => {
            vec![Leaf::Probs(vec![1.0 / width as f64; width]); family.configurations]
        }
        (None, None) => vec![family.regression(0.0, std::iter::repeat(0.0), 1.0); family.configurations],
    };
    builder.define(family, leaves);
    Ok(())
}

/// The items of a value, however its parentheses nest.
fn flattened<'t, T>(
    data: &mut Scanner<'t>,
    mut item: impl FnMut(&mut Scanner<'t>) -> Outcome<T>,
) -> Outcome<Vec<T>> {
    let (mut items, mut open) = (Vec::new(), 0usize);
    while !(open == 0 && data.eat(";")) {
        if data.eat("(") {
            open += 1;
        } else if open > 0 && data.eat(")") {
            open -= 1;
        } else if !data.eat(",") {
            items.push(item(data)?);
        }
    }
    Ok(items)
}

/// `normal (mean, variance)`.
fn normal(data: &mut Scanner, builder: &Builder, family: &Family) -> Outcome<Leaf> {
    let span = data.here();
    let fault = |why: &str| Problem::new(span.clone(), why);
    if !data.eat("Normal") {
        data.expect("normal")?;
    }
    data.expect("(")?;
    let mean = Parser::new(data, builder, family).plain()?;
    data.expect(",")?;
    let variance = Parser::new(data, builder, family).plain()?;
    data.expect(")")?;
    let mut effort = usize::MAX;
    let mut gaussian = mean.evaluate(&[], &mut effort).map_err(fault)?;
    let variance =
        variance.evaluate(&[], &mut effort).map_err(fault)?.constant().filter(|variance| *variance >= 0.0);
    gaussian.variance = variance.ok_or_else(|| fault("the variance is negative or not a constant"))?;
    gaussian.leaf(family).map_err(fault)
}

impl<'t> Attributes<'t> {
    fn read(scanner: &mut Scanner<'t>) -> Outcome<Self> {
        let mut attributes = Vec::new();
        scanner.expect("{")?;
        while !scanner.eat("}") {
            let name = scanner.word("an attribute or `}`")?;
            scanner.expect("=")?;
            let is_essential = matches!(name.text.as_ref(), "data" | "states");
            if is_essential && attributes.iter().any(|(earlier, _): &(Word, _)| earlier.text == name.text) {
                return Err(Problem::new(name.span, format!("`{}` is given twice", name.text)));
            }
            let value = scanner.clone();
            // Expressions may hold `==`.
            if name.text == "model_data" { scanner.skip_past(";") } else { scanner.skip_value() }?;
            attributes.push((name, value));
        }
        Ok(Attributes(attributes))
    }

    fn get(&self, name: &str) -> Option<Scanner<'t>> {
        self.0.iter().find(|(key, _)| key.text == name).map(|(_, value)| value.clone())
    }

    fn text(&self, name: &str) -> Option<String> {
        Some(self.get(name)?.word("a string").ok()?.text.into_owned())
    }
}
