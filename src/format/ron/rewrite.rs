//! A fitted network in its author's own text: only the numbers that changed are replaced.

use super::layout::Value;
use super::outline::Outline;
use super::write::{DistWriter, density_fields, write};
use crate::format::problem::Span;
use crate::format::{Loaded, limits};
use crate::model::{Affine, Dist, Leaf, Network, Tree};

/// RON for `fitted`, which is the loaded network with other numbers. Comments and layout are kept
/// if the file was RON.
pub fn rewrite(loaded: &Loaded, fitted: &Network) -> String {
    let edited = loaded.source.as_deref().and_then(|text| edit(text, &loaded.network, fitted));
    edited.unwrap_or_else(|| write(fitted))
}

/// `None` where the text and the networks do not have the same shape.
fn edit(text: &str, old: &Network, fitted: &Network) -> Option<String> {
    (old.nodes == fitted.nodes && old.dists.len() == fitted.dists.len()).then_some(())?;
    let (outline, _) = Outline::scan(text, limits::NESTING).ok()?;
    let nodes = &outline.field(text, "nodes")?.parts;
    let mut edits = Vec::new();
    for (id, (old, new)) in
        old.dists.iter().zip(&fitted.dists).enumerate().filter(|(_, (old, new))| old != new)
    {
        (old.tree == new.tree).then_some(())?;
        let node = &fitted.nodes[old.owner];
        let (field, local) =
            if node.dist.dist == id { ("dist", &node.dist) } else { ("start", node.start.as_ref()?) };
        let written = nodes.get(old.owner)?.field(text, field)?;
        let writer = DistWriter { network: fitted, node, local };
        let mut editor = Editor { text, old, new, writer, edits: &mut edits };
        if old.unknown {
            editor.replace(written, &editor.writer.dist())
        } else {
            editor.tree(written, &old.tree)?
        }
    }
    edits.sort_by_key(|(span, _): &(Span, String)| span.start);
    let (mut out, mut copied) = (String::with_capacity(text.len()), 0);
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    for (span, new) in edits {
        out.extend([text.get(copied..span.start)?, &new.replace('\n', line_end)]);
        copied = span.end;
    }
    Some(out + &text[copied..])
}

struct Editor<'a> {
    text: &'a str,
    old: &'a Dist,
    new: &'a Dist,
    writer: DistWriter<'a>,
    edits: &'a mut Vec<(Span, String)>,
}

impl Editor<'_> {
    fn tree(&mut self, written: &Outline, tree: &Tree) -> Option<()> {
        let (field, branches) = match tree {
            Tree::Leaf(leaf) => {
                let (old, new, before) =
                    (&self.old.leaves[*leaf], self.new.leaves.get(*leaf)?, self.edits.len());
                if self.leaf(written, old, new).is_none() {
                    self.edits.truncate(before);
                    self.replace(written, &self.writer.leaf(new));
                }
                return Some(());
            }
            Tree::Table(table) => ("rows", table.rows()),
            Tree::Split { then, .. } => ("then", &then[..]),
        };
        paired(written.field(self.text, field)?, branches)?.try_for_each(|(part, tree)| self.tree(part, tree))
    }

    fn leaf(&mut self, written: &Outline, old: &Leaf, new: &Leaf) -> Option<()> {
        match (old, new) {
            _ if old == new => Some(()),
            (Leaf::Probs(_), Leaf::Probs(p)) => self.numbers(written.parts.first()?, p),
            (Leaf::Density(old), Leaf::Density(new)) => {
                let ((old_family, old), (family, new)) = (density_fields(old), density_fields(new));
                (old_family == family).then_some(())?;
                old.iter().zip(new).try_for_each(|(old, (field, x))| self.field(written, field, old.1, x))
            }
            (Leaf::Linear { variance: old, .. }, Leaf::Linear { mean, variance }) => {
                self.affine(written, mean)?;
                self.field(written, "variance", *old, *variance)
            }
            (Leaf::Softmax(_), Leaf::Softmax(scores)) => self.softmax(written.parts.first()?, scores),
            (Leaf::Mixture(old), Leaf::Mixture(new)) => {
                let reweighted = old.iter().zip(new).any(|(old, new)| old.0 != new.0);
                for ((part, new), old) in paired(written.parts.first()?, new)?.zip(old) {
                    if reweighted {
                        self.number(part.parts.first()?, new.0);
                    }
                    self.leaf(part.parts.get(1)?, &old.1, &new.1)?;
                }
                Some(())
            }
            (Leaf::Multi { .. }, Leaf::Multi { means, covariance }) => {
                self.means(written, means)?;
                let rows: Vec<Vec<f64>> =
                    covariance.row_iter().map(|row| row.iter().copied().collect()).collect();
                paired(written.field(self.text, "covariance")?, &rows)?
                    .try_for_each(|(part, row)| self.numbers(part, row))
            }
            _ => None,
        }
    }

    fn softmax(&mut self, written: &Outline, scores: &[Option<Affine>]) -> Option<()> {
        (written.parts.len() == scores.iter().flatten().count()).then_some(())?;
        written.parts.iter().try_for_each(|entry| {
            let name: String = ron::from_str(entry.key.as_ref()?.text(self.text)).ok()?;
            let state = self.writer.node.kind.states()?.iter().position(|state| *state == name)?;
            self.affine(entry, scores.get(state)?.as_ref()?)
        })
    }

    fn affine(&mut self, written: &Outline, affine: &Affine) -> Option<()> {
        match written.field(self.text, "intercept") {
            Some(intercept) => self.number(intercept, affine.intercept),
            None if affine.intercept == 0.0 => {}
            None => self.add_intercept(written, &Value::number(affine.intercept))?,
        }
        let weights: Vec<f64> = affine.weights.iter().map(|weight| weight.1).collect();
        if weights.is_empty() {
            Some(())
        } else {
            self.numbers(written.field(self.text, "weights")?, &weights)
        }
    }

    fn means(&mut self, written: &Outline, means: &[Affine]) -> Option<()> {
        let intercepts: Vec<f64> = means.iter().map(|mean| mean.intercept).collect();
        match written.field(self.text, "mean").or_else(|| written.field(self.text, "intercept")) {
            Some(list) => self.numbers(list, &intercepts)?,
            None if intercepts.iter().all(|&x| x == 0.0) => {}
            None => self.add_intercept(written, &Value::numbers(intercepts))?,
        }
        let matrices = written.field(self.text, "weights").map_or(&[][..], |weights| &weights.parts);
        for (component, mean) in means.iter().enumerate() {
            let rows = matrices.iter().filter_map(|matrix| matrix.parts.get(component));
            let cells: Vec<&Outline> = rows.flat_map(|row| &row.parts).collect();
            (cells.len() == mean.weights.len()).then_some(())?;
            cells.into_iter().zip(&mean.weights).for_each(|(cell, weight)| self.number(cell, weight.1));
        }
        Some(())
    }

    /// Puts it before the first field, on a line of its own if that field is.
    fn add_intercept(&mut self, written: &Outline, intercept: &Value) -> Option<()> {
        let keys: Vec<&Outline> = written.parts.iter().filter_map(|part| part.key.as_deref()).collect();
        keys.iter().all(|key| key.text(self.text) != "intercept").then_some(())?;
        let at = keys.first()?.span.start;
        let before = &self.text[..at];
        let indent = &before[before.trim_end_matches([' ', '\t']).len()..];
        let gap =
            if before[..at - indent.len()].ends_with('\n') { format!("\n{indent}") } else { " ".to_owned() };
        self.edits.push((at..at, format!("intercept: {},{gap}", intercept.on_one_line())));
        Some(())
    }

    /// A variance that is written as `sd` stays so.
    fn field(&mut self, written: &Outline, field: &str, old: f64, new: f64) -> Option<()> {
        match written.field(self.text, field) {
            _ if old == new => {}
            Some(number) => self.number(number, new),
            None => self.number(written.field(self.text, "sd")?, new.sqrt()),
        }
        Some(())
    }

    fn numbers(&mut self, list: &Outline, numbers: &[f64]) -> Option<()> {
        paired(list, numbers)?.for_each(|(part, &x)| self.number(part, x));
        Some(())
    }

    fn number(&mut self, written: &Outline, x: f64) {
        if written.text(self.text).replace('_', "").parse() != Ok(x) {
            self.edits.push((written.span.clone(), Value::number(x).on_one_line()));
        }
    }

    fn replace(&mut self, written: &Outline, value: &Value) {
        let line = self.text[..written.span.start].rsplit('\n').next().unwrap_or_default();
        let mut out = line.to_owned();
        value.write(&line[..line.len() - line.trim_start().len()], &mut out);
        self.edits.push((written.span.clone(), out.split_off(line.len())));
    }
}

/// The parts of a list beside as many items.
fn paired<'o, 'i, T>(
    list: &'o Outline,
    items: &'i [T],
) -> Option<impl Iterator<Item = (&'o Outline, &'i T)> + use<'o, 'i, T>> {
    (list.parts.len() == items.len()).then(|| list.parts.iter().zip(items))
}
