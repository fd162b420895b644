//! Names that stand for one variable or for several.

use std::ops::Range;

use super::{FindingError, Kind, Model, Var};

/// Some variables of the template, in each of a run of slices. Slice 0 holds those that exist once.
#[derive(Clone, Debug)]
pub struct Span {
    first: Range<Var>,
    pub slices: Range<usize>,
}

impl Span {
    /// Its variables in one slice.
    pub fn in_slice(&self, model: &Model, slice: usize) -> Range<Var> {
        let shift = slice.saturating_sub(1) * model.slice_width();
        if self.slices.contains(&slice) { self.first.start + shift..self.first.end + shift } else { 0..0 }
    }
}

impl Model {
    /// The distinct variables that a comma-separated list of names stands for, in the order given.
    /// A vector's name means all its components, and a name without `@` all its slices.
    pub fn target_list(&self, list: &str) -> Result<Vec<Var>, FindingError> {
        let spans = self.spans(list)?;
        let vars =
            spans.iter().flat_map(|span| span.slices.clone().flat_map(|slice| span.in_slice(self, slice)));
        let mut seen = rustc_hash::FxHashSet::default();
        Ok(vars.filter(|&var| spans.len() == 1 || seen.insert(var)).collect())
    }

    /// As [`Model::target_list`], without listing the slices.
    pub fn spans(&self, list: &str) -> Result<Vec<Span>, FindingError> {
        let spans = split_names(list, ',', |name| self.span(name).or_else(|| self.span(name.trim())));
        spans.map_err(|name| FindingError(self.not_a_variable(name)))
    }

    fn span(&self, name: &str) -> Option<Span> {
        let (last, once) = (self.slices().unwrap_or(0), self.constants().end);
        if let Some(first) = self.first_slice_of(name) {
            return Some(Span { slices: if first.start < once { 0..1 } else { 1..last + 1 }, first });
        }
        let (stem, slice) = name.rsplit_once('@')?;
        let slice = slice.parse().ok().filter(|slice| (1..=last).contains(slice))?;
        Some(Span {
            first: self.first_slice_of(stem).filter(|first| first.start >= once)?,
            slices: slice..slice + 1,
        })
    }

    /// The scalar, or the components of the vector, with this name: in the first slice, or once.
    fn first_slice_of(&self, name: &str) -> Option<Range<Var>> {
        if let Some(var) = self.template_var(name) {
            return Some(var..var + 1);
        }
        let nodes = &self.network().nodes;
        let node = nodes.iter().position(|node| node.name == name)?;
        let first = self.var_at(node, 0, 1);
        Some(first..first + nodes[node].kind.width())
    }

    /// Why a name is not that of one variable, and what to write instead.
    pub fn not_a_variable(&self, name: &str) -> String {
        let (stem, slice) = match name.rsplit_once('@') {
            Some((stem, slice)) if self.first_slice_of(name).is_none() => (stem, Some(slice)),
            _ => (name, None),
        };
        let Some(first) = self.first_slice_of(stem).map(|vars| vars.start) else {
            let guess = self.nearest_name(name).map(|near| format!("; did you mean `{near}`?"));
            return format!("there is no variable `{name}`{}", guess.unwrap_or_default());
        };
        let (once, last) = (first < self.constants().end, self.slices().unwrap_or(0));
        let in_range = slice.and_then(|s| s.parse().ok()).is_some_and(|s| (1..=last).contains(&s));
        match (&self.node(first).kind, slice) {
            (_, Some(_)) if once => format!("`{stem}` exists once, so it takes no `@`"),
            (_, Some(_)) if !in_range => format!("there is no `{name}`: the slices run from 1 to {last}"),
            (Kind::Vector { components }, _) if self.template_var(stem).is_none() => {
                let at = if once { String::new() } else { format!("@{}", slice.unwrap_or("1")) };
                let names: Vec<_> = components.iter().map(|c| format!("{stem}.{c}{at}")).collect();
                format!("`{stem}` is a vector: name one of {}", names.join(", "))
            }
            _ => format!("`{stem}` exists in every slice: name one, as in `{stem}@1`"),
        }
    }
}

/// Splits a list whose names may contain the separator. The error is the first piece that fits nowhere.
pub(super) fn split_names<T>(
    list: &str,
    separator: char,
    find: impl Fn(&str) -> Option<T>,
) -> Result<Vec<T>, &str> {
    /// The most separators that a name within a longer list may contain.
    const WITHIN: usize = 8;
    if let Some(whole) = find(list) {
        return Ok(vec![whole]);
    }
    let mut starts = vec![0];
    starts.extend(list.match_indices(separator).map(|(at, _)| at + 1).chain([list.len() + 1]));
    let pieces = |from: usize, to: usize| &list[starts[from]..starts[to] - 1];
    // For each boundary that can be reached: the boundary before it, and the name between them.
    let mut reached: Vec<Option<(usize, T)>> = vec![None];
    for to in 1..starts.len() {
        let mut open =
            (to.saturating_sub(WITHIN + 1)..to).filter(|&from| from == 0 || reached[from].is_some());
        let step = open.find_map(|from| Some((from, find(pieces(from, to))?)));
        reached.push(step);
    }
    let mut at = reached.iter().rposition(Option::is_some).unwrap_or(0);
    if at + 1 < starts.len() {
        return Err(pieces(at, at + 1).trim());
    }
    let mut found = Vec::new();
    while let Some((from, name)) = reached[at].take() {
        found.push(name);
        at = from;
    }
    found.reverse();
    Ok(found)
}
