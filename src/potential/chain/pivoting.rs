//! Marginals in an order that keeps their digits.
//!
//! A variable that is all but constant, or all but a function of those before it, takes huge weights
//! from those regressed on it, and their intercepts then cancel. So such variables go last.

use super::Chain;
use crate::model::Var;

/// A variable may lead while its looseness is at least this share of the greatest.
const LOOSE_ENOUGH: f64 = 1e-3;

impl Chain {
    /// As [`Chain::lead_with`] for unobserved variables, which keep their order where that is safe.
    /// Also returns whether it is safe to regress the rest of the head on them.
    pub fn lead_with_loosest(&mut self, chosen: impl Fn(Var) -> bool) -> (usize, bool) {
        let (mut leading, mut is_safe) = (0, true);
        loop {
            let candidates = (leading..self.head().len()).filter(|&index| chosen(self.head()[index]));
            let mut scored = candidates.map(|index| (index, self.looseness(index, leading)));
            let Some(mut best) = scored.next() else { return (leading, is_safe) };
            if best.1 < LOOSE_ENOUGH {
                let loosest = scored.fold(best, |most, next| if next.1 > most.1 { next } else { most });
                best = if best.1 < LOOSE_ENOUGH * loosest.1 { loosest } else { best };
            }
            is_safe &= best.1 >= LOOSE_ENOUGH;
            (leading..best.0).rev().for_each(|earlier| self.exchange(earlier, false));
            leading += 1;
        }
    }

    /// As [`Chain::marginal`], in such an order.
    pub fn stable_marginal(mut self, chosen: impl Fn(Var) -> bool) -> Chain {
        if self.head().iter().filter(|&&var| chosen(var)).count() < 2 {
            return self.marginal(chosen);
        }
        let (count, _) = self.lead_with_loosest(chosen);
        self.leading(count)
    }

    /// A head variable's standard deviation given the first `known`, over its size: the least of any
    /// configuration. Nothing is regressed on a variable without variance, so that counts as one.
    fn looseness(&self, index: usize, known: usize) -> f64 {
        let own = |configuration: usize| {
            let loading = self.loading(configuration, self.head()[index])?;
            let (mut explained, mut left) = (0.0, 0.0);
            for (noise, multiple) in self.standardised(configuration, &loading).enumerate() {
                *(if noise < known { &mut explained } else { &mut left }) += multiple * multiple;
            }
            (left > 0.0).then(|| left.sqrt() / loading.mean.abs().max((explained + left).sqrt()))
        };
        (0..self.configurations).filter_map(own).fold(1.0, f64::min)
    }
}
