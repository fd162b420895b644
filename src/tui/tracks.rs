//! The marginals of a temporal model, gathered variable by variable across its slices.

use std::sync::Arc;

use crate::infer::Moments;
use crate::model::{Affine, Leaf, Model, Observation, Parent, Var};
use crate::workbench::{Marginal, Snapshot};

/// What is not valid yet is NaN, which is not drawn.
#[derive(Default)]
pub struct Track {
    pub moments: Vec<Moments>,
    pub baseline: Vec<Moments>,
    /// Slice after slice, a probability for each state.
    pub probabilities: Vec<f64>,
    /// Its own values and those of its gauges, by slice from 0.
    pub observations: Vec<(usize, f64)>,
    /// The observed variables, in the first slice, that measure it.
    pub gauges: Vec<Var>,
}

pub struct Tracks {
    marginals: Arc<[Marginal]>,
    baseline: Option<Arc<[Marginal]>>,
    /// By variable of the template. Those of constants are empty.
    tracks: Vec<Track>,
}

impl Tracks {
    /// `None` unless the snapshot has marginals in time.
    pub fn new(snapshot: &Snapshot) -> Option<Self> {
        let model = &snapshot.model;
        let slices = model.slices().filter(|&slices| slices > 0 && !snapshot.marginals.is_empty())?;
        let mut tracks: Vec<Track> = (0..model.slice(1).end).map(|_| Track::default()).collect();
        let baseline = snapshot.baseline.as_ref().map(|baseline| baseline.marginals.clone());
        for first in model.slice(1) {
            let vars = (0..slices).map(|slice| first + slice * model.slice_width());
            let moments = |all: &[Marginal]| {
                let unknown = Moments { mean: f64::NAN, variance: f64::NAN };
                vars.clone().map(|var| all[var].moments().unwrap_or(unknown)).collect()
            };
            let (track, unknown) = (&mut tracks[first], vec![f64::NAN; model.state_count(first)]);
            if model.is_discrete(first) {
                let states = vars.clone().flat_map(|var| snapshot.marginal(var).states().unwrap_or(&unknown));
                track.probabilities = states.copied().collect();
            } else {
                track.moments = moments(&snapshot.marginals);
                track.baseline = baseline.as_deref().map(moments).unwrap_or_default();
            }
        }
        let measured: Vec<Option<Var>> = (0..tracks.len()).map(|var| measured(model, var)).collect();
        for finding in snapshot.findings.iter() {
            let ((var, slice @ 1..), Observation::Value(x)) =
                (model.in_template(finding.var), &finding.observation)
            else {
                continue;
            };
            tracks[var].observations.push((slice - 1, *x));
            if let Some(track) = measured[var].map(|own| &mut tracks[own]) {
                track.observations.push((slice - 1, *x));
                track.gauges.extend((!track.gauges.contains(&var)).then_some(var));
            }
        }
        Some(Tracks { marginals: snapshot.marginals.clone(), baseline, tracks })
    }

    pub fn are_of(&self, snapshot: &Snapshot) -> bool {
        let baseline = snapshot.baseline.as_ref().map(|baseline| Arc::as_ptr(&baseline.marginals).addr());
        Arc::ptr_eq(&self.marginals, &snapshot.marginals)
            && self.baseline.as_ref().map(|all| Arc::as_ptr(all).addr()) == baseline
    }

    /// By a variable of the first slice.
    pub fn get(&self, first: Var) -> Option<&Track> {
        self.tracks.get(first)
    }
}

/// The variable of the same slice that this one equals but for noise and constants, so that both share an axis.
fn measured(model: &Model, var: Var) -> Option<Var> {
    let (network, local) = (model.network(), &model.node(var).dist);
    let copied = |mean: &Affine| {
        let terms = mean.weights.iter().map(|&(slot, weight)| (local.parents[slot], weight));
        let mut terms =
            terms.filter(|(parent, weight)| *weight != 0.0 && !network.nodes[parent.node].constant);
        match (terms.next()?, terms.next()) {
            ((Parent { node, component, lag: 0 }, 1.0), None) if mean.intercept == 0.0 => {
                Some(model.var_at(node, component, 1))
            }
            _ => None,
        }
    };
    let mut sources = network.dists[local.dist].leaves.iter().map(|leaf| match leaf {
        Leaf::Linear { mean, .. } => copied(mean),
        Leaf::Multi { means, .. } => copied(&means[model.place(var).component]),
        _ => None,
    });
    let first = sources.next()?;
    first.filter(|_| sources.all(|source| source == first))
}
