//! Reading RON: serde gives the written model, the resolver checks it, and the outline places its faults.

use ron::extensions::Extensions;

use super::outline::Outline;
use super::syntax::syntax_problem;
use crate::format::Parsed;
use crate::format::problem::Problem;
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
