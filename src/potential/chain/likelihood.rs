//! What later findings say about some variables, as a function of them.
//!
//! Carrying this back through a regression multiplies by its weights, where carrying a posterior
//! back divides by them. So it is stable on deterministic dynamics that contract.

use nalgebra::DMatrix;

use super::{Chain, INTERCEPT, Loading, WEIGHTS};
use crate::model::{Var, Vars, cancel, cancel_weight, same_value};
use crate::potential::LogWeight;

/// A ratio of two Gaussians may put its findings this many standard deviations beyond the posterior.
const REACH: f64 = 4.0;
/// The share of the prior's variance that such a finding leaves: never all, and never none.
const LEFT: std::ops::RangeInclusive<f64> = 1e-30..=1.0 - 1e-12;

/// Known up to a factor. The head is independent findings, no more of them than the tail is long.
#[derive(Clone, Debug, PartialEq)]
pub struct Likelihood(Chain);

impl Likelihood {
    /// Of no findings.
    pub fn flat() -> Self {
        Likelihood(Chain::unit(1))
    }

    pub fn reads(&self, var: Var) -> bool {
        self.0.tail().contains(&var)
    }

    /// Integrates out the unobserved head of `regression`.
    pub fn through(&self, regression: &Chain) -> Self {
        Likelihood::of(regression.followed_by(&self.0), self.0.head())
    }

    /// Takes in the observed head of `finding`.
    pub fn with(&self, finding: &Chain) -> Self {
        let chain = finding.followed_by(&self.0);
        let findings = Vars::from_slice(chain.head());
        Likelihood::of(chain, &findings)
    }

    fn of(mut chain: Chain, findings: &[Var]) -> Self {
        let count = chain.lead_with(|var| findings.contains(&var), |_| true);
        let mut chain = chain.leading(count);
        if count > chain.tail {
            chain.merge(findings, chain.tail, |_, _| {});
        }
        Likelihood(chain)
    }

    /// Bayes' rule: the expected likelihood under `prior`, and the posterior.
    pub fn update(&self, prior: &Chain) -> (LogWeight, Chain) {
        let (mut chain, mut expected) = (prior.followed_by(&self.0), LogWeight::ONE);
        if !self.0.head().is_empty() {
            chain.merge(self.0.head(), 0, |_, likelihood| expected = likelihood);
        }
        (expected, chain)
    }

    /// The findings that come nearest to turning `prior` into `posterior`, one along each axis of
    /// the posterior in units of the prior's noises. The mean is matched. So is the variance,
    /// unless it has grown, or has shrunk too little for a finding within [`REACH`].
    pub fn ratio(posterior: &Chain, prior: &Chain) -> Self {
        let loadings: Vec<Loading> = prior.vars.iter().filter_map(|&var| posterior.loading(0, var)).collect();
        let noises: Vec<Noise> = (0..prior.vars.len())
            .filter_map(|index| Noise::new(prior, index, posterior, &loadings))
            .collect();
        if noises.is_empty() {
            return Likelihood::flat();
        }
        let factor = DMatrix::from_fn(noises.len(), posterior.vars.len(), |k, j| noises[k].factor[j]);
        let Some((Some(axes), lengths)) =
            factor.try_svd_unordered(true, false, f64::EPSILON, 1000).map(|svd| (svd.u, svd.singular_values))
        else {
            return Likelihood::flat();
        };
        let vars: Vars = prior.vars.iter().copied().chain((0..noises.len()).map(|k| Var::MAX - k)).collect();
        Likelihood(Chain::regressions(&vars, prior.vars.len(), 1, |_, axis, mut row| {
            let along = || noises.iter().enumerate().map(|(k, noise)| (axes[(k, axis)], noise));
            let mean: f64 = along().map(|(share, noise)| share * noise.mean).sum();
            let most = 1.0 / (1.0 + (mean / REACH).powi(2));
            let left = lengths[axis].powi(2).min(most).clamp(*LEFT.start(), *LEFT.end());
            // For u ~ N(0, 1), finding r u + N(0, left) = mean / r with r² = 1 - left gives N(mean, left).
            let r = (1.0 - left).sqrt();
            row.add_to_intercept(-mean / r);
            for (share, noise) in along() {
                let (own, by) = (prior.row(0, noise.index), r * share / noise.sd);
                row.add_to_intercept(-by * own[INTERCEPT]);
                (0..noise.index).for_each(|column| row.add_weight(column, -by * own[WEIGHTS + column]));
                row.add_weight(noise.index, by);
            }
            row.set_variance(left);
        }))
    }
}

/// The residual of one regression of a prior over its standard deviation, as a posterior has it.
struct Noise {
    index: usize,
    sd: f64,
    mean: f64,
    /// Its multiple of each of the posterior's own standardised noises.
    factor: Vec<f64>,
}

impl Noise {
    /// `None` if it is lost in the rounding of its terms.
    fn new(prior: &Chain, index: usize, posterior: &Chain, loadings: &[Loading]) -> Option<Self> {
        let (intercept, weights, variance) = prior.link(0, index);
        let terms = || weights.iter().map(|weight| -weight).chain([1.0]).zip(loadings);
        let size = |x: &Loading| x.mean.abs().max(posterior.covariance(0, x, x).sqrt());
        let scale = terms().map(|(weight, x)| weight.abs() * size(x)).fold(intercept.abs(), f64::max);
        let sd = variance.sqrt();
        let mean = terms().map(|(weight, x)| weight * x.mean).fold(-intercept, cancel) / sd;
        let multiple = |j: usize| {
            let sum = terms().map(|(weight, x)| weight * x.weights[j]).fold(0.0, cancel_weight);
            sum * posterior.noise(0, j).sqrt() / sd
        };
        let factor: Vec<f64> = (0..posterior.vars.len()).map(multiple).collect();
        let is_finite = mean.is_finite() && factor.iter().all(|multiple| multiple.is_finite());
        (variance.is_normal() && is_finite && !same_value(sd, 0.0, scale)).then_some(Noise {
            index,
            sd,
            mean,
            factor,
        })
    }
}
