//! The Bayesian Interchange Format, as bnlearn, JavaBayes and aGrUM write it.

use super::builder::{Builder, Family, Order, about, unsupported};
use super::scanner::{Outcome, Scanner, Syntax, Word};
use super::variable::Variable;
use crate::format::problem::Problem;
use crate::format::{Parsed, identifiers};
use crate::model::Leaf;
use crate::text::plural;

pub fn read(text: &str) -> Result<Parsed, Vec<Problem>> {
    let mut builder = Builder::default();
    let postponed = blocks(&mut Scanner::new(text, Syntax::Bif), &mut builder)
        .map_err(|problem| builder.fail(problem))?;
    for (names, mut body) in postponed {
        let outcome = probability(&mut body, &mut builder, &names);
        builder.note(outcome);
    }
    builder.finish()
}

/// Reads the file, but for the tables that come before their variables: those it returns.
fn blocks<'t>(
    scanner: &mut Scanner<'t>,
    builder: &mut Builder,
) -> Outcome<Vec<(Vec<Word<'t>>, Scanner<'t>)>> {
    let mut postponed = Vec::new();
    loop {
        if scanner.eat("probability") {
            scanner.expect("(")?;
            if scanner.peek() == Some(b')') {
                return Err(scanner.expected("a variable"));
            }
            let names = scanner.words("a variable or `)`", ")")?;
            scanner.expect("{")?;
            let body = scanner.clone();
            if !names.iter().all(|name| builder.declares(&name.text)) {
                postponed.push((names, body));
                scanner.skip_past("}")?;
            } else if let Err(problem) = probability(scanner, builder, &names) {
                builder.note(Err(problem));
                *scanner = body;
                scanner.skip_past("}")?;
            }
        } else if scanner.eat("variable") {
            let variable = variable(scanner)?;
            let outcome = builder.declare(variable);
            builder.note(outcome);
        } else if scanner.eat("network") {
            builder.title = network(scanner)?;
        } else {
            return Err(scanner.expected("`network`, `variable` or `probability`"));
        }
        scanner.eat(";");
        if scanner.peek().is_none() {
            return Ok(postponed);
        }
    }
}

fn network(scanner: &mut Scanner) -> Outcome<Option<String>> {
    let name: Vec<_> =
        scanner.words("the network's name or `{`", "{")?.into_iter().map(|word| word.text).collect();
    let mut title = Some(name.join(" ")).filter(|name| name != "unknown");
    while !scanner.eat("}") {
        scanner.expect("property")?;
        title = property(scanner.statement()?, "label").or(title);
    }
    Ok(title)
}

/// The value in `key value`, `key = "value"` or `"key = value"`.
pub fn property(text: &str, key: &str) -> Option<String> {
    fn unquoted(text: &str) -> &str {
        text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text)
    }
    let value = unquoted(text).strip_prefix(key)?.strip_prefix([' ', '\t', '='])?;
    Some(unquoted(value.trim_start_matches([' ', '\t', '='])).to_owned())
}

fn variable(scanner: &mut Scanner) -> Outcome<Variable> {
    let Word { text: name, span } = scanner.word("the variable's name")?;
    let mut variable = Variable { name: name.to_string(), span, ..Variable::default() };
    scanner.expect("{")?;
    while !scanner.eat("}") {
        if scanner.eat("property") {
            let text = scanner.statement()?;
            variable.label = property(text, "label").or(variable.label);
            variable.original_names = property(text, identifiers::PROPERTY).or(variable.original_names);
        } else if variable.states.is_none() && scanner.eat("type") {
            variable.states = Some(states(scanner, &name)?);
        } else {
            return Err(scanner.expected("`type`, `property` or `}`"));
        }
    }
    variable.states.get_or_insert_default();
    Ok(variable)
}

fn states(scanner: &mut Scanner, name: &str) -> Outcome<Vec<String>> {
    if !scanner.eat("discrete") {
        let kind = scanner.word("`discrete`")?;
        return Err(unsupported(name, &kind.span, &format!("a BIF variable of type `{}`", kind.text)));
    }
    scanner.expect("[")?;
    let (start, count) = (scanner.offset(), scanner.count()?);
    scanner.expect("]")?;
    scanner.expect("{")?;
    let states = scanner.words("a state or `}`", "}")?;
    scanner.eat(";");
    if states.len() != count {
        let message = format!("it declares {} and lists {}", plural(count, "state"), states.len());
        return Err(about(name, &(start..start + 1), message));
    }
    Ok(states.into_iter().map(|state| state.text.into_owned()).collect())
}

/// The body of a `probability` block, to its closing brace.
fn probability(scanner: &mut Scanner, builder: &mut Builder, names: &[Word]) -> Outcome {
    let Some((child, parents)) = names.split_first() else {
        return Err(scanner.expected("a variable's table"));
    };
    let family = builder.family(child, parents)?;
    let width = builder.states(family.child).len();
    let mut rows: Vec<Option<Leaf>> = vec![None; family.configurations];
    let (mut default, mut last_states) = (None, vec![0; parents.len()]);
    let named = |problem: Problem| about(&child.text, &problem.span, problem.message);
    while !scanner.eat("}") {
        let at = scanner.offset()..scanner.offset() + 1;
        let place = if scanner.eat("(") {
            &mut rows[configuration(scanner, builder, &family, &mut last_states).map_err(named)?]
        } else if scanner.eat("default") {
            &mut default
        } else if scanner.eat("property") {
            scanner.statement()?;
            continue;
        } else {
            if !scanner.eat("table") && !parents.is_empty() {
                return Err(named(scanner.expected("a row, `table`, `default` or `}`")));
            }
            let table = numbers(scanner, width).map_err(named)?;
            if rows.iter().any(Option::is_some) {
                return Err(builder.fault(&family, &at, "this table repeats rows given above"));
            }
            rows = builder.rows(&family, &at, &table, Order::ChildSlowest)?.into_iter().map(Some).collect();
            continue;
        };
        let mut row = numbers(scanner, width).map_err(named)?;
        builder.check_count(&family, &at, row.len(), width, "number")?;
        builder.normalise(&family, &at, &mut row)?;
        if place.replace(Leaf::Probs(row)).is_some() {
            return Err(builder.fault(&family, &at, "this row is repeated"));
        }
    }
    if let Some(missing) = rows.iter().position(Option::is_none).filter(|_| default.is_none()) {
        let message = format!("the table has no row{}", builder.describe(&family, missing));
        return Err(builder.fault(&family, &family.span, message));
    }
    builder.define(family, rows.into_iter().filter_map(|row| row.or_else(|| default.clone())).collect());
    Ok(())
}

/// The index of a row's parent states. Each is tried first as the one in the row before, then as the next.
fn configuration(
    scanner: &mut Scanner,
    builder: &Builder,
    family: &Family,
    last: &mut [usize],
) -> Outcome<usize> {
    let mut index = 0;
    for (&parent, state) in family.discrete.iter().zip(last) {
        let Word { text, span } = scanner.word("a state of each parent")?;
        let states = builder.states(parent);
        *state =
            match [*state, *state + 1].into_iter().find(|&s| states.get(s).is_some_and(|name| *name == text))
            {
                Some(state) => state,
                None => builder.state(parent, &text).map_err(|why| Problem::new(span, why))?,
            };
        index = index * states.len() + *state;
    }
    scanner.expect(")")?;
    Ok(index)
}

fn numbers(scanner: &mut Scanner, expected: usize) -> Outcome<Vec<f64>> {
    let mut numbers = Vec::with_capacity(expected);
    while !scanner.eat(";") {
        numbers.push(scanner.number()?);
    }
    Ok(numbers)
}
