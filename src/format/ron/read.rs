//! Reading RON: serde gives the written model, the resolver checks it, and the outline places its faults.

use ron::error::{Error, SpannedError};
use ron::extensions::Extensions;

use super::outline::Outline;
use crate::format::Parsed;
use crate::format::problem::{Problem, offset, suggest};
use crate::format::resolve::{Fault, resolve};
use crate::format::spec::{NetworkSpec, VERSION};

/// The brackets of the network, its list of nodes and a node.
const TO_NODE_FIELDS: usize = 3;

pub fn read(text: &str) -> Result<Parsed, Vec<Problem>> {
    let (outline, depth) = Outline::scan(text, TO_NODE_FIELDS)?;
    if let Some(version) = outline.field(text, "version")
        && let Ok(number) = version.text(text).parse::<u64>()
        && number > VERSION
    {
        let message = format!(
            "this file is in version {number} of the format, and this sepset reads version {VERSION}; upgrade sepset"
        );
        return Err(Problem::new(version.span.clone(), message).into());
    }
    crate::format::limits::with_stack_for(depth, || read_outlined(text, &outline))
        .map_err(|why| Problem::new(0..0, why))?
}

fn read_outlined(text: &str, outline: &Outline) -> Result<Parsed, Vec<Problem>> {
    let nodes = outline.field(text, "nodes").map_or(&[][..], |nodes| &nodes.parts);
    let options = ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(4 * crate::format::limits::NESTING);
    let spec: NetworkSpec = options.from_str(text).map_err(|error| syntax_problem(text, nodes, error))?;
    let (network, warnings) = resolve(&spec).map_err(|faults| place(text, faults))?;
    let node_offsets = (0..spec.nodes.len()).map(|node| nodes.get(node).map_or(0, |node| node.span.start));
    Ok(Parsed { network, warnings: place(text, warnings), node_offsets: node_offsets.collect() })
}

fn place(text: &str, faults: Vec<Fault>) -> Vec<Problem> {
    let Some(depth) = faults.iter().map(|fault| fault.path.len()).max() else { return Vec::new() };
    let (outline, _) = Outline::scan(text, depth + 1).unwrap_or_default();
    let placed = |fault: Fault| Problem::new(outline.follow(text, &fault.path).span.clone(), fault.message);
    faults.into_iter().map(placed).collect()
}

fn syntax_problem(text: &str, nodes: &[Outline], error: SpannedError) -> Problem {
    let end = offset(text, error.span.end.line, error.span.end.col);
    let (span, message) = match error.code {
        Error::NoSuchStructField { expected, found, outer } => {
            let outer = outer.map_or_else(String::new, |outer| format!(" in `{outer}`"));
            let hint = match found.as_str() {
                "parents" => "; a node's parents are the nodes that its `dist` mentions".to_owned(),
                _ => suggest(&found, expected),
            };
            (end.saturating_sub(found.len())..end, format!("there is no field `{found}`{outer}{hint}"))
        }
        Error::NoSuchEnumVariant { expected, found, outer } => {
            let (outer, hint) = (outer.unwrap_or_default(), suggest(&found, expected));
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
            let mut message = other.to_string();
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
