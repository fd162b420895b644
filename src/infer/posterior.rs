//! What every engine answers.

use nalgebra::DMatrix;

use super::{Engine, InferError, Mixture};
use crate::model::{Finding, Interval, Model, Observation, Var};

/// The distribution of the variables, observed ones too, given findings that are possible.
pub trait Posterior: Send + Sync {
    fn engine(&self) -> Engine;

    /// `None` unless the answers come from samples.
    fn sampled(&self) -> Option<Sampled> {
        None
    }

    /// How many Gaussians were kept per configuration, if the answers come from collapsing mixtures.
    fn collapsed(&self) -> Option<usize> {
        None
    }

    fn is_exact(&self) -> bool {
        self.sampled().is_none() && self.collapsed().is_none()
    }

    /// A sampled posterior with this many more samples. `None` when the answers are exact.
    fn refined(&self, _more: usize) -> Option<Result<Box<dyn Posterior>, InferError>> {
        None
    }

    /// The log of the probability, or density, of the findings.
    fn log_evidence(&self) -> f64;

    /// Writes a probability for each state of a discrete variable.
    fn write_probabilities(&self, var: Var, out: &mut [f64]);

    fn state_count(&self, var: Var) -> usize;

    fn probabilities(&self, var: Var) -> Vec<f64> {
        let mut out = vec![0.0; self.state_count(var)];
        self.write_probabilities(var, &mut out);
        out
    }

    /// The weak marginal of a continuous variable. It is cheap.
    fn moments(&self, var: Var) -> Moments;

    /// [`Posterior::moments`], unless they have overflowed. A heavy-tailed leaf may have infinite ones.
    fn finite_moments(&self, model: &Model, var: Var) -> Result<Moments, InferError> {
        let moments = self.moments(var);
        if self.engine() == Engine::Cart || (moments.mean.is_finite() && moments.variance.is_finite()) {
            return Ok(moments);
        }
        let name = model.name(var);
        Err(InferError::Unsupported(format!(
            "the mean or variance of {name} is beyond the range of floating point"
        )))
    }

    /// The full marginal of a continuous variable. It may cost PUSHes.
    fn mixture(&self, var: Var) -> Result<Mixture, InferError>;

    /// An upper bound on the components of [`Posterior::mixture`], without computing it.
    fn mixture_size(&self, var: Var) -> usize;

    /// The probability of an event. A likelihood gives its expectation.
    fn probability(&self, event: &Finding) -> Result<f64, InferError> {
        Ok(match &event.observation {
            Observation::Value(x) => self.mixture(event.var)?.probability(&Interval::closed(*x, *x)),
            Observation::Interval(range) => self.mixture(event.var)?.probability(range),
            states => {
                self.probabilities(event.var).iter().enumerate().map(|(s, p)| p * states.weight(s)).sum()
            }
        })
    }

    /// The joint distribution of distinct variables.
    fn joint(&self, vars: &[Var]) -> Result<Joint, InferError>;

    /// Reports the posterior of a family, leaf by leaf. A leaf may be visited many times: the visits add up.
    fn visit_family(&self, var: Var, visit: &mut dyn FnMut(LeafVisit)) -> Result<(), InferError>;

    /// The posterior of an unobserved continuous variable as shares, each a leaf cut to an interval.
    /// `None` unless the engine keeps it so.
    fn leaf_intervals(&self, _var: Var) -> Option<Vec<(f64, usize, Interval)>> {
        None
    }

    /// The joint maximum over the discrete variables, the continuous ones integrated out.
    fn most_probable(&self) -> Result<Configuration, InferError>;

    /// The standard error of each state's probability, or of the mean. Empty when exact.
    fn standard_errors(&self, _var: Var) -> Vec<f64> {
        Vec::new()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampled {
    pub samples: usize,
    pub effective: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moments {
    pub mean: f64,
    pub variance: f64,
}

/// Variables keep the order in which they were asked for.
#[derive(Clone, Debug, PartialEq)]
pub struct Joint {
    pub discrete: Vec<Var>,
    pub continuous: Vec<Var>,
    /// One per configuration of `discrete`, the last variable fastest.
    pub cells: Vec<Cell>,
}

/// Where the probability is zero there are no components, and the moments are zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    pub states: Vec<usize>,
    pub probability: f64,
    pub mean: Vec<f64>,
    pub covariance: DMatrix<f64>,
    /// The weights sum to one within the cell.
    pub components: Vec<JointComponent>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct JointComponent {
    pub weight: f64,
    pub mean: Vec<f64>,
    pub covariance: DMatrix<f64>,
    /// Times its transpose it is the covariance. Only the CG engine's junction tree gives it.
    pub root: Option<DMatrix<f64>>,
    /// Empty for a Gaussian. Otherwise the variables are independent, with these truncated densities.
    pub factors: Vec<(crate::model::Density, Interval)>,
}

/// A share of the posterior in which one leaf of a variable's distribution is in force.
#[derive(Clone, Copy, Debug)]
pub enum LeafVisit<'a> {
    /// A discrete variable, with the probability of the leaf and each state together.
    /// `parents` holds, by slot, the values of the continuous parents that a `Softmax` reads.
    States { leaf: usize, counts: &'a [f64], parents: &'a [f64] },
    /// A continuous variable, with the mean of its slots and then itself. `root` has a row for each,
    /// their multiples of independent standard noises, from which a small residual keeps its digits.
    /// Entries for slots that the leaf gives no weight to are arbitrary but finite.
    Moments { leaf: usize, weight: f64, mean: &'a [f64], root: &'a [f64] },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Configuration {
    /// Every discrete variable that no finding fixes, ascending, with its state.
    pub states: Vec<(Var, usize)>,
    /// Given the findings.
    pub probability: f64,
}
