//! Findings as text. Declared names and states are matched before operators, so they may contain any.

use super::targets::split_names;
use super::{Finding, FindingError, Interval, Model, Observation, Var, nearest};
use crate::text::shortest;

const OPERATORS: [char; 5] = ['=', '!', '~', '<', '>'];
const FORMS: &str = "write NAME=STATE, NAME=A|B, NAME!=STATE, NAME~0.2,0.9, NAME=1.5, NAME>3 or 0<NAME<2";

impl Finding {
    /// Reads `W=industrial`, `W!=household`, `age=young|adult`, `B~0.2,0.9`, `L=1.1` or `0.5<D<2`.
    pub fn parse(model: &Model, text: &str) -> Result<Finding, FindingError> {
        let mut complaint = None;
        // Where two names fit, the longer wins.
        for (at, _) in text.rmatch_indices(OPERATORS) {
            let Some(var) = lookup(model, &text[..at]) else { continue };
            match observation(model, var, &text[at..]) {
                Ok(observation) => return Ok(Finding { var, observation }),
                Err(why) => _ = complaint.get_or_insert(why),
            }
        }
        bound_first(model, text)
            .unwrap_or_else(|| Err(complaint.unwrap_or_else(|| unrecognised(model, text))))
            .map_err(|why| FindingError(format!("`{}`: {why}", text.trim())))
    }

    /// The text that [`Finding::parse`] reads back as this finding.
    pub fn text(&self, model: &Model) -> String {
        let name = model.name(self.var);
        let states = model.states(self.var).unwrap_or_default();
        let (operator, value) = match &self.observation {
            Observation::Interval(range) => return interval_text(&name, range),
            Observation::Value(x) => ("=", shortest(*x)),
            Observation::State(state) => ("=", states[*state].clone()),
            Observation::Likelihood(weights) => likelihood_text(states, weights),
        };
        let reads_back = |text: &String| Finding::parse(model, text).as_ref() == Ok(self);
        let tight = format!("{name}{operator}{value}");
        if reads_back(&tight) {
            return tight;
        }
        // Spaces tell `a = b=c` from `a=b = c`.
        Some(format!("{name} {operator} {value}")).filter(reads_back).unwrap_or(tight)
    }
}

fn lookup(model: &Model, name: &str) -> Option<Var> {
    model.var(name).or_else(|| model.var(name.trim()))
}

/// `rest` starts at the operator after the name.
fn observation(model: &Model, var: Var, rest: &str) -> Result<Observation, String> {
    let name = || model.name(var);
    match model.states(var) {
        Some(states) => discrete(states, rest).map_err(|why| format!("{} {why}", name())),
        None => match (rest.strip_prefix('='), comparison(rest)) {
            (Some(value), _) => number(value.strip_prefix('=').unwrap_or(value)).map(Observation::Value),
            (_, Some((sign, bound))) => number(bound).map(|x| Observation::Interval(sign.bounding(x))),
            _ => Err("it takes =, <, <=, > or >= and a number".to_owned()),
        }
        .map_err(|why| format!("{} is continuous, and {why}", name())),
    }
}

/// The error continues a sentence that starts with the variable's name.
fn discrete(states: &[String], rest: &str) -> Result<Observation, String> {
    let weights = |set: Vec<usize>, inside: bool| {
        Observation::Likelihood((0..states.len()).map(|s| f64::from(set.contains(&s) == inside)).collect())
    };
    if let Some(list) = rest.strip_prefix("!=") {
        Ok(weights(state_set(states, list)?, false))
    } else if let Some(list) = rest.strip_prefix('=') {
        let doubled = |why| list.strip_prefix('=').and_then(|list| state_set(states, list).ok()).ok_or(why);
        let set = state_set(states, list).or_else(doubled)?;
        Ok(if let [state] = set[..] { Observation::State(state) } else { weights(set, true) })
    } else if let Some(list) = rest.strip_prefix('~') {
        likelihood(states, list).map(Observation::Likelihood)
    } else {
        Err(format!("is discrete and takes =, != or ~; its states are {}", listed(states)))
    }
}

fn state_set(states: &[String], list: &str) -> Result<Vec<usize>, String> {
    let position = |name: &str| states.iter().position(|state| state == name);
    split_names(list, '|', |name| position(name).or_else(|| position(name.trim()))).map_err(|typed| {
        let guess = nearest(typed, states).map(|state| format!(" (did you mean `{state}`?)"));
        format!("has no state `{typed}`{}; its states are {}", guess.unwrap_or_default(), listed(states))
    })
}

fn likelihood(states: &[String], list: &str) -> Result<Vec<f64>, String> {
    let weights: Result<Vec<f64>, _> = list.split(',').map(number).collect();
    let weights = weights.map_err(|why| format!("takes a likelihood for each state, and {why}"))?;
    if weights.len() != states.len() {
        let (wanted, given) = (states.len(), weights.len());
        return Err(format!("takes {wanted} likelihoods, not {given}; its states are {}", listed(states)));
    }
    match weights.iter().find(|weight| **weight < 0.0) {
        Some(weight) => Err(format!("cannot have the negative likelihood {weight}")),
        None => Ok(weights),
    }
}

fn listed(states: &[String]) -> String {
    const SHOWN: usize = 30;
    match states.len().saturating_sub(SHOWN) {
        0 => states.join(", "),
        more => format!("{} and {more} more", states[..SHOWN].join(", ")),
    }
}

fn number(text: &str) -> Result<f64, String> {
    match (text.trim(), text.trim().parse::<f64>()) {
        (_, Ok(x)) if x.is_finite() => Ok(x),
        ("", _) => Err("a number is missing".to_owned()),
        (text, Ok(_)) => Err(format!("`{text}` is not a finite number")),
        (text, Err(_)) => Err(format!("`{text}` is not a number")),
    }
}

#[derive(Clone, Copy)]
struct Comparison {
    less: bool,
    or_equal: bool,
}

impl Comparison {
    /// The values that compare so with `bound`.
    fn bounding(self, bound: f64) -> Interval {
        if self.less {
            Interval { high: bound, includes_high: self.or_equal, ..Interval::ALL }
        } else {
            Interval { low: bound, includes_low: self.or_equal, ..Interval::ALL }
        }
    }
}

/// The comparison that starts `text`, and what follows it.
fn comparison(text: &str) -> Option<(Comparison, &str)> {
    let rest = text.strip_prefix(['<', '>'])?;
    let sign = Comparison { less: text.starts_with('<'), or_equal: rest.starts_with('=') };
    Some((sign, &rest[usize::from(sign.or_equal)..]))
}

/// Reads `3<A` and `0.5<D<2`. `None` unless a variable follows the first comparison.
fn bound_first(model: &Model, text: &str) -> Option<Result<Finding, String>> {
    let (bound, rest) = text.split_at(text.find(['<', '>'])?);
    let (sign, rest) = comparison(rest)?;
    let bound = bound.trim().parse::<f64>().is_ok().then_some(bound)?;
    let mut ends = std::iter::once(rest.len()).chain(rest.rmatch_indices(['<', '>']).map(|(at, _)| at));
    let (var, second) =
        ends.find_map(|end| Some((lookup(model, &rest[..end])?, comparison(&rest[end..]))))?;
    let read = || {
        if let Some(states) = model.states(var) {
            return Err(format!("{} is discrete; its states are {}", model.name(var), listed(states)));
        }
        let mut range = Comparison { less: !sign.less, ..sign }.bounding(number(bound)?);
        if let Some((other, bound)) = second {
            if other.less != sign.less {
                return Err("both comparisons must point the same way, as in 0<NAME<2".to_owned());
            }
            range = range.intersect(&other.bounding(number(bound)?));
        }
        if range.low > range.high {
            return Err("the lower end is above the upper end".to_owned());
        }
        Ok(Finding { var, observation: Observation::Interval(range) })
    };
    Some(read())
}

/// Why no variable was found in `text`.
fn unrecognised(model: &Model, text: &str) -> String {
    let mut parts = text.split(OPERATORS).map(str::trim).filter(|part| !part.is_empty());
    let first = parts.next().unwrap_or_default();
    let is_bound = first.parse::<f64>().is_ok() && text.contains(['<', '>']);
    let name = parts.next().filter(|part| is_bound && part.parse::<f64>().is_err()).unwrap_or(first);
    if !text.contains(OPERATORS) || text.trim_start().starts_with(OPERATORS) || model.var(name).is_some() {
        return format!("this is not a finding: {FORMS}");
    }
    model.not_a_variable(name)
}

fn interval_text(name: &str, range: &Interval) -> String {
    let equal = |included| if included { "=" } else { "" };
    let (low, high) = (shortest(range.low.max(f64::MIN)), shortest(range.high));
    let (at_low, at_high) = (equal(range.includes_low), equal(range.includes_high));
    match (range.low.is_finite(), range.high.is_finite()) {
        (true, true) => format!("{low}<{at_low}{name}<{at_high}{high}"),
        (false, true) => format!("{name}<{at_high}{high}"),
        (_, false) => format!("{name}>{at_low}{low}"),
    }
}

fn likelihood_text(states: &[String], weights: &[f64]) -> (&'static str, String) {
    let with = |weight: f64| -> Vec<&str> {
        states.iter().zip(weights).filter(|(_, w)| **w == weight).map(|(state, _)| state.as_str()).collect()
    };
    let (inside, outside) = (with(1.0), with(0.0));
    if outside.is_empty()
        || inside.len() + outside.len() < states.len()
        || states.iter().any(|s| s.contains('|'))
    {
        ("~", weights.iter().map(|w| shortest(*w)).collect::<Vec<_>>().join(","))
    } else if (2..=outside.len() + 1).contains(&inside.len()) {
        ("=", inside.join("|"))
    } else {
        ("!=", outside.join("|"))
    }
}

#[cfg(test)]
mod tests;
