//! Filtering a stream, one slice at a time and in constant memory.

use std::sync::Arc;

use super::backward::Hindsight;
use super::marginals::Marginals;
use super::part::{Part, Seen};
use super::template::Template;
use crate::infer::{InferError, Options, Posterior, Wanted};
use crate::model::{Evidence, Finding, Model, Var};

/// A mixture of more Gaussians than this, and still multiplying, will soon fill any memory.
const LARGE_MIXTURE: usize = 1 << 10;
const MULTIPLYING: f64 = 1.2;

pub struct Filter {
    /// The constants and one slice, to gather a slice's findings in.
    one_slice: Model,
    parts: Vec<Part>,
    /// The slice that comes next, from 0 for the constants.
    next: usize,
    /// The part whose large mixture multiplied in the latest slice, and by how much.
    swelling: Option<(usize, f64)>,
    pub(super) marginals: Marginals,
}

impl Filter {
    /// `collapse` is how many Gaussians to keep per configuration. Without it the filter is exact.
    pub fn new(model: &Arc<Model>, options: &Options, collapse: Option<usize>) -> Self {
        Filter {
            one_slice: Model::with_slices(model.network().clone(), 1),
            parts: Part::all(model, options, collapse, &[]),
            next: 0,
            swelling: None,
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
        self.marginals.reset(if self.next == 0 { 0..0 } else { model.slice(self.next) }, &Wanted::All);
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
        self.swelling.is_some()
    }

    /// Refuses now if so many more slices like the latest would pass the memory limit.
    pub fn check_ahead(&self, slices: usize, options: &Options) -> Result<(), InferError> {
        let Some((part, growth)) = self.swelling else { return Ok(()) };
        let needed = self.parts[part].bytes * growth.powf(slices as f64);
        if needed > options.max_memory as f64 {
            Err(self.parts[part].too_large(needed, self.next - 1))
        } else {
            Ok(())
        }
    }

    pub(super) fn advance(&mut self, seen: Seen) -> Result<(), InferError> {
        let (slice, marginals) = (self.next, &mut self.marginals);
        let wanted = slice > 0 && marginals.model.slice(slice).any(|var| marginals.wants(var));
        self.swelling = None;
        for (index, part) in self.parts.iter_mut().enumerate() {
            part.collapse();
            let before = part.belief.len();
            marginals.log_evidence += part.advance(slice, seen)?;
            if wanted {
                part.look_back(Hindsight::of(&part.belief), marginals);
            }
            let growth = part.belief.len() as f64 / before as f64;
            if marginals.collapsed.is_none() && growth > MULTIPLYING && before > LARGE_MIXTURE {
                self.swelling =
                    self.swelling.or((part.largest_mixture() > LARGE_MIXTURE).then_some((index, growth)));
            }
        }
        self.next += 1;
        Ok(())
    }

    pub(super) fn read_constants(&mut self) {
        self.parts.iter().for_each(|part| part.read_constants(&mut self.marginals));
    }
}
