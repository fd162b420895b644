//! The states that are still possible. Tables have an entry only for those.

use crate::model::{Var, Vars};

#[derive(Clone, Debug, Default)]
pub struct Domain {
    /// For each variable, where its states start in `states` and how many there are.
    spans: Vec<(u32, u32)>,
    /// Starts with 0, 1, 2 ..., which every unrestricted variable shares.
    states: Vec<u32>,
}

impl Domain {
    /// Every state of variables with these counts. A continuous variable, with none, has length one.
    pub fn new(counts: impl Iterator<Item = usize>) -> Self {
        let spans: Vec<(u32, u32)> = counts.map(|count| (0, count.max(1) as u32)).collect();
        Domain { states: (0..spans.iter().map(|span| span.1).max().unwrap_or(0)).collect(), spans }
    }

    /// Keeps the states that pass, unless none does. Returns how many pass.
    pub fn restrict(&mut self, var: Var, keep: impl Fn(usize) -> bool) -> usize {
        let ((from, before), start) = (self.spans[var], self.states.len());
        for index in from..from + before {
            let state = self.states[index as usize];
            if keep(state as usize) {
                self.states.push(state);
            }
        }
        let count = self.states.len() - start;
        if count == 0 || count == before as usize {
            self.states.truncate(start);
        } else {
            self.spans[var] = (start as u32, count as u32);
        }
        count
    }

    /// The length of a variable's axis.
    #[inline]
    pub fn len(&self, var: Var) -> usize {
        self.spans[var].1 as usize
    }

    /// The state at each position of a variable's axis, ascending.
    #[inline]
    pub fn states(&self, var: Var) -> &[u32] {
        let (start, count) = self.spans[var];
        &self.states[start as usize..][..count as usize]
    }

    /// Those of `vars` that take up room in a table.
    #[inline]
    pub fn axes(&self, vars: &[Var]) -> Vars {
        vars.iter().copied().filter(|&var| self.len(var) > 1).collect()
    }

    /// The entries of a table that is known to fit in memory.
    #[inline]
    pub fn size(&self, vars: &[Var]) -> usize {
        vars.iter().map(|&var| self.len(var)).product()
    }

    /// The entries of any table.
    #[inline]
    pub fn entries(&self, vars: &[Var]) -> f64 {
        vars.iter().map(|&var| self.len(var) as f64).product()
    }

    /// The position along `var` of an entry of a table over `vars`: zero if it is not among them.
    #[inline]
    pub fn position(&self, vars: &[Var], entry: usize, var: Var) -> usize {
        let axis = vars.iter().position(|&v| v == var);
        axis.map_or(0, |axis| entry / self.size(&vars[axis + 1..]) % self.len(var))
    }

    /// The state of `var` at an entry of a table over `vars`.
    #[inline]
    pub fn state(&self, vars: &[Var], entry: usize, var: Var) -> usize {
        self.states(var)[self.position(vars, entry, var)] as usize
    }

    /// Maps entries of a table over `whole` to those of one over `part`.
    #[inline]
    pub fn project(&self, whole: &[Var], part: &[Var]) -> Projection {
        if whole.iter().eq(part) {
            Projection::same(self.size(whole))
        } else {
            self.project_apart(whole, part)
        }
    }

    fn project_apart(&self, whole: &[Var], part: &[Var]) -> Projection {
        let mut map = Vec::with_capacity(self.size(whole));
        map.push(0);
        for &var in whole.iter().rev() {
            let stride = part.iter().position(|&v| v == var).map_or(0, |axis| self.size(&part[axis + 1..]));
            let inner = map.len();
            for position in 1..self.len(var) {
                map.extend_from_within(..inner);
                map[position * inner..].iter_mut().for_each(|entry| *entry += position * stride);
            }
        }
        Projection { len: map.len(), map }
    }
}

/// For each entry of one table, the entry of another that it agrees with.
#[derive(Clone, Debug)]
pub struct Projection {
    len: usize,
    /// Empty when the two are the same.
    map: Vec<usize>,
}

impl Projection {
    #[inline]
    pub fn same(len: usize) -> Self {
        Projection { len, map: Vec::new() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn at(&self, entry: usize) -> usize {
        self.map.get(entry).copied().unwrap_or(entry)
    }
}
