//! Steps in words.

use super::Case;
use crate::infer::{Step, words};
use crate::model::{Var, Vars};
use crate::potential::Chain;

pub fn names(case: &Case, vars: impl IntoIterator<Item = Var>) -> String {
    words::names(&case.model, &vars.into_iter().collect::<Vars>(), " ")
}

pub fn clique(case: &Case, clique: usize) -> String {
    words::clique(&case.model, &case.clique(clique).vars)
}

/// `(head | tail)`.
pub fn shape(case: &Case, chain: &Chain) -> String {
    let side =
        |vars: &[Var]| if vars.is_empty() { "-".to_owned() } else { names(case, vars.iter().copied()) };
    format!("({} | {})", side(chain.head()), side(chain.tail()))
}

fn finding(case: &Case, var: Var) -> String {
    words::finding(&case.model, &case.evidence, var)
}

pub fn sentence(case: &Case, step: &Step) -> String {
    let (from, to) = step.cliques();
    let (source, target) = (clique(case, from), clique(case, to));
    let vars = names(case, step.vars(case.tree()).iter().copied());
    let hidden_above =
        || names(case, case.clique(from).separator.iter().copied().filter(|&v| case.is_hidden(v)));
    match step {
        Step::Enter { var, .. } if case.evidence.value(*var).is_some() => {
            format!(
                "ENTER {}: every table keeps only the rows that agree with it (section 7)",
                finding(case, *var)
            )
        }
        Step::Enter { var, .. } => {
            format!(
                "ENTER {} in {source}: each state is weighed by the finding, once (section 7)",
                finding(case, *var)
            )
        }
        Step::Assign { var, .. } => {
            let parents = names(case, case.model.parents(*var));
            let given = if parents.is_empty() { parents } else { format!(" | {parents}") };
            format!(
                "ASSIGN p({vars}{given}) to {source}: each distribution goes to one clique that holds its family (section 5.1)"
            )
        }
        Step::Collect { .. } if case.is_top(from) => format!(
            "COLLECT from {source} to {target}: the root must hear what this branch says about {vars} (section 5.2)"
        ),
        Step::Collect { .. } => format!(
            "COLLECT from {source} to {target}: the sender must be left with only a conditional, given {vars} (section 5.2)"
        ),
        Step::Push { vars: pushed, .. } if pushed.iter().all(|&var| case.is_hidden(var)) => format!(
            "PUSH {vars} from {source} to {target}: its full mixture can be read only where it has no tail (section 6.4)"
        ),
        Step::Push { vars: pushed, .. } => {
            let depends = if pushed.len() == 1 { "it depends" } else { "they depend" };
            format!(
                "PUSH {vars} from {source} to {target}: {vars} cannot be observed while {depends} on {} (section 6.2)",
                hidden_above()
            )
        }
        Step::Merge { .. } => format!(
            "MERGE {vars} in {source}: fewer findings can say the same about {}, which keeps each PUSH small",
            hidden_above()
        ),
        Step::Observe { var, .. } => format!(
            "OBSERVE {} in {source}: its marginal here has no tail, so its density weighs each row (section 7)",
            finding(case, *var)
        ),
        Step::Normalise { .. } => {
            format!(
                "NORMALISE the root {source}: it has heard from all, so its total is the probability of the findings (section 7)"
            )
        }
        Step::Distribute { .. } => {
            let weak = if case.is_top(to) { "" } else { "weak " };
            format!(
                "DISTRIBUTE from {source} to {target}: the receiver needs the {weak}marginal of {vars} to have its own (section 5.3)"
            )
        }
    }
}

/// How `own ⊗ message` was formed. `joined` is the result.
pub fn combination(case: &Case, own: &Chain, message: &Chain, joined: &Chain) -> Vec<String> {
    if own.head().is_empty() || message.head().is_empty() {
        return Vec::new();
    }
    let (a, b, whole) = (shape(case, own), shape(case, message), shape(case, joined));
    let needs = |one: &Chain, other: &Chain| one.tail().iter().any(|var| other.head().contains(var));
    if !(needs(own, message) && needs(message, own)) {
        let (first, second) = if needs(own, message) { (b, a) } else { (a, b) };
        return vec![format!("direct combination: {first} ⊗ {second} = {whole}")];
    }
    let (mut pieces, mut start) = (Vec::new(), 0);
    for run in joined.head().chunk_by(|x, y| own.head().contains(x) == own.head().contains(y)) {
        let piece = joined.leading(start + run.len()).complement(start);
        pieces.push((own.head().contains(&run[0]), shape(case, &piece)));
        start += run.len();
    }
    let product = |of: Option<bool>| {
        let chosen = pieces.iter().filter(|(is_own, _)| of.is_none_or(|of| of == *is_own));
        chosen.map(|(_, shape)| shape.as_str()).collect::<Vec<_>>()
    };
    let mut lines =
        vec![format!("recursive combination: {a} and {b} each depend on the other's head (section 4.6)")];
    for (is_own, name, shape) in [(true, "the receiver", &a), (false, "the message", &b)] {
        if product(Some(is_own)).len() > 1 {
            lines.push(format!("decompose {name}: {shape} = {}", product(Some(is_own)).join(" ⊗ ")));
        }
    }
    lines.push(format!("combine directly: {} = {whole}", product(None).join(" ⊗ ")));
    lines
}
