//! Names that stand for one variable or for several.

use super::{FindingError, Kind, Model, Var};

impl Model {
    /// The variables that a name stands for, ascending. A vector's name means all its components,
    /// and a name without `@` all its slices.
    pub fn targets(&self, name: &str) -> Result<Vec<Var>, FindingError> {
        self.group(name).ok_or_else(|| FindingError(self.not_a_variable(name.trim())))
    }

    /// The distinct variables of a comma-separated list of [`Model::targets`], in the order given.
    pub fn target_list(&self, list: &str) -> Result<Vec<Var>, FindingError> {
        let groups = split_names(list, ',', |name| self.group(name));
        let mut vars = groups.map_err(|name| FindingError(self.not_a_variable(name)))?.concat();
        let mut seen = rustc_hash::FxHashSet::default();
        vars.retain(|&var| seen.insert(var));
        Ok(vars)
    }

    fn group(&self, name: &str) -> Option<Vec<Var>> {
        self.exact_group(name).or_else(|| self.exact_group(name.trim()))
    }

    fn exact_group(&self, name: &str) -> Option<Vec<Var>> {
        if let Some(var) = self.var(name) {
            return Some(vec![var]);
        }
        let last = self.slices().unwrap_or(0);
        let (first, slices) = match self.first_slice_of(name) {
            Some(first) if first.start < self.constants().end => return Some(first.collect()),
            Some(first) => (first, 0..last),
            None => {
                let (stem, slice) = name.rsplit_once('@')?;
                let slice = slice.parse().ok().filter(|slice| (1..=last).contains(slice))?;
                let first = self.first_slice_of(stem).filter(|first| first.start >= self.constants().end)?;
                (first, slice - 1..slice)
            }
        };
        Some(slices.flat_map(|t| first.clone().map(move |var| var + t * self.slice_width())).collect())
    }

    /// The scalar, or the components of the vector, with this name: in the first slice, or once.
    fn first_slice_of(&self, name: &str) -> Option<std::ops::Range<Var>> {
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
