//! One row of a CG potential, written in each of three notations.

use nalgebra::DMatrix;

use crate::infer::{CgRow, CgView};
use crate::model::{Model, Var, cancel, cancel_weight, regressions};
use crate::text::{from_ln, pad, pad_left, significant, width};

const DIGITS: usize = 4;
/// With more continuous variables than this, a row is too large to write out at every frame.
const LARGEST: usize = 48;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Notation {
    #[default]
    Regressions,
    Matrices,
    Canonical,
}

/// What one configuration holds.
#[derive(Clone, Default, PartialEq)]
pub struct Written {
    /// `p`, or `g` in the canonical form.
    pub weight: String,
    pub lines: Vec<String>,
}

impl Notation {
    pub fn next(self) -> Self {
        match self {
            Notation::Regressions => Notation::Matrices,
            Notation::Matrices => Notation::Canonical,
            Notation::Canonical => Notation::Regressions,
        }
    }

    pub fn name(self) -> &'static str {
        ["regressions", "matrices", "canonical"][self as usize]
    }

    /// The headings of [`Written::weight`] and [`Written::lines`].
    pub fn headings(self) -> (&'static str, &'static str) {
        [("p", "mean ± sd"), ("p", "N(A + B·tail, C)"), ("g", "exp(g + h'x - x'Kx/2)")][self as usize]
    }

    /// The most lines that a row of this view takes.
    pub fn lines(self, view: &CgView) -> usize {
        match self {
            Notation::Canonical if !view.head.is_empty() => view.head.len() + view.tail.len(),
            _ => view.head.len().max(1),
        }
    }

    pub fn write(self, model: &Model, view: &CgView, row: &CgRow) -> Written {
        let weight = if self == Notation::Canonical {
            significant(row.ln_p, DIGITS)
        } else {
            from_ln(row.ln_p, DIGITS)
        };
        let names = |vars: &[Var]| vars.iter().map(|&var| model.name(var)).collect::<Vec<_>>();
        let (head, tail) = (names(&view.head), names(&view.tail));
        let column = |values: &[f64]| DMatrix::from_column_slice(values.len(), 1, values);
        let lines = match self {
            _ if head.is_empty() || row.ln_p == f64::NEG_INFINITY => Vec::new(),
            Notation::Regressions => equations(&head, &tail, row),
            Notation::Matrices => matrices(&head, &[("A", &column(&row.a)), ("B", &row.b), ("C", &row.c)]),
            Notation::Canonical => {
                let Some(canonical) = row.canonical() else {
                    return Written {
                        weight: "–".into(),
                        lines: vec!["no canonical form: a variance is zero".into()],
                    };
                };
                let lines =
                    matrices(&[head, tail].concat(), &[("h", &column(&canonical.h)), ("K", &canonical.k)]);
                return Written { weight: significant(canonical.g, DIGITS), lines };
            }
        };
        Written { weight, lines }
    }
}

/// `[B W] (D | E)`: the discrete variables, then the head and the tail.
pub fn signature(model: &Model, view: &CgView) -> String {
    let names = |vars: &[Var]| vars.iter().map(|&var| model.name(var)).collect::<Vec<_>>().join(" ");
    let discrete = (!view.discrete.is_empty()).then(|| format!("[{}]", names(&view.discrete)));
    let continuous = match (names(&view.head), names(&view.tail)) {
        (head, _) if head.is_empty() => None,
        (head, tail) if tail.is_empty() => Some(format!("({head})")),
        (head, tail) => Some(format!("({head} | {tail})")),
    };
    let parts: Vec<String> = discrete.into_iter().chain(continuous).collect();
    if parts.is_empty() { "constant".to_owned() } else { parts.join(" ") }
}

/// Each head variable regressed on the tail and the head variables before it, which loses nothing of `C`.
fn equations(head: &[String], tail: &[String], row: &CgRow) -> Vec<String> {
    let chain = (head.len() <= LARGEST).then(|| regressions(&row.c)).flatten();
    let remark = if chain.is_some() { "" } else { " (marginal)" };
    let chain =
        chain.unwrap_or_else(|| (0..head.len()).map(|k| (Vec::new(), row.c[(k, k)].max(0.0))).collect());
    let equation = |(k, (gains, variance)): (usize, (Vec<f64>, f64))| {
        let earlier = || gains.iter().copied().enumerate();
        let intercept = earlier().fold(row.a[k], |sum, (j, gain)| cancel(sum, -gain * row.a[j]));
        let weight =
            |t| earlier().fold(row.b[(k, t)], |sum, (j, gain)| cancel_weight(sum, -gain * row.b[(j, t)]));
        let terms = (0..tail.len()).map(weight).zip(tail).chain(gains.iter().copied().zip(head));
        let noise =
            if variance > 0.0 { format!("± {}", significant(variance.sqrt(), 3)) } else { "exactly".into() };
        format!("{} = {} {noise}{remark}", head[k], affine(intercept, terms))
    };
    chain.into_iter().enumerate().map(equation).collect()
}

/// `6.5 + E - 0.5·D`.
fn affine<'a>(intercept: f64, terms: impl Iterator<Item = (f64, &'a String)>) -> String {
    let mut text = if intercept == 0.0 { String::new() } else { significant(intercept, DIGITS) };
    for (weight, name) in terms.filter(|term| term.0 != 0.0) {
        text += match (text.is_empty(), weight < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        match significant(weight.abs(), DIGITS).as_str() {
            "1" => text += name,
            size => text += &format!("{size}·{name}"),
        }
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

/// Matrices side by side, a line for each named row. Empty ones are left out.
fn matrices(names: &[String], blocks: &[(&str, &DMatrix<f64>)]) -> Vec<String> {
    let name_width = names.iter().map(|name| width(name)).max().unwrap_or(0);
    let mut lines: Vec<String> = names.iter().map(|name| pad(name, name_width)).collect();
    for (letter, matrix) in blocks.iter().filter(|(_, matrix)| !matrix.is_empty()) {
        for (index, line) in lines.iter_mut().enumerate() {
            *line += &format!("  {} [", if index == 0 { letter } else { " " });
        }
        for (index, column) in matrix.column_iter().take(LARGEST).enumerate() {
            let cells: Vec<String> = column.iter().map(|&x| significant(x, DIGITS)).collect();
            let columns = cells.iter().map(String::len).max().unwrap_or(0) + usize::from(index > 0);
            lines.iter_mut().zip(&cells).for_each(|(line, cell)| *line += &pad_left(cell, columns));
        }
        lines.iter_mut().for_each(|line| *line += if matrix.ncols() > LARGEST { " …]" } else { "]" });
    }
    lines
}
