//! What the methods of fitting share: the objective, the point reached and the report of progress.

use std::sync::Arc;

use super::objective::{Objective, Point};
use crate::model::Network;

/// The state of a fit, after each step.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    /// Which of several random starts is on trial, from 1. `None` once one is chosen.
    pub restart: Option<usize>,
    /// From 0, for the starting values.
    pub iteration: usize,
    pub log_likelihood: f64,
    pub network: &'a Arc<Network>,
}

/// A climb from one start.
#[derive(Clone)]
pub struct Run {
    pub point: Point,
    /// The log-likelihood at the start and after each iteration.
    pub trace: Vec<f64>,
    /// Later values than the point's, from incremental sweeps that were cut short.
    pub interim: Option<Vec<f64>>,
}

impl Run {
    pub fn new(point: Point) -> Self {
        Run { trace: vec![point.totals.log_likelihood], point, interim: None }
    }

    pub fn iterations(&self) -> usize {
        self.trace.len() - 1
    }
}

pub struct Search<'a> {
    pub objective: Objective<'a>,
    /// The climb ends when less than this is left to gain.
    pub tolerance: f64,
    pub restart: Option<usize>,
    pub progress: &'a mut dyn FnMut(Progress),
}

impl Search<'_> {
    pub fn report(&mut self, iteration: usize, log_likelihood: f64, network: &Arc<Network>) {
        (self.progress)(Progress { restart: self.restart, iteration, log_likelihood, network });
    }

    /// Moves to a point, and returns the gain.
    pub fn advance(&mut self, run: &mut Run, point: Point) -> f64 {
        let gain = point.height - run.point.height;
        run.trace.push(point.totals.log_likelihood);
        self.report(run.iterations(), point.totals.log_likelihood, &point.network);
        run.point = point;
        gain
    }
}
