//! Views of the potentials in the tree, and of what one step does to them.

use super::gaussians::Gaussians;
use super::tables::Id;
use super::{Cg, local, narrate};
use crate::infer::{CgView, InferError, PotentialView, Site, Step, StepRecord};
use crate::model::{Var, Vars};
use crate::potential::{Chain, Domain, LogWeight};

impl Cg {
    /// A view over the discrete variables among `vars`, in the order of `axes`, with `p` at one.
    fn blank(&self, vars: &[Var], axes: &[Var]) -> CgView {
        let case = &self.case;
        let fixed = vars
            .iter()
            .filter(|&&var| case.is_discrete(var) && case.is_relevant(var) && case.domain.len(var) == 1);
        let mut discrete: Vec<Var> = axes.to_vec();
        for &var in fixed {
            discrete.insert(discrete.iter().position(|&other| other > var).unwrap_or(discrete.len()), var);
        }
        CgView::new(discrete, &case.domain)
    }

    fn with_chain(&self, view: CgView, chain: Chain) -> CgView {
        view.with_chain(chain, |var| self.case.reading(var))
    }

    fn chain_view(&self, clique: usize, vars: &[Var], chain: Chain) -> CgView {
        self.with_chain(self.blank(vars, &self.case.axes(clique)), chain)
    }

    /// Multiplies a view by a stored table, or divides it.
    fn times(&self, view: CgView, id: Id, divide: bool) -> CgView {
        let (vars, mut values) = self.state.discrete.table(id);
        let mut scale = LogWeight::from_ln(self.state.discrete.index().records[id].scale.ln);
        if divide {
            values.iter_mut().chain([&mut scale]).for_each(|value| *value = LogWeight::ONE / *value);
        }
        view.times(&vars, values).times(&[], vec![scale])
    }

    /// A likelihood, in which point masses leave densities no weight.
    fn weighed(view: CgView, axes: &[Var], weights: &[LogWeight]) -> CgView {
        let Some(atoms) = weights.iter().filter(|weight| !weight.is_zero()).map(|weight| weight.atoms).max()
        else {
            return if weights.is_empty() { view } else { view.times(&[], vec![LogWeight::ZERO]) };
        };
        view.times(
            axes,
            weights.iter().map(|weight| LogWeight { ln: weight.ln, atoms: weight.atoms - atoms }).collect(),
        )
    }

    pub(super) fn view(&self, site: Site) -> PotentialView {
        match site {
            Site::Clique(clique) => PotentialView::Cg(self.clique_view(clique)),
            Site::Separator(clique) => self.separator_view(clique),
        }
    }

    fn clique_view(&self, clique: usize) -> CgView {
        let (node, gaussians) = (&self.state.discrete.index().nodes[clique], &self.state.gaussians);
        let axes = self.case.axes(clique);
        let mut view = self.blank(&self.case.clique(clique).vars, &axes);
        if self.case.has_gaussians {
            view = self.with_chain(view, gaussians.chains[clique].clone());
            view = Self::weighed(view, &axes, &gaussians.likelihoods[clique]);
        }
        view = node.inputs.iter().fold(view, |view, &id| self.times(view, id, false));
        node.message.into_iter().fold(view, |view, id| self.times(view, id, true))
    }

    fn separator_view(&self, clique: usize) -> PotentialView {
        let (case, separator) = (&self.case, &self.case.clique(clique).separator);
        if case.clique(clique).parent.is_none() {
            return PotentialView::Empty("A root has no separator.");
        }
        if !self.state.progress.distributed[clique] {
            return PotentialView::Empty(
                "A separator holds nothing until DISTRIBUTE leaves its marginal there.",
            );
        }
        let in_logs = |weights: &[f64]| weights.iter().map(|&p| LogWeight::new(p)).collect();
        PotentialView::Cg(match self.state.discrete.index().nodes[clique].marginal {
            Some(id) => {
                let (axes, weights) =
                    (case.domain.axes(separator), self.state.discrete.posterior::<Vec<f64>>(id));
                self.blank(separator, &axes).times(&axes, in_logs(&weights))
            }
            None => {
                let marginal = &self.state.gaussians.marginals[clique];
                self.chain_view(clique, separator, marginal.chain.clone())
                    .times(&case.axes(clique), in_logs(&marginal.weights))
            }
        })
    }

    /// A clique's weak marginal: its separator's marginal combined with its complement.
    fn marginal_view(&self, clique: usize) -> CgView {
        let (case, mut view) = (&self.case, self.clique_view(clique));
        if case.has_gaussians && !self.state.gaussians.marginals[clique].weights.is_empty() {
            view = self.with_chain(view, self.state.gaussians.joint(clique));
        }
        let (axes, weights) = match self.state.discrete.index().nodes[clique].marginal {
            Some(id) => (case.domain.axes(&case.clique(clique).separator), self.state.discrete.posterior(id)),
            None => (case.axes(clique), self.state.gaussians.marginals[clique].weights.to_vec()),
        };
        view.times(&axes, weights.into_iter().map(LogWeight::new).collect())
    }

    pub(super) fn apply_and_record(&mut self, step: &Step) -> Result<StepRecord, InferError> {
        let (from, to) = step.cliques();
        let chain = |engine: &Cg, clique: usize| {
            engine.state.gaussians.chains.get(clique).cloned().unwrap_or_default()
        };
        let (before, sender, receiver) = (self.view(Site::Clique(to)), chain(self, from), chain(self, to));
        self.state.apply(&self.case, step)?;
        let (mut after, mut working) = (self.clique_view(to), Vec::new());
        let (case, separator) = (&self.case, &self.case.clique(from).separator);
        let shape = |chain: &Chain| narrate::shape(case, chain);
        let message = match *step {
            Step::Enter { var, .. } => Some(self.finding_view(var)),
            Step::Assign { var, .. } if case.is_discrete(var) => {
                let last = self.state.discrete.index().nodes[to].inputs.last();
                let mut family: Vars = case.model.parents(var).into_iter().chain([var]).collect();
                family.sort_unstable();
                last.map(|&id| self.times(self.blank(&family, &case.domain.axes(&family)), id, false))
            }
            Step::Assign { var, .. } => {
                let (own, parents) = (local::regressions(case, var), case.model.parents(var));
                working = narrate::combination(case, &receiver, &own.chain, &chain(self, to));
                let known =
                    narrate::names(case, parents.iter().copied().filter(|&p| case.reading(p).is_some()));
                working.extend(
                    (!known.is_empty())
                        .then(|| format!("the observed value of {known} goes into the intercept")),
                );
                let view = self.with_chain(self.blank(&parents, &own.axes), own.chain);
                Some(Self::weighed(view, &own.axes, &own.likelihood))
            }
            Step::Collect { .. } | Step::Normalise { .. } if case.is_top(from) => {
                let sent = self.state.discrete.index().nodes[from].message;
                sent.map(|id| self.times(self.blank(separator, &case.domain.axes(separator)), id, false))
            }
            Step::Collect { .. } | Step::Push { .. } => {
                let mut complement = sender.clone();
                let sent = Gaussians::split(case, &mut complement, step.vars(case.tree()));
                working.push(match sent.head() {
                    [] => format!(
                        "{} is a conditional already, so the message is the constant 1",
                        shape(&sender)
                    ),
                    _ => format!(
                        "split the sender: {} = {} ⊗ {}",
                        shape(&sender),
                        shape(&sent),
                        shape(&complement)
                    ),
                });
                working.extend(narrate::combination(case, &receiver, &sent, &chain(self, to)));
                Some(self.chain_view(from, separator, sent))
            }
            Step::Observe { var, .. } => {
                let mut weights = Vec::new();
                sender.clone().observe(var, |_, weight| weights.push(weight));
                working.push(format!("condition: {} becomes {}", shape(&sender), shape(&chain(self, to))));
                working.extend(likelihood_remark(&weights).map(str::to_owned));
                let axes = case.axes(from);
                if !case.is_top(to) {
                    after = Self::weighed(after, &axes, &weights);
                    let top = narrate::clique(case, case.compiled.top[to]);
                    working.push(format!("these weights then go to the table of {top}"));
                }
                Some(Self::weighed(self.blank(&case.clique(from).vars, &axes), &axes, &weights))
            }
            Step::Merge { .. } => {
                working.push(format!(
                    "rotate the findings: {} becomes {}",
                    shape(&sender),
                    shape(&chain(self, to))
                ));
                None
            }
            Step::Distribute { .. } | Step::Normalise { .. } => {
                after = self.marginal_view(to);
                working.push(
                    "the clique keeps its complement; its marginal is that times the message (equation 9)"
                        .into(),
                );
                let message = Some(self.separator_view(to));
                return Ok(StepRecord {
                    site: Site::Clique(to),
                    before,
                    message,
                    after: PotentialView::Cg(after),
                    working,
                });
            }
        };
        let (message, after) = (message.map(PotentialView::Cg), PotentialView::Cg(after));
        Ok(StepRecord { site: Site::Clique(to), before, message, after, working })
    }

    /// A discrete finding as a weight for every state, those that it rules out too.
    fn finding_view(&self, var: Var) -> CgView {
        let (model, states) = (&self.case.model, 0..self.case.model.state_count(var));
        let weight =
            |state| LogWeight::new(self.case.evidence.get(var).map_or(1.0, |seen| seen.weight(state)));
        let whole = Domain::new(model.vars().map(|var| model.state_count(var)));
        CgView::new(vec![var], &whole).times(&[var], states.map(weight).collect())
    }
}

fn likelihood_remark(weights: &[LogWeight]) -> Option<&'static str> {
    if weights.iter().all(|weight| weight.is_zero()) {
        Some(
            "its variance is zero and its mean is not the finding, in every row: the findings are impossible",
        )
    } else if weights.iter().any(|weight| weight.atoms > 0) {
        Some("a zero variance explains it exactly, which outweighs any density (case 2a)")
    } else {
        None
    }
}
