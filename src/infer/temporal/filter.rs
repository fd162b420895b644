//! Filtering a stream, one slice at a time and in constant memory.

use std::sync::Arc;

use super::marginals::Marginals;
use super::part::{Part, Seen};
use super::template::Template;
use crate::infer::{InferError, Options, Posterior, Wanted};
use crate::model::{Evidence, Finding, Model, Var};

pub struct Filter {
    /// The constants and one slice, to gather a slice's findings in.
    one_slice: Model,
    parts: Vec<Part>,
    pub(super) marginals: Marginals,
}

impl Filter {
    /// `collapse` is how many Gaussians to keep per configuration. Without it the filter is exact.
    pub fn new(model: &Arc<Model>, options: &Options, collapse: Option<usize>) -> Self {
        Filter {
            one_slice: Model::with_slices(model.network().clone(), 1),
            parts: Part::all(model, options, collapse, &[]),
            marginals: Marginals::new(model.clone(), Template::new(model).engine, collapse),
        }
    }

    /// Takes in the findings on the constants, and then with each call those of one slice. The
    /// posterior holds that slice's marginals, and the probability of all the findings so far.
    pub fn step(&mut self, findings: &[Finding]) -> Result<&dyn Posterior, InferError> {
        let model = self.marginals.model.clone();
        let first = |var: Var| model.in_template(var).0;
        let moved: Vec<_> =
            findings.iter().map(|finding| Finding { var: first(finding.var), ..finding.clone() }).collect();
        let evidence = Evidence::new(&self.one_slice, &moved).ok_or(InferError::Impossible)?;
        let slice = self.marginals.next;
        self.marginals.reset(if slice == 0 { 0..0 } else { model.slice(slice) }, &Wanted::All);
        self.advance(&|var| evidence.get(first(var)))?;
        Ok(&self.marginals)
    }

    /// The marginals of the constants, given every finding so far.
    pub fn constants(&mut self) -> &dyn Posterior {
        self.marginals.reset(self.one_slice.constants(), &Wanted::All);
        self.read_constants();
        &self.marginals
    }

    /// Refuses an `--engine` other than that of the model's own family.
    pub fn check_engine(&self, options: &Options) -> Result<(), InferError> {
        match options.engine.filter(|&asked| asked != self.marginals.engine) {
            Some(asked) => Err(InferError::Unsupported(format!(
                "the {} engine cannot go slice by slice here",
                asked.name()
            ))),
            None => Ok(()),
        }
    }

    /// Whether the exact mixture is large and multiplying with each slice.
    pub fn is_swelling(&self) -> bool {
        self.parts.iter().any(|part| part.swelling.is_some())
    }

    /// Refuses now if so many more slices like the latest would pass the memory limit.
    pub fn check_ahead(&self, slices: usize) -> Result<(), InferError> {
        self.parts.iter().try_for_each(|part| part.check_ahead(self.marginals.next - 1, slices))
    }

    pub(super) fn advance(&mut self, seen: Seen) -> Result<(), InferError> {
        let marginals = &mut self.marginals;
        for part in &mut self.parts {
            marginals.log_evidence += part.filter(marginals.next, seen, marginals)?;
        }
        marginals.next += 1;
        Ok(())
    }

    pub(super) fn read_constants(&mut self) {
        self.parts.iter().for_each(|part| part.read_constants(&mut self.marginals));
    }
}
