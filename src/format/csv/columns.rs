//! Which column holds which variable.

use rustc_hash::FxHashMap;

use super::CsvError;
use super::cells::{self, same_letters};
use super::table::Table;
use crate::format::problem::{listed, suggest};
use crate::model::{Model, Var};

pub struct Matcher<'a> {
    model: &'a Model,
    /// Names have no `@slice`, and stand for variables of the first slice.
    series: bool,
    /// Each name without its slice, under its lower-case form, unless two share that.
    folded: FxHashMap<String, Option<String>>,
    mapped: Vec<(Var, &'a str)>,
}

impl<'a> Matcher<'a> {
    pub fn new(model: &'a Model, series: bool, mappings: &'a [String]) -> Result<Self, CsvError> {
        let mut folded = FxHashMap::default();
        for name in template_names(model) {
            folded.entry(cells::folded(&name)).and_modify(|shared| *shared = None).or_insert(Some(name));
        }
        let mut matcher = Matcher { model, series, folded, mapped: Vec::new() };
        matcher.mapped = mappings.iter().map(|text| matcher.mapping(text)).collect::<Result<_, _>>()?;
        Ok(matcher)
    }

    /// Either side of `VARIABLE=COLUMN` may contain `=`.
    fn mapping(&self, text: &'a str) -> Result<(Var, &'a str), CsvError> {
        let split = |(at, _)| Some((self.exact(text[..at].trim())?, text[at + 1..].trim()));
        text.rmatch_indices('=').find_map(split).ok_or_else(|| {
            let name = text.split('=').next().unwrap_or_default();
            CsvError::File(format!(
                "--column {text}: there is no variable `{name}`{}",
                suggest(name, self.names())
            ))
        })
    }

    /// The valid names, as far as the first slice.
    fn names(&self) -> Vec<String> {
        let first = self.model.vars().take(self.model.constants().len() + self.model.slice_width());
        if self.series {
            template_names(self.model).collect()
        } else {
            first.map(|var| self.model.name(var)).collect()
        }
    }

    fn exact(&self, name: &str) -> Option<Var> {
        if self.series { self.model.template_var(name) } else { self.model.var(name) }
    }

    fn in_any_case(&self, name: &str) -> Option<Var> {
        let respelt = |at: usize| {
            let stem = self.folded.get(&cells::folded(&name[..at]))?.as_ref()?;
            self.exact(&format!("{stem}{}", &name[at..]))
        };
        respelt(name.len()).or_else(|| respelt(name.rfind('@')?))
    }

    pub fn wants(&self, name: &str) -> bool {
        self.exact(name).or_else(|| self.in_any_case(name)).is_some()
            || self.mapped.iter().any(|(_, column)| same_letters(column, name))
    }

    pub fn none_match(&self, header: &[String]) -> String {
        let (columns, variables) = (listed(header), listed(&self.names()));
        format!(
            "no column is named after a variable: the file has {columns} and the model has {variables}; \
             map one with --column VARIABLE=COLUMN"
        )
    }

    /// Columns with their variables: by `--column`, then by name, then by name in any letter case.
    pub fn assign(&self, table: &Table, reserved: Option<usize>) -> Result<Vec<(usize, Var)>, CsvError> {
        let mut columns = FxHashMap::default();
        let mut used = vec![false; table.header.len()];
        let by_flag = self.mapped.iter().map(|&(var, name)| Ok((table.column(name)?, var)));
        let by_name = |find: fn(&Self, &str) -> Option<Var>| {
            let open = table.header.iter().enumerate().filter(|&(column, _)| Some(column) != reserved);
            open.filter_map(|(column, name)| Some((column, find(self, name)?))).collect()
        };
        let rounds: [Vec<_>; 3] =
            [by_flag.collect::<Result<_, _>>()?, by_name(Self::exact), by_name(Self::in_any_case)];
        for mut round in rounds {
            round.retain(|(column, var)| !used[*column] && !columns.contains_key(var));
            for (column, var) in round {
                used[column] = true;
                if let Some(other) = columns.insert(var, column) {
                    let (first, second, name) = (other + 1, column + 1, &table.header[column]);
                    return Err(table
                        .fatal(format!("columns {first} and {second} (`{name}`) hold the same variable")));
                }
            }
        }
        let mut assigned: Vec<_> = columns.into_iter().map(|(var, column)| (column, var)).collect();
        assigned.sort_unstable();
        Ok(assigned)
    }
}

fn template_names(model: &Model) -> impl Iterator<Item = String> {
    let nodes = model.network().nodes.iter();
    nodes.flat_map(|node| (0..node.kind.width()).map(|component| node.scalar_name(component)))
}
