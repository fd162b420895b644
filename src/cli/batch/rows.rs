//! From a case to its row of answers.

use crate::cli::question::Question;
use crate::format::csv::{CsvError, Writer};
use crate::infer::{InferError, Moments, Posterior, Wanted, Worker};
use crate::model::{Case, Finding, Var};

/// Finding the smallest clash takes several queries for each finding, so longer rows go without.
const MOST_TO_EXPLAIN: usize = 24;

/// What every row holds.
pub struct Columns<'a> {
    question: &'a Question,
    pub wanted: Wanted,
    /// Each with its number of states.
    vars: Vec<(Var, usize)>,
    /// Whether there is a column for the effective sample size.
    sampling: bool,
}

/// Rows that are ready to print.
#[derive(Default)]
pub struct Rows {
    pub text: Writer,
    pub count: usize,
    pub failed: usize,
    pub sampled: usize,
}

impl Rows {
    pub fn clear(&mut self) {
        self.text.clear();
        (self.count, self.failed, self.sampled) = (0, 0, 0);
    }
}

impl<'a> Columns<'a> {
    pub fn new(question: &'a Question, named: Option<Vec<Var>>, sampling: bool) -> Self {
        let model = question.model();
        let wanted = named.clone().map_or(Wanted::All, Wanted::Vars);
        let vars = named.unwrap_or_else(|| model.vars().collect());
        Columns {
            question,
            wanted,
            vars: vars.into_iter().map(|var| (var, model.state_count(var))).collect(),
            sampling,
        }
    }

    pub fn header(&self) -> Rows {
        let (model, mut rows) = (self.question.model(), Rows::default());
        rows.text.text("log_evidence");
        for &(var, _) in &self.vars {
            let name = model.name(var);
            match model.states(var) {
                Some(states) => states.iter().for_each(|state| rows.text.text(&format!("{name}={state}"))),
                None => {
                    ["mean", "variance"].iter().for_each(|moment| rows.text.text(&format!("{name}.{moment}")))
                }
            }
        }
        if self.sampling {
            rows.text.text("effective_sample_size");
        }
        rows.text.text("error");
        rows.text.end_row();
        rows
    }

    pub fn answerer(&self) -> Answerer<'_> {
        let most_states = self.vars.iter().map(|&(_, states)| states).max().unwrap_or(0);
        Answerer {
            columns: self,
            worker: self.question.solver.worker(),
            probabilities: vec![0.0; most_states],
        }
    }

    fn write_answer(
        &self,
        posterior: &dyn Posterior,
        probabilities: &mut [f64],
        rows: &mut Rows,
    ) -> Result<(), InferError> {
        let continuous = self.vars.iter().filter(|&&(_, states)| states == 0);
        let moments = continuous.map(|&(var, _)| posterior.finite_moments(self.question.model(), var));
        let mut moments = moments.collect::<Result<Vec<_>, _>>()?.into_iter();
        let text = &mut rows.text;
        text.number(posterior.log_evidence());
        for &(var, states) in &self.vars {
            if states > 0 {
                posterior.write_probabilities(var, &mut probabilities[..states]);
                probabilities[..states].iter().for_each(|&p| text.number(p));
            } else if let Some(Moments { mean, variance }) = moments.next() {
                text.number(mean);
                text.number(variance);
            }
        }
        match posterior.sampled().filter(|_| self.sampling) {
            Some(sampled) => text.number(sampled.effective),
            None if self.sampling => text.empty(),
            None => {}
        }
        text.empty();
        rows.sampled += usize::from(posterior.sampled().is_some());
        Ok(())
    }

    fn write_error(&self, line: usize, message: &str, rows: &mut Rows) {
        let answers: usize = self.vars.iter().map(|&(_, states)| if states > 0 { states } else { 2 }).sum();
        (0..1 + answers + usize::from(self.sampling)).for_each(|_| rows.text.empty());
        rows.text.text(&crate::text::clean(&format!("line {line}: {}", message.replace('\n', "; "))));
        rows.failed += 1;
    }

    fn describe(&self, error: InferError, findings: &[Finding]) -> String {
        match error {
            InferError::Impossible if findings.len() <= MOST_TO_EXPLAIN => self.question.clash(findings),
            other => other.to_string(),
        }
    }
}

/// Answers cases on one thread.
pub struct Answerer<'a> {
    columns: &'a Columns<'a>,
    worker: Worker<'a>,
    probabilities: Vec<f64>,
}

impl Answerer<'_> {
    /// Adds a row. Only an error that ends the file is returned.
    pub fn answer(&mut self, case: Result<Case, CsvError>, rows: &mut Rows) -> Result<(), CsvError> {
        let columns = self.columns;
        match case {
            Ok(Case { line, mut findings, .. }) => {
                findings.extend_from_slice(&columns.question.findings);
                let posterior = self.worker.solve(&findings, &columns.wanted);
                if let Err(error) =
                    posterior.and_then(|found| columns.write_answer(found, &mut self.probabilities, rows))
                {
                    columns.write_error(line, &columns.describe(error, &findings), rows);
                }
            }
            Err(CsvError::Row { line, message, .. }) => columns.write_error(line, &message, rows),
            Err(fatal) => return Err(fatal),
        }
        rows.text.end_row();
        rows.count += 1;
        Ok(())
    }
}
