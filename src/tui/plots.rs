//! Mixtures made ready for drawing, off the drawing thread.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::draw::{Profile, Surface};
use super::tracks::Tracks;
use crate::infer::{Component, Joint, JointComponent, Mixture};
use crate::model::Interval;
use crate::text::decimals_for;
use crate::workbench::{Shape, Update};

pub const QUANTILES: [f64; 7] = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];

pub struct Plot {
    pub mixture: Arc<Mixture>,
    pub profile: Profile,
    pub quantiles: [f64; 7],
    /// Round values across the distribution, with the probabilities below and above each.
    pub tails: Vec<(f64, f64, f64)>,
}

pub struct JointFigure {
    pub joint: Arc<Joint>,
    /// For exactly two variables, both continuous.
    pub surface: Option<Surface>,
    /// For exactly one continuous variable, its distribution in each cell, and an axis for them all.
    pub profiles: Vec<Profile>,
    pub range: Option<(f64, f64)>,
    /// The largest probability of a cell.
    pub likeliest: f64,
}

/// The plots of one snapshot.
#[derive(Clone, Default)]
pub struct Plots {
    /// By the address of the mixture, which each plot keeps alive.
    mixtures: FxHashMap<usize, Arc<Plot>>,
    pub joint: Option<Arc<JointFigure>>,
    pub tracks: Option<Arc<Tracks>>,
}

/// Remembers the last plots, so that each is made once.
#[derive(Default)]
pub struct Plotter(Mutex<Plots>);

impl Plot {
    fn new(mixture: &Arc<Mixture>) -> Self {
        let quantiles = QUANTILES.map(|p| mixture.quantile(p));
        let tail = |x: f64| {
            let below = Interval::half_open(f64::NEG_INFINITY, x);
            let above = Interval { includes_low: false, ..Interval::half_open(x, f64::INFINITY) };
            (x, mixture.probability(&below), mixture.probability(&above))
        };
        let (low, high) = (quantiles[0], quantiles[6]);
        let step = round_step((high - low) / 5.0);
        let values = (0..7).map(|k| ((low / step).floor() + f64::from(k)) * step);
        let tails = values.take_while(|x| high > low && x - step < high).map(tail).collect();
        Plot { mixture: mixture.clone(), profile: Profile::new(mixture), quantiles, tails }
    }
}

impl JointFigure {
    /// With more cells than this, a table is easier to read than a histogram of each.
    const MOST_PROFILES: usize = 256;

    fn new(joint: &Arc<Joint>) -> Self {
        let component = |part: &JointComponent| match part.factors.first() {
            Some(&(density, within)) => Component { weight: part.weight, density, within },
            None => Component::normal(part.weight, part.mean[0], part.covariance[(0, 0)]),
        };
        let cells = joint
            .cells
            .iter()
            .filter(|_| joint.continuous.len() == 1 && joint.cells.len() <= Self::MOST_PROFILES);
        let mixtures: Vec<_> =
            cells.map(|cell| Mixture::new(cell.components.iter().map(component).collect())).collect();
        let possible = mixtures.iter().filter(|mixture| !mixture.components.is_empty());
        let ends = possible.map(|mixture| (mixture.quantile(0.001), mixture.quantile(0.999)));
        let range =
            ends.reduce(|all, one| (all.0.min(one.0), all.1.max(one.1))).filter(|(low, high)| low < high);
        JointFigure {
            joint: joint.clone(),
            surface: (joint.discrete.is_empty() && joint.continuous.len() == 2)
                .then(|| Surface::new(joint))
                .flatten(),
            profiles: mixtures.iter().map(Profile::new).collect(),
            range: range.map(|(low, high)| (low - (high - low) / 30.0, high + (high - low) / 30.0)),
            likeliest: joint.cells.iter().map(|cell| cell.probability).fold(0.0, f64::max),
        }
    }
}

/// The least of 1, 2 or 5 times a power of ten that reaches `size`.
pub fn round_step(size: f64) -> f64 {
    let unit = 10f64.powi(-decimals_for(size));
    unit * [1.0, 2.0, 5.0].into_iter().find(|digit| digit * unit >= size).unwrap_or(10.0)
}

impl Plots {
    pub fn get(&self, shape: Option<&Shape>) -> Option<&Plot> {
        self.mixtures.get(&Arc::as_ptr(shape?.as_ref().ok()?).addr()).map(|plot| &**plot)
    }
}

impl Plotter {
    pub fn plots_for(&self, update: &Update) -> Option<Plots> {
        let Update::Snapshot(snapshot) = update else { return None };
        let mut last = self.0.lock().ok()?;
        let baseline = snapshot.baseline.iter().flat_map(|baseline| baseline.shapes.values());
        let plots = snapshot.shapes.values().chain(baseline).flatten().map(|mixture| {
            let address = Arc::as_ptr(mixture).addr();
            (address, last.mixtures.get(&address).cloned().unwrap_or_else(|| Arc::new(Plot::new(mixture))))
        });
        let joint = snapshot.joint.as_ref().and_then(|(_, joint)| joint.as_ref().ok()).map(|joint| {
            let kept = last.joint.clone().filter(|figure| Arc::ptr_eq(&figure.joint, joint));
            kept.unwrap_or_else(|| Arc::new(JointFigure::new(joint)))
        });
        let tracks = last.tracks.clone().filter(|tracks| tracks.are_of(snapshot));
        let tracks = tracks.or_else(|| Tracks::new(snapshot).map(Arc::new));
        *last = Plots { mixtures: plots.collect(), joint, tracks };
        Some(last.clone())
    }
}
