//! Cutting overlapping terms into exclusive regions, of which there are never more than the entries
//! of a table on the finest discretisation (section 4.3).

use std::borrow::Cow;

use super::reduction::Reducer;
use super::{Cells, Note, Part, Rp, Stop, Work};

impl Rp {
    /// The same potential, with fewer terms if it has more than a table would have entries.
    pub fn bounded(self, work: &mut Work) -> Result<Rp, Stop> {
        if self.len() as f64 > work.table_size(&self.columns) { self.exclusive(work) } else { Ok(self) }
    }

    /// The same potential with one term per region, or one per leaf of a protected variable.
    pub(super) fn exclusive(&self, work: &mut Work) -> Result<Rp, Stop> {
        let mut lumped = Cow::Borrowed(self);
        for column in
            self.columns.iter().filter(|c| c.laws().is_some() && !work.protected.contains(&c.axis.var))
        {
            let ends: Vec<usize> = (0..=column.axis.size).collect();
            lumped = Cow::Owned(lumped.lump(column.axis.var, &ends, work)?);
        }
        let refined = lumped.refine(work)?;
        work.note(|| Note::Refined { terms: self.len(), refined: refined.len() });
        Ok(refined)
    }

    /// The same potential in a form that holds under [`Combine::Max`](super::Combine::Max) too.
    pub fn for_maximum(&self, work: &mut Work) -> Result<Rp, Stop> {
        Ok(Rp { conditional: false, ..self.exclusive(work)? })
    }

    /// Grows a decision tree whose leaves no region cuts.
    fn refine(&self, work: &Work) -> Result<Rp, Stop> {
        let mut reducer = Reducer::new(self.columns.clone(), self.conditional, work.combine);
        let everywhere: Vec<Cells> = self.columns.iter().map(|column| column.axis.all()).collect();
        let mut open = vec![(everywhere, (0..self.len()).collect::<Vec<_>>())];
        let mut parts = Vec::new();
        while let Some((region, terms)) = open.pop() {
            work.admit(reducer.len(), self.columns.iter())?;
            let Some(k) = self.most_cut(&region, &terms) else {
                for (weight, own) in terms.iter().map(|&term| self.term(term)) {
                    parts.clear();
                    parts.extend(region.iter().zip(own).map(|(&cells, own)| Part { cells, law: own.law }));
                    reducer.add(weight, &parts);
                }
                continue;
            };
            let axis = self.columns[k].axis;
            let classes = axis.classes(region[k], terms.iter().map(|&term| self.part(term, k).cells));
            let mut members = vec![Vec::new(); classes.len()];
            for term in terms {
                axis.meeting(&classes, self.part(term, k).cells).for_each(|class| members[class].push(term));
            }
            for (class, terms) in
                classes.into_iter().zip(members).rev().filter(|(_, terms)| !terms.is_empty())
            {
                let mut region = region.clone();
                region[k] = class;
                open.push((region, terms));
            }
        }
        Ok(reducer.finish())
    }

    /// The column on which the most terms cut a region, if any does.
    fn most_cut(&self, region: &[Cells], terms: &[usize]) -> Option<usize> {
        let cuts = |(k, &cells): (usize, &Cells)| {
            let cutting =
                |&&term: &&usize| self.columns[k].axis.meet(cells, self.part(term, k).cells) != Some(cells);
            (terms.iter().filter(cutting).count(), k)
        };
        region.iter().enumerate().map(cuts).max().filter(|&(count, _)| count > 0).map(|(_, k)| k)
    }
}
