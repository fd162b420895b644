//! Reading answers off a propagated tree (section 6.1).

use smallvec::{SmallVec, smallvec};

use super::{Cg, local};
use crate::infer::{Configuration, Engine, InferError, Joint, LeafVisit, Mixture, Moments, Posterior};
use crate::model::Var;

type Numbers = SmallVec<[f64; 16]>;

impl Posterior for Cg {
    fn engine(&self) -> Engine {
        Engine::Cg
    }

    fn log_evidence(&self) -> f64 {
        // Without findings it is zero exactly, whatever the rounding in the messages.
        self.case.evidence.iter().next().map_or(0.0, |_| self.state.discrete.evidence(&self.case).ln)
    }

    fn write_probabilities(&self, var: Var, out: &mut [f64]) {
        self.state.discrete.write_marginal(&self.case, var, out);
    }

    fn state_count(&self, var: Var) -> usize {
        self.case.model.state_count(var)
    }

    fn moments(&self, var: Var) -> Moments {
        if let Some(mean) = self.case.reading(var) {
            return Moments { mean, variance: 0.0 };
        }
        let (gaussians, home) = (&self.state.gaussians, self.case.tree().home[var]);
        let (joint, weights) = (gaussians.joint(home), &gaussians.marginals[home].weights);
        let possible = weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0);
        let (mut total, mut mean, mut spread) = (0.0, 0.0, 0.0);
        // West's running update, which is exact when every mean is the same.
        for (weight, (own, variance)) in
            possible.filter_map(|(i, w)| Some((w, joint.mean_and_variance(i, var)?)))
        {
            let (old, new, step) = (total / (total + weight), weight / (total + weight), own - mean);
            mean = if new < 0.5 { mean + new * step } else { own - old * step };
            spread += weight * (variance + old * step * step);
            total += weight;
        }
        Moments { mean, variance: spread / total }
    }

    fn mixture(&self, var: Var) -> Result<Mixture, InferError> {
        self.strong_marginal(var)
    }

    fn mixture_size(&self, var: Var) -> usize {
        self.strong_size(var)
    }

    fn joint(&self, vars: &[Var]) -> Result<Joint, InferError> {
        self.strong_joint(vars)
    }

    fn visit_family(&self, var: Var, visit: &mut dyn FnMut(LeafVisit)) -> Result<(), InferError> {
        if self.case.is_discrete(var) {
            self.visit_table(var, visit)
        } else {
            self.visit_regressions(var, visit)
        }
    }

    fn most_probable(&self) -> Result<Configuration, InferError> {
        self.state.discrete.most_probable(&self.case)
    }
}

fn not_propagated() -> InferError {
    InferError::Unsupported("the statistics of families were not asked for".into())
}

impl Cg {
    fn visit_table(&self, var: Var, visit: &mut dyn FnMut(LeafVisit)) -> Result<(), InferError> {
        let (case, discrete) = (&self.case, &self.state.discrete);
        let id = discrete.index().families[var].ok_or_else(not_propagated)?;
        let (family, axes) = (case.model.family(var), discrete.index().vars(id));
        let posterior: SmallVec<[f64; 64]> = discrete.posterior(id);
        let parents: Numbers =
            family.parents.iter().map(|&parent| case.reading(parent).unwrap_or(0.0)).collect();
        let (states, mut counts): (_, Numbers) =
            (case.domain.states(var), smallvec![0.0; self.state_count(var)]);
        let stride =
            axes.iter().position(|&v| v == var).map_or(1, |axis| case.domain.size(&axes[axis + 1..]));
        for slab in (0..posterior.len()).step_by(stride * states.len()) {
            for entry in slab..slab + stride {
                states
                    .iter()
                    .enumerate()
                    .for_each(|(i, &s)| counts[s as usize] = posterior[entry + i * stride]);
                if counts.iter().any(|&count| count > 0.0) {
                    let leaf = local::leaf_at(case, &family, axes, entry);
                    visit(LeafVisit::States { leaf, counts: &counts, parents: &parents });
                }
            }
        }
        Ok(())
    }

    fn visit_regressions(&self, var: Var, visit: &mut dyn FnMut(LeafVisit)) -> Result<(), InferError> {
        let (case, gaussians, host) = (&self.case, &self.state.gaussians, self.case.tree().host[var]);
        let weights =
            Some(&gaussians.marginals[host].weights).filter(|w| !w.is_empty()).ok_or_else(not_propagated)?;
        let (family, axes, joint) = (case.model.family(var), case.axes(host), gaussians.joint(host));
        let members = || family.parents.iter().chain([&var]);
        let noises = joint.head().len();
        let mut mean: Numbers = members().map(|&member| case.reading(member).unwrap_or(0.0)).collect();
        let mut root: SmallVec<[f64; 64]> = smallvec![0.0; mean.len() * noises];
        for (entry, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            let hidden =
                members().enumerate().filter_map(|(i, &member)| Some((i, joint.loading(entry, member)?)));
            for (i, loading) in hidden {
                mean[i] = loading.mean;
                root[i * noises..]
                    .iter_mut()
                    .zip(joint.standardised(entry, &loading))
                    .for_each(|(to, x)| *to = x);
            }
            let leaf = local::leaf_at(case, &family, &axes, entry);
            visit(LeafVisit::Moments { leaf, weight, mean: &mean, root: &root });
        }
        Ok(())
    }
}
