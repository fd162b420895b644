//! Replacing a mixture by a smaller one with the same moments (Murphy, section 5.2).

use super::frontier::{Belief, Hypothesis, Layer, groups};
use crate::model::Vars;
use crate::potential::{Chain, LogWeight};

/// Leaves at most `keep` hypotheses with each label. `None` if there are no more than that already.
pub fn collapse(belief: &mut Belief, keep: usize) -> Option<Layer> {
    let groups = Some(belief.len()).filter(|&all| all > keep).map(|_| groups(belief))?;
    if groups.iter().all(|group| group.len() <= keep) {
        return None;
    }
    let (mut after, mut into) = (Belief::new(), vec![0; belief.len()]);
    for group in groups {
        let mut parts: Vec<_> =
            group.iter().map(|&i| (belief[i].weight, belief[i].gaussian.clone())).collect();
        group.iter().zip(reduce(&mut parts, keep)).for_each(|(&i, place)| into[i] = after.len() + place);
        let label = belief[group[0]].label;
        after.extend(parts.into_iter().map(|(weight, gaussian)| Hypothesis { label, weight, gaussian }));
    }
    Some(Layer::Collapse { before: std::mem::replace(belief, after.clone()), into, after })
}

/// Merges the lightest part into the one most like it until `keep` are left, and returns where each went.
pub fn reduce(parts: &mut Vec<(LogWeight, Chain)>, keep: usize) -> Vec<usize> {
    let mut open: Vec<usize> = (0..parts.len()).collect();
    let mut merges = Vec::new();
    // With one left in the end, the order of merging makes no difference.
    let mut shapes = (keep > 1 && parts.len() > keep).then(|| Shapes::new(parts));
    while open.len() > keep {
        let lighter = |a: usize, b: usize| if parts[open[b]].0 < parts[open[a]].0 { b } else { a };
        let light = open.swap_remove((1..open.len()).fold(0, lighter));
        let near = shapes.as_ref().map_or(open[0], |shapes| shapes.nearest(light, &open));
        let total = parts[light].0 + parts[near].0;
        let merged = Chain::blend([near, light].map(|i| ((parts[i].0 / total).value(), &parts[i].1)));
        shapes.iter_mut().for_each(|shapes| shapes.of[near] = shape(&merged));
        parts[near] = (total, merged);
        merges.push((light, near));
    }
    let mut places = vec![0; parts.len()];
    open.iter().enumerate().for_each(|(place, &i)| places[i] = place);
    merges.into_iter().rev().for_each(|(light, near)| places[light] = places[near]);
    *parts = open
        .into_iter()
        .map(|i| std::mem::replace(&mut parts[i], (LogWeight::ZERO, Chain::default())))
        .collect();
    places
}

/// The mean and the standard deviation of each variable.
fn shape(gaussian: &Chain) -> Vec<(f64, f64)> {
    let mut vars = Vars::from_slice(gaussian.head());
    vars.sort_unstable();
    let loadings = vars.into_iter().filter_map(|var| gaussian.loading(0, var));
    loadings.map(|loading| (loading.mean, gaussian.covariance(0, &loading, &loading).sqrt())).collect()
}

struct Shapes {
    of: Vec<Vec<(f64, f64)>>,
    /// One over each variable's variance in the whole mixture, so that distances have no units.
    precisions: Vec<f64>,
}

impl Shapes {
    fn new(parts: &[(LogWeight, Chain)]) -> Self {
        let of: Vec<_> = parts.iter().map(|(_, gaussian)| shape(gaussian)).collect();
        let total: LogWeight = parts.iter().map(|part| part.0).sum();
        let shares: Vec<f64> = parts.iter().map(|part| (part.0 / total).value()).collect();
        let precision = |k: usize| {
            let weighted = || of.iter().zip(&shares).map(|(shape, share)| (shape[k], share));
            let centre: f64 = weighted().map(|((mean, _), share)| share * mean).sum();
            let variance: f64 =
                weighted().map(|((mean, sd), share)| share * ((mean - centre).powi(2) + sd * sd)).sum();
            if variance.is_normal() { 1.0 / variance } else { 0.0 }
        };
        Shapes { precisions: (0..of[0].len()).map(precision).collect(), of }
    }

    fn nearest(&self, to: usize, among: &[usize]) -> usize {
        let distance = |other: usize| -> f64 {
            let pairs = self.of[to].iter().zip(&self.of[other]).zip(&self.precisions);
            pairs.map(|((a, b), precision)| ((a.0 - b.0).powi(2) + (a.1 - b.1).powi(2)) * precision).sum()
        };
        let distances = among.iter().map(|&other| (distance(other), other));
        distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(to, |(_, other)| other)
    }
}
