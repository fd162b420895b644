//! The stochastic ARMA model (Thiesson and Meek, section 5.1), as an ordinary temporal network.

use std::sync::Arc;

use super::data::Data;
use super::fit::{Fit, Method, Settings, Stop, fit};
use super::scatter::Scatter;
use super::score::LearnError;
use super::search::Progress;
use crate::infer::{InferError, Moments, Options, Solver, Wanted};
use crate::model::{Affine, Dist, Finding, Kind, Leaf, Local, Model, Network, Node, Observation, Parent};

/// The default variance of an observation about its regression, as a share of the noise's.
const FIXED_SHARE: f64 = 1e-6;
const REFITS: usize = 3;
const NOISE: usize = 0;
const SERIES: usize = 1;

/// `Y(t) = intercept + Σ ar(i) Y(t-i) + E(t) + Σ ma(j) E(t-j)`, up to a small fixed variance.
#[derive(Clone, Debug, PartialEq)]
pub struct Arma {
    pub intercept: f64,
    pub ar: Vec<f64>,
    pub ma: Vec<f64>,
    /// Of `E`.
    pub noise_variance: f64,
    pub fixed_variance: f64,
    /// Of the series. The first `max(p, q)` values, which are conditioned on, are given this law.
    pub start: Moments,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ArmaError {
    #[error("an ARMA({p},{q}) model needs at least {needed} values, and the series has {has}")]
    TooShort { p: usize, q: usize, needed: usize, has: usize },
    #[error("the series is constant, or too large to square, so there is no noise to model")]
    Constant,
}

impl Arma {
    /// The Yule-Walker autoregression, without a moving average.
    pub fn guess(series: &[Option<f64>], p: usize, q: usize) -> Result<Arma, ArmaError> {
        let mut seen = Scatter::new(1);
        series.iter().flatten().for_each(|&y| seen.add_point(1.0, &[y]));
        let (has, needed) =
            (seen.weight as usize, p.max(q).saturating_add(p).saturating_add(q).saturating_add(2));
        if has < needed {
            return Err(ArmaError::TooShort { p, q, needed, has });
        }
        let start = Moments { mean: seen.mean[0], variance: seen.covariance(0, 0) };
        if !start.variance.is_normal() {
            return Err(ArmaError::Constant);
        }
        // Gaps count as the mean, which keeps the autocovariances positive definite.
        let centred: Vec<f64> = series.iter().map(|y| y.map_or(0.0, |y| y - start.mean)).collect();
        let covariance =
            |lag: usize| centred.iter().zip(&centred[lag..]).map(|(a, b)| a * b).sum::<f64>() / seen.weight;
        let covariances: Vec<f64> = (0..=p).map(covariance).collect();
        let (mut ar, mut noise_variance) = (Vec::<f64>::new(), start.variance);
        for order in 1..=p {
            let explained: f64 = ar.iter().zip(covariances[..order].iter().rev()).map(|(a, c)| a * c).sum();
            let partial = (covariances[order] - explained) / noise_variance;
            ar = ar.iter().zip(ar.iter().rev()).map(|(a, b)| a - partial * b).chain([partial]).collect();
            noise_variance *= 1.0 - partial * partial;
        }
        let intercept = start.mean * (1.0 - ar.iter().sum::<f64>());
        Ok(Arma {
            intercept,
            ar,
            ma: vec![0.0; q],
            noise_variance,
            fixed_variance: FIXED_SHARE * noise_variance,
            start,
        })
    }

    /// The same process, for `offset + factor · Y`.
    fn rescaled(&self, offset: f64, factor: f64) -> Arma {
        Arma {
            intercept: factor * self.intercept + offset * (1.0 - self.ar.iter().sum::<f64>()),
            noise_variance: factor * factor * self.noise_variance,
            fixed_variance: factor * factor * self.fixed_variance,
            start: Moments {
                mean: offset + factor * self.start.mean,
                variance: factor * factor * self.start.variance,
            },
            ..self.clone()
        }
    }

    /// The process and the series in standard units, where no digits go to an offset.
    fn standardised(&self, series: &[Option<f64>]) -> (Arma, Vec<Option<f64>>) {
        let (mean, sd) = (self.start.mean, self.start.variance.sqrt());
        let series = series.iter().map(|y| y.map(|y| (y - mean) / sd)).collect();
        (self.rescaled(-mean, 1.0).rescaled(0.0, sd.recip()), series)
    }

    /// With the series called `Y`, and the noise `E`.
    pub fn network(&self, slices: usize) -> Network {
        let lags = |node, first, last| (first..=last).map(move |lag| Parent { node, component: 0, lag });
        let parents = lags(SERIES, 1, self.ar.len()).chain(lags(NOISE, 0, self.ma.len())).collect();
        let weights = self.ar.iter().chain([&1.0]).chain(&self.ma).copied().enumerate().collect();
        let regression = Leaf::Linear {
            mean: Affine { intercept: self.intercept, weights },
            variance: self.fixed_variance,
        };
        let mut dists = vec![
            Dist::single(NOISE, Leaf::normal(0.0, self.noise_variance)),
            Dist::single(SERIES, regression),
        ];
        let node = |name: &str, dist, parents, fixed: &[&str]| Node {
            name: name.to_owned(),
            label: None,
            kind: Kind::Continuous,
            dist: Local { dist, parents },
            start: None,
            constant: false,
            fixed: fixed.iter().map(|&entry| entry.to_owned()).collect(),
        };
        let noise = Node { label: Some("White noise".to_owned()), ..node("E", NOISE, Vec::new(), &["mean"]) };
        let mut series = node("Y", SERIES, parents, &["variance", "weight:E"]);
        if series.dist.max_lag() > 0 {
            series.start = Some(Local { dist: dists.len(), parents: Vec::new() });
            series.fixed.push("start".to_owned());
            dists.push(Dist::single(SERIES, Leaf::normal(self.start.mean, self.start.variance)));
        }
        let name = Some(format!("Stochastic ARMA({},{})", self.ar.len(), self.ma.len()));
        Network { name, slices: Some(slices), nodes: vec![noise, series], dists, scenarios: Vec::new() }
    }

    /// With the numbers of a network that [`Arma::network`] made.
    fn with_numbers_of(&self, network: &Network) -> Arma {
        let leaf = |dist: usize| network.dists[dist].leaves[0].regression().unwrap_or_default();
        let ((_, _, noise_variance), (intercept, weights, _)) = (leaf(NOISE), leaf(SERIES));
        let weights: Vec<f64> = weights.iter().map(|weight| weight.1).collect();
        let (ar, ma) = (weights[..self.ar.len()].to_vec(), weights[self.ar.len() + 1..].to_vec());
        Arma { intercept, ar, ma, noise_variance, ..*self }
    }

    /// Fits by gradient, starting from these coefficients. The [`Fit`]'s log-likelihoods are in the
    /// series' units, and its network in standard ones.
    pub fn fit(
        &self,
        series: &[Option<f64>],
        settings: &Settings,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<(Arma, Fit), LearnError> {
        let (standard, values) = self.standardised(series);
        let model = Model::new(Arc::new(standard.network(series.len())));
        let mut data = Data::new(&model);
        for (slice, &y) in (1..).zip(&values) {
            data.push(slice, slice, finding(&model, slice, y).as_slice());
        }
        let sd = self.start.variance.sqrt();
        let jacobian = series.iter().flatten().count() as f64 * sd.ln();
        let mut report =
            |step: Progress| progress(Progress { log_likelihood: step.log_likelihood - jacobian, ..step });
        let settings = Settings { method: Method::Gradient, ..settings.clone() };
        let mut fit = fit(model.network(), &data, &settings, &mut report)?;
        fit.trace.iter_mut().chain([&mut fit.log_likelihood]).for_each(|ln| *ln -= jacobian);
        let fitted = standard.with_numbers_of(&fit.network).rescaled(self.start.mean, sd);
        Ok((Arma { fixed_variance: self.fixed_variance, start: self.start, ..fitted }, fit))
    }

    /// As [`Arma::fit`], and again for as long as the fixed variance turns out far above its share of
    /// the noise. On a trend, the Yule-Walker guess of the noise is much too large.
    pub fn fit_with_default_share(
        &self,
        series: &[Option<f64>],
        settings: &Settings,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<(Arma, Fit), LearnError> {
        let (mut arma, mut fit) = self.fit(series, settings, progress)?;
        for _ in 0..REFITS {
            if arma.fixed_variance <= 100.0 * FIXED_SHARE * arma.noise_variance || fit.stop == Stop::Cancelled
            {
                break;
            }
            let noise_variance = arma.noise_variance + arma.fixed_variance;
            let ma = vec![0.0; self.ma.len()];
            let start = Arma { ma, noise_variance, fixed_variance: FIXED_SHARE * noise_variance, ..arma };
            (arma, fit) = start.fit(series, settings, progress)?;
        }
        Ok((arma, fit))
    }

    /// The next values, given the series. The coefficients are taken as known.
    pub fn forecast(
        &self,
        series: &[Option<f64>],
        steps: usize,
        options: &Options,
    ) -> Result<Vec<Moments>, InferError> {
        if steps == 0 {
            return Ok(Vec::new());
        }
        let (standard, values) = self.standardised(series);
        let model = Arc::new(Model::new(Arc::new(standard.network(series.len() + steps))));
        let findings: Vec<Finding> =
            (1..).zip(values).filter_map(|(slice, y)| finding(&model, slice, y)).collect();
        let future: Vec<_> = (1..=steps).map(|step| model.var_at(SERIES, 0, series.len() + step)).collect();
        let posterior =
            Solver::new(model.clone(), options.clone()).solve(&findings, &Wanted::Vars(future.clone()))?;
        let Moments { mean, variance } = self.start;
        let restore =
            |m: Moments| Moments { mean: mean + variance.sqrt() * m.mean, variance: variance * m.variance };
        future.into_iter().map(|var| Ok(restore(posterior.finite_moments(&model, var)?))).collect()
    }

    /// The level to which the series returns. `None` unless the autoregression is stationary.
    pub fn mean(&self) -> Option<f64> {
        is_stable(self.ar.clone()).then(|| self.intercept / (1.0 - self.ar.iter().sum::<f64>()))
    }

    /// Whether the noise can be recovered from the past of the series.
    pub fn is_invertible(&self) -> bool {
        is_stable(self.ma.iter().map(|weight| -weight).collect())
    }
}

fn finding(model: &Model, slice: usize, y: Option<f64>) -> Option<Finding> {
    y.map(|y| Finding { var: model.var_at(SERIES, 0, slice), observation: Observation::Value(y) })
}

/// Levinson's recursion backwards: every partial autocorrelation must be below one in size.
fn is_stable(mut weights: Vec<f64>) -> bool {
    while let Some(partial) = weights.pop() {
        if partial.abs() >= 1.0 {
            return false;
        }
        let shorter = |(a, b): (&f64, &f64)| (a + partial * b) / (1.0 - partial * partial);
        weights = weights.iter().zip(weights.iter().rev()).map(shorter).collect();
    }
    true
}
