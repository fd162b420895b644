//! The parser's errors, in words for someone who knows no RON.

use ron::error::{Error, SpannedError};

use super::outline::Outline;
use crate::format::problem::{Problem, offset, suggest};

/// What other tools call a kind of distribution, in lower case.
const SYNONYMS: [(&str, &[&str]); 4] = [
    ("Normal", &["gaussian", "gauss", "norm"]),
    ("Linear", &["lineargaussian", "regression"]),
    ("Probs", &["categorical", "multinomial", "bernoulli", "discrete", "prior"]),
    ("Table", &["cpt", "cpd", "tabular", "conditional"]),
];

pub fn syntax_problem(text: &str, nodes: &[Outline], error: SpannedError) -> Problem {
    let end = offset(text, error.span.end.line, error.span.end.col);
    let (span, message) = match error.code {
        Error::NoSuchStructField { found, .. } if ["Discrete", "Continuous", "Vector"].contains(&&*found) => {
            (end.saturating_sub(found.len())..end, "a `)` is missing before the next node".to_owned())
        }
        Error::NoSuchStructField { expected, found, outer } => {
            let outer = outer.map_or_else(String::new, |outer| format!(" in `{outer}`"));
            let hint = match found.as_str() {
                "parents" => "; a node's parents are the nodes that its `dist` mentions".to_owned(),
                _ => suggest(&found, expected),
            };
            (end.saturating_sub(found.len())..end, format!("there is no field `{found}`{outer}{hint}"))
        }
        Error::NoSuchEnumVariant { expected, found, outer } => {
            let means = |(ours, theirs): &&(&str, &[&str])| {
                expected.contains(ours) && theirs.contains(&&*found.to_lowercase())
            };
            let typed = SYNONYMS.iter().find(means).map_or(&*found, |(ours, _)| ours);
            let (outer, hint) = (outer.unwrap_or_default(), suggest(typed, expected));
            (end.saturating_sub(found.len())..end, format!("`{found}` is not a kind of {outer}{hint}"))
        }
        Error::MissingStructField { field, outer } => {
            (end..end + 1, format!("`{}` needs the field `{field}`", outer.unwrap_or_default()))
        }
        _ if text[end..].trim().is_empty() && !text.trim_end().ends_with(')') => {
            let end = text.trim_end().len();
            (end..end, "the file ends too early; a model is `Network(version: 1, nodes: [...])`".to_owned())
        }
        Error::ExpectedString => (end..end + 1, "expected a name in straight double quotes".to_owned()),
        Error::ExpectedFloat => (end..end + 1, "expected a number".to_owned()),
        other => {
            let mut message = habit(&other, &text[..end], &text[end..]).unwrap_or_else(|| other.to_string());
            message.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
            (end..end + 1, message)
        }
    };
    let node = nodes.iter().find(|node| node.span.contains(&span.start));
    match node.and_then(|node| node.field(text, "name")?.text(text).split('"').nth(1)) {
        Some(name) => Problem::new(span, format!("node `{name}`: {message}")),
        None => Problem::new(span, message),
    }
}

/// Advice on a habit from another notation, from the text on either side of where parsing stopped.
fn habit(error: &Error, before: &str, after: &str) -> Option<String> {
    let is_digit = |c: char| c.is_ascii_digit();
    let in_fraction =
        before.trim_end_matches(is_digit).strip_suffix('/').is_some_and(|rest| rest.ends_with(is_digit));
    let odd_line = || {
        before.lines().rev().take(2).any(|line| !line.contains("//") && line.matches('"').count() % 2 == 1)
    };
    let advice = match error {
        _ if in_fraction || (before.ends_with(is_digit) && after.starts_with(['/', '%'])) => {
            "write a number as a decimal, such as 0.25"
        }
        _ if after.starts_with('#') => "a comment starts with `//`",
        Error::SuggestRawIdentifier(found) if found.parse::<f64>().is_ok() => {
            return Some(format!("`{found}` has no field name; write as in `Normal(mean: 36.8, sd: 0.3)`"));
        }
        Error::ExpectedIdentifier if before.trim_end().ends_with(':') => {
            "expected a kind of distribution, as in `Probs([0.9, 0.1])` or `Normal(mean: 0, sd: 1)`"
        }
        Error::ExpectedIdentifier if after.starts_with('"') => {
            "the name of a field or a kind takes no quotes"
        }
        Error::ExpectedComma if odd_line() => "a closing quote is missing before this",
        Error::ExpectedComma => "expected a comma or a closing bracket",
        Error::ExpectedArray => "expected a list in `[ ]`, even of one item",
        Error::ExpectedMap => "expected `{ }` with a key before each value",
        _ => return None,
    };
    Some(advice.to_owned())
}
