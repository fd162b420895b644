//! COLLECT and DISTRIBUTE between tops.
//!
//! A clique keeps its factors and the message that it sent. Their quotient is the complement of
//! equation 6, and is never formed: DISTRIBUTE divides once per entry of the separator instead.

use smallvec::SmallVec;

use super::store::{Id, Store, Underflow};
use crate::infer::Wanted;
use crate::infer::cg::{Case, local};
use crate::model::{Family, Leaf, Var};
use crate::potential::LogWeight;
use crate::potential::table::{Factor, SMALLEST, Sum, Target, Weight};

type Ids = SmallVec<[Id; 8]>;
type Axes = SmallVec<[Var; 8]>;

/// In a larger clique it pays to sum one marginal from another.
const LARGE_CLIQUE: f64 = 64.0;

impl<W: Weight> Store<W> {
    pub fn assign(&mut self, case: &Case, var: Var, clique: usize) -> Result<(), Underflow> {
        let family = case.model.family(var);
        let vars: Axes = family.parents.iter().copied().chain([var]).collect();
        let axes: Axes = vars.iter().copied().filter(|&v| case.domain.len(v) > 1).collect();
        let id = match case.cpts.get(&case.model, var, &family) {
            Some(cpt) => {
                let start = self.values.len();
                cpt.slice_into(&case.domain, &vars, &mut self.offsets, &mut self.values);
                let id = self.seal(&axes, start);
                self.index.records[id].floor = cpt.floor;
                id
            }
            None => self.read_tree(case, var, &family, &axes)?,
        };
        self.index.records[id].barren = case.is_barren(var).then_some(var);
        self.index.nodes[clique].inputs.push(id);
        Ok(())
    }

    /// A table that is not kept whole, read row by row from its tree.
    fn read_tree(&mut self, case: &Case, var: Var, family: &Family, axes: &[Var]) -> Result<Id, Underflow> {
        let (start, mut lost) = (self.values.len(), false);
        let states = || case.domain.states(var).iter().map(|&state| state as usize);
        local::each_row(case, family, |leaf| match leaf {
            Leaf::Probs(row) => self.values.extend(states().map(|state| W::from_plain(row[state]))),
            softmax => {
                let ln = softmax.ln_probabilities(|slot| case.reading(family.parents[slot]).unwrap_or(0.0));
                for weight in states().map(|state| W::from_log(LogWeight::from_ln(ln[state]))) {
                    lost |= weight.is_none();
                    self.values.extend(weight);
                }
            }
        });
        if lost {
            return Err(Underflow);
        }
        let id = self.seal(axes, start);
        self.index.records[id].floor =
            self.values[start..].iter().fold(1.0, |floor, value| value.floor().min(floor));
        Ok(id)
    }

    /// The inputs that the message depends on, and their variables. A barren table whose variable
    /// nothing else here reads sums to one.
    fn informative(&self, separator: &[Var], clique: usize) -> (Ids, Axes) {
        let (mut ids, mut read) = (Ids::new(), Axes::new());
        let inputs = &self.index.nodes[clique].inputs;
        // Local tables were assigned parents first, so children are decided first.
        let is_barren = |id: &&Id| self.index.records[**id].barren.is_some();
        for &id in inputs.iter().filter(|id| !is_barren(id)).chain(inputs.iter().rev().filter(is_barren)) {
            if self.index.records[id].barren.is_none_or(|var| read.contains(&var) || separator.contains(&var))
            {
                ids.push(id);
                self.index.vars(id).iter().for_each(|var| {
                    if !read.contains(var) {
                        read.push(*var)
                    }
                });
            }
        }
        (ids, read)
    }

    /// Sends a clique's message to its parent. A root's message is the probability of its findings.
    pub fn collect(&mut self, case: &Case, clique: usize) -> Result<(), Underflow> {
        let mut vars: Axes =
            case.clique(clique).separator.iter().copied().filter(|&v| case.domain.len(v) > 1).collect();
        let (inputs, read) = self.informative(&vars, clique);
        vars.retain(|var| read.contains(var));
        let message = self.zeros(&vars, case.domain.size(&vars));
        let Store { index, values, sweeper, .. } = self;
        let (stored, fresh) = values.split_at_mut(index.records[message].values.start);
        if inputs.is_empty() {
            fresh[0] = W::ONE;
        } else {
            let factors: SmallVec<[Factor<W>; 6]> =
                inputs.iter().map(|&id| index.factor(stored, id)).collect();
            let (targets, entries) =
                (&mut [Target { vars: &vars, values: fresh }], case.domain.entries(&read));
            if inputs.iter().map(|&id| index.records[id].floor).product::<f64>() >= SMALLEST {
                sweeper.sweep::<Sum<W>>(&case.domain, &factors, targets, entries);
            } else {
                sweeper.sweep::<W::Careful>(&case.domain, &factors, targets, entries);
            }
        }
        let (most, floor) = W::rescale(fresh).ok_or(Underflow)?;
        let scale = inputs.iter().fold(most.to_log(), |scale, &id| scale * index.records[id].scale);
        (index.records[message].scale, index.records[message].floor) = (scale, floor);
        index.impossible |= most.is_zero();
        index.nodes[clique].message = Some(message);
        index.nodes[clique].most = most.to_log();
        match case.clique(clique).parent {
            Some(parent) if !inputs.is_empty() => index.nodes[parent].inputs.push(message),
            Some(_) => {}
            None if case.needed[clique] => self.distribute(case, clique),
            None => {}
        }
        Ok(())
    }

    /// Forms a clique's marginal (equation 9) and sums it onto everything that will be read from it.
    pub fn distribute(&mut self, case: &Case, clique: usize) {
        let entries = case.domain.entries(&case.clique(clique).vars);
        let first = self.index.records.len();
        let derived = self.allocate_marginals(case, clique, entries);
        if first == self.index.records.len() {
            return;
        }
        let Store { index, values, sweeper, scratch, .. } = self;
        let (stored, mut fresh) = values.split_at_mut(index.records[first].values.start);
        let node = &index.nodes[clique];
        let mut factors: SmallVec<[Factor<W>; 6]> =
            node.inputs.iter().map(|&id| index.factor(stored, id)).collect();
        let marginal = node.marginal.map(|id| index.factor(stored, id));
        if let Some(message) = node.message.map(|id| index.factor(stored, id)) {
            let most = W::from_log(node.most).unwrap_or(W::ONE);
            scratch.clear();
            match marginal {
                Some(marginal) if marginal.vars == message.vars => {
                    scratch.extend(
                        marginal.values.iter().zip(message.values).map(|(&p, &sent)| p.over(sent * most)),
                    );
                }
                _ => {
                    scratch.extend(message.values.iter().map(|&sent| W::ONE.over(sent * most)));
                    factors.extend(marginal);
                }
            }
            factors.push(Factor { vars: message.vars, values: scratch });
        }
        let mut targets = SmallVec::<[Target<W>; 6]>::new();
        for id in first..index.records.len() {
            let values;
            (values, fresh) = fresh.split_at_mut(index.len(id));
            if derived.iter().all(|&(target, _)| target != id) {
                targets.push(Target { vars: index.vars(id), values });
            }
        }
        sweeper.sweep::<Sum<W>>(&case.domain, &factors, &mut targets, entries);
        drop((factors, targets));
        for (target, source) in derived {
            let (stored, fresh) = values.split_at_mut(index.records[target].values.start);
            let targets = &mut [Target { vars: index.vars(target), values: &mut fresh[..index.len(target)] }];
            sweeper.sweep::<Sum<W>>(
                &case.domain,
                &[index.factor(stored, source)],
                targets,
                index.len(source) as f64,
            );
        }
    }

    /// Makes room for a clique's marginals. Returns those to be summed from a larger one, with that.
    fn allocate_marginals(&mut self, case: &Case, clique: usize, entries: f64) -> SmallVec<[(Id, Id); 2]> {
        let (held, domain) = (case.clique(clique), &case.domain);
        let first = self.index.records.len();
        let mut wanted = SmallVec::<[(usize, Reader); 4]>::new();
        if case.has_gaussians && held.vars.iter().any(|&var| !case.is_discrete(var)) {
            wanted.push((domain.size(&held.vars), Reader::Gaussians));
        }
        for &child in held.children.iter().filter(|&&child| case.needed[child] && case.is_top(child)) {
            wanted.push((domain.size(&case.clique(child).separator), Reader::Child(child)));
        }
        if case.wanted == Wanted::Families {
            let size = |var: Var| domain.size(&case.compiled.structure.parents[var]) * domain.len(var);
            let discrete = held.assigned.iter().filter(|&&var| case.is_discrete(var));
            wanted.extend(discrete.map(|&var| (size(var), Reader::Family(var))));
        }
        wanted.sort_by_key(|&(size, _)| std::cmp::Reverse(size));
        let mut derived = SmallVec::new();
        for (size, reader) in wanted {
            let mut vars = Axes::new();
            match reader {
                Reader::Gaussians => vars.extend_from_slice(&held.vars),
                Reader::Child(child) => vars.extend_from_slice(&case.clique(child).separator),
                Reader::Family(var) => {
                    vars.extend(case.compiled.structure.parents[var].iter().copied().chain([var]))
                }
            }
            vars.retain(|var| domain.len(*var) > 1);
            vars.sort_unstable();
            let holds = |&id: &Id| vars.iter().all(|var| self.index.vars(id).contains(var));
            let id = match (first..self.index.records.len()).rev().find(holds) {
                Some(same) if self.index.len(same) == size => same,
                larger => {
                    let id = self.zeros(&vars, size);
                    derived.extend(
                        larger
                            .filter(|&l| entries - self.index.len(l) as f64 > LARGE_CLIQUE)
                            .map(|l| (id, l)),
                    );
                    self.offer(id);
                    id
                }
            };
            *match reader {
                Reader::Gaussians => &mut self.index.nodes[clique].posterior,
                Reader::Child(child) => &mut self.index.nodes[child].marginal,
                Reader::Family(var) => &mut self.index.families[var],
            } = Some(id);
        }
        for &var in &held.vars {
            if domain.len(var) > 1 && self.index.smallest[var].is_none() {
                let id = self.zeros(&[var], domain.len(var));
                self.offer(id);
            }
        }
        derived
    }

    /// Notes a posterior table as the place to read its variables, where it is the smallest so far.
    #[inline]
    fn offer(&mut self, id: Id) {
        let index = &mut self.index;
        for at in index.records[id].vars.clone() {
            let var = index.vars[at];
            if index.smallest[var].is_none_or(|other| index.len(id) < index.len(other)) {
                index.smallest[var] = Some(id);
            }
        }
    }
}

/// What a marginal of a clique is for.
#[derive(Clone, Copy)]
enum Reader {
    Gaussians,
    Child(usize),
    Family(Var),
}
