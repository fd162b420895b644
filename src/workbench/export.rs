//! Writes the marginals or a graph to a file.

use std::path::Path;

use anyhow::{Context, Result};

use super::{Notice, Snapshot};
use crate::format::{csv, dot, write_atomically};
use crate::infer::Posterior;
use crate::model::{Model, Var};
use crate::report::{Answer, Method, write_json};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Export {
    MarginalsJson,
    MarginalsCsv,
    NetworkDot,
    TreeDot,
}

impl Export {
    pub const SUBJECTS: [&str; 3] = ["marginals", "network", "tree"];
    pub const EXAMPLES: [(&str, &str); 4] = [
        ("marginals.json", "The marginals, as `sepset query --json` writes them"),
        ("marginals.csv", "The marginals, a row for each state"),
        ("network network.dot", "The DAG, for Graphviz"),
        ("tree tree.dot", "The junction tree, for Graphviz"),
    ];

    /// By the subject, one of [`Export::SUBJECTS`], and the file's extension.
    pub fn choose(subject: Option<&str>, path: &Path) -> Result<Export, &'static str> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match (subject, extension.as_str()) {
            (None | Some("marginals"), "json") => Ok(Export::MarginalsJson),
            (None | Some("marginals"), "csv") => Ok(Export::MarginalsCsv),
            (None | Some("network"), "dot" | "gv") => Ok(Export::NetworkDot),
            (Some("tree"), "dot" | "gv") => Ok(Export::TreeDot),
            _ => Err("marginals go to a .json or .csv file, and the network or the tree to a .dot file"),
        }
    }

    /// `answer` is `None` while the propagation is unfinished or impossible.
    pub(super) fn write(self, path: &Path, snapshot: &Snapshot, answer: Option<&dyn Posterior>) -> Notice {
        let subject = ["marginals", "marginals", "network", "junction tree"][self as usize];
        match self.contents(snapshot, answer).and_then(|contents| Ok(write_atomically(path, contents)?)) {
            Ok(()) => Notice::good(format!("Wrote the {subject} to {}.", path.display())),
            Err(error) => Notice::error(format!("cannot write {}: {error:#}", path.display())),
        }
    }

    fn contents(self, snapshot: &Snapshot, answer: Option<&dyn Posterior>) -> Result<Vec<u8>> {
        let model = &snapshot.model;
        let answer =
            answer.context("the marginals are not valid until every step has run on possible findings");
        let mut bytes = Vec::new();
        match self {
            Export::MarginalsJson => {
                let vars: Vec<Var> = model.vars().collect();
                let filtered = snapshot.method.is_some_and(|method| method.filtered);
                write_json(&mut bytes, &Answer { filtered, ..Answer::marginals(model, answer?, &vars) })?;
            }
            Export::MarginalsCsv => bytes = marginals_csv(model, answer?),
            Export::NetworkDot => {
                let observed =
                    |node| snapshot.findings.iter().any(|finding| model.place(finding.var).node == node);
                bytes = dot::network(model.network(), observed).into_bytes();
            }
            Export::TreeDot => {
                let tree = snapshot.tree().context("there is no junction tree")?;
                bytes = dot::junction_tree(tree, |var| model.name(var)).into_bytes();
            }
        }
        Ok(bytes)
    }
}

/// A row for each state of a discrete variable, and one for each continuous variable.
fn marginals_csv(model: &Model, answer: &dyn Posterior) -> Vec<u8> {
    let mut csv = csv::Writer::default();
    ["variable", "state", "probability", "mean", "variance", "exact"]
        .into_iter()
        .for_each(|name| csv.text(name));
    csv.end_row();
    let exact = Method::of(answer, false).is_exact().to_string();
    let mut row = |var: Var, state: &str, numbers: [Option<f64>; 3]| {
        csv.text(&model.name(var));
        csv.text(state);
        for number in numbers {
            match number {
                Some(x) => csv.number(x),
                None => csv.empty(),
            }
        }
        csv.text(&exact);
        csv.end_row();
    };
    for var in model.vars() {
        if let Some(states) = model.states(var) {
            states
                .iter()
                .zip(answer.probabilities(var))
                .for_each(|(state, p)| row(var, state, [Some(p), None, None]));
        } else {
            let moments = answer.moments(var);
            row(var, "", [None, Some(moments.mean), Some(moments.variance)]);
        }
    }
    csv.bytes().to_vec()
}
