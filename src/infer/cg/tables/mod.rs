//! The discrete side of each step. It runs on plain numbers, and moves to logarithms for good the
//! moment a product nears underflow or a point mass meets a density.

mod across;
mod messages;
mod store;

use super::Case;
use super::gaussians::Weights;
use crate::infer::{Configuration, InferError};
use crate::model::{Observation, Var, Vars};
use crate::potential::LogWeight;
use crate::potential::table::Weight;
use across::normalised;
use store::Store;
pub use store::{Id, Index};

/// Reserving saves copies as the arena grows. Beyond this many entries it grows as needed.
const MOST_RESERVED: usize = 1 << 28;
/// A page costs nothing until it is first touched, so a larger case had best find the same pages.
const HEADROOM: usize = 4;

pub enum Discrete {
    Plain(Store<f64>),
    Log(Store<LogWeight>),
}

/// Evaluates the same expression on either kind of store.
macro_rules! with_store {
    ($discrete:expr, $store:ident => $body:expr) => {
        match $discrete {
            Discrete::Plain($store) => $body,
            Discrete::Log($store) => $body,
        }
    };
}

/// As `with_store`, for a step that is taken again in logarithms if it underflows.
macro_rules! without_underflow {
    ($discrete:expr, $case:expr, $store:ident => $body:expr) => {{
        while with_store!(&mut *$discrete, $store => $body).is_err() {
            $discrete.move_to_logarithms($case)?;
        }
        Ok(())
    }};
}

impl Default for Discrete {
    fn default() -> Self {
        Discrete::Plain(Store::new(Index::default(), Vec::new()))
    }
}

impl Discrete {
    pub fn reset(&mut self, case: &Case) {
        if let Discrete::Log(store) = self {
            *self = Discrete::Plain(Store::new(std::mem::take(&mut store.index), Vec::new()));
        }
        with_store!(self, store => {
            store.index.reset(case.tree().cliques.len(), case.model.len());
            store.values.clear();
            if store.values.capacity() < case.room.min(MOST_RESERVED) {
                store.values = Vec::with_capacity(case.room.saturating_mul(HEADROOM).min(MOST_RESERVED));
            }
        });
    }

    fn move_to_logarithms(&mut self, case: &Case) -> Result<(), InferError> {
        case.afford(&case.cost(), 2.0)?;
        if let Discrete::Plain(store) = self {
            let values = store.values.iter().map(|value| value.to_log()).collect();
            *self = Discrete::Log(Store::new(std::mem::take(&mut store.index), values));
        }
        Ok(())
    }

    pub fn index(&self) -> &Index {
        with_store!(self, store => &store.index)
    }

    pub fn is_impossible(&self) -> bool {
        self.index().impossible
    }

    /// The states that a finding rules out have no entries at all; any other weights are a factor.
    pub fn enter(&mut self, case: &Case, var: Var, clique: usize) -> Result<(), InferError> {
        let Some(Observation::Likelihood(weights)) = case.evidence.get(var) else { return Ok(()) };
        let left = case.domain.states(var).iter().map(|&state| LogWeight::new(weights[state as usize]));
        self.multiply(case, clique, &case.domain.axes(&[var]), &left.collect::<Vec<_>>())
    }

    pub fn assign(&mut self, case: &Case, var: Var, clique: usize) -> Result<(), InferError> {
        without_underflow!(self, case, store => store.assign(case, var, clique))
    }

    pub fn multiply(
        &mut self,
        case: &Case,
        clique: usize,
        axes: &[Var],
        weights: &[LogWeight],
    ) -> Result<(), InferError> {
        without_underflow!(self, case, store => store.multiply(clique, axes, weights))
    }

    pub fn collect(&mut self, case: &Case, clique: usize) -> Result<(), InferError> {
        without_underflow!(self, case, store => store.collect(case, clique))
    }

    pub fn distribute(&mut self, case: &Case, clique: usize) {
        with_store!(self, store => store.distribute(case, clique));
    }

    pub fn evidence(&self, case: &Case) -> LogWeight {
        with_store!(self, store => store.evidence(case))
    }

    /// The posterior of a top's configurations, if Gaussians hang on them.
    #[inline]
    pub fn configurations(&self, top: usize) -> Option<Weights> {
        Some(self.posterior(self.index().nodes[top].posterior?))
    }

    pub fn posterior<T: FromIterator<f64>>(&self, id: Id) -> T {
        with_store!(self, store => normalised(store.factor(id).values).collect())
    }

    /// A stored table, without its scale.
    pub fn table(&self, id: Id) -> (Vars, Vec<LogWeight>) {
        let values =
            with_store!(self, store => store.factor(id).values.iter().map(|value| value.to_log()).collect());
        (self.index().vars(id).into(), values)
    }

    /// Sums the smallest posterior table that holds a variable onto its states.
    pub fn write_marginal(&self, case: &Case, var: Var, out: &mut [f64]) {
        let states = case.domain.states(var);
        out.fill(0.0);
        let Some(id) = self.index().smallest[var] else { return out[states[0] as usize] = 1.0 };
        let faster = self.index().vars(id).iter().rev().take_while(|&&other| other != var);
        let stride: usize = faster.map(|&other| case.domain.len(other)).product();
        with_store!(self, store => {
            for slab in store.factor(id).values.chunks_exact(stride * states.len()) {
                for (run, &state) in slab.chunks_exact(stride).zip(states) {
                    out[state as usize] += run.iter().map(|value| value.plain()).sum::<f64>();
                }
            }
        });
        let total: f64 = out.iter().sum();
        out.iter_mut().for_each(|p| *p /= total);
    }

    pub fn joint(&self, case: &Case, axes: &[Var]) -> Result<Vec<f64>, InferError> {
        with_store!(self, store => store.joint(case, axes))
    }

    pub fn most_probable(&self, case: &Case) -> Result<Configuration, InferError> {
        with_store!(self, store => store.most_probable(case))
    }
}
