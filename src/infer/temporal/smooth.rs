//! Smoothing on the frontier. Only the beliefs between slices are kept; the way back
//! computes each slice again.

use super::Question;
use super::backward::Hindsight;
use super::marginals::Marginals;
use super::part::Part;
use crate::infer::{InferError, Options};

/// What one slice may take when nothing is collapsed. Past that, a junction tree does better.
const EXACT_SLICE_BYTES: u64 = 1 << 24;
const EXACT_GAUSSIANS: usize = 1 << 14;

pub fn smooth(question: &Question, marginals: &mut Marginals) -> Result<(), InferError> {
    let (keep, limit) = (question.pass.collapse, question.options.max_memory);
    let max_memory = if keep.is_some() { limit } else { limit.min(EXACT_SLICE_BYTES) };
    for mut part in Part::all(&question.model, &Options { max_memory, ..question.options.clone() }, keep, &[])
    {
        smooth_part(question, &mut part, keep.unwrap_or(usize::MAX), marginals)?;
    }
    Ok(())
}

fn smooth_part(
    question: &Question,
    part: &mut Part,
    keep: usize,
    marginals: &mut Marginals,
) -> Result<(), InferError> {
    let (model, limit) = (&question.model, question.options.max_memory as f64);
    let seen = |var| question.evidence.get(var);
    // The slices after it are barren.
    let last = model.vars().rev().find(|&var| marginals.wants(var) || seen(var).is_some());
    let last = last.map_or(0, |var| model.in_template(var).1);
    let (mut starts, mut stored) = (Vec::new(), 0.0);
    marginals.log_evidence += part.advance(0, &seen)?;
    for slice in 1..=last {
        part.collapse();
        stored += part.belief_bytes();
        if stored > limit {
            return Err(part.too_large(stored * last as f64 / slice as f64, slice));
        }
        starts.push(part.belief.clone());
        marginals.next = slice;
        marginals.log_evidence += part.advance(slice, &seen)?;
        part.check_ahead(slice, last - slice)?;
    }
    part.read_constants(marginals);
    let mut later: Option<Hindsight> = None;
    let first_wanted = model.vars().skip(model.constants().end).find(|&var| marginals.wants(var));
    let first_wanted = first_wanted.map_or(usize::MAX, |var| model.in_template(var).1);
    for (earlier, start) in starts.into_iter().enumerate().skip(first_wanted - 1).rev() {
        let hindsight = match later {
            None => Hindsight::of(&part.belief, true),
            Some(hindsight) => {
                part.belief = start;
                part.advance(earlier + 1, &seen)?;
                let collapse = part.collapse();
                hindsight.between_slices(&part.belief, collapse, keep)
            }
        };
        if keep == usize::MAX && hindsight.size() > EXACT_GAUSSIANS {
            return Err(InferError::Unsupported("the smoothed mixtures are too large".into()));
        }
        later = Some(part.look_back(hindsight, marginals));
        if marginals.bytes() as f64 > limit {
            return Err(
                part.too_large(marginals.bytes() as f64 * last as f64 / (last - earlier) as f64, last)
            );
        }
    }
    Ok(())
}
