//! One long job at a time, which a newer one cancels.

use std::sync::Arc;

use super::Lane;
use crate::infer::Cancel;

pub struct Errand {
    lane: Lane<Box<dyn FnOnce() + Send>>,
    cancel: Cancel,
}

impl Errand {
    pub fn new() -> Self {
        Errand { lane: Lane::newest(|job: Box<dyn FnOnce() + Send>| job()), cancel: Cancel::default() }
    }

    /// The job's flag also marks what it posts as its own.
    pub fn start(&mut self, job: impl FnOnce(Cancel) + Send + 'static) {
        self.abandon();
        let cancel = self.cancel.clone();
        self.lane.submit(Box::new(move || job(cancel)));
    }

    /// Asks the job to finish with what it has.
    pub fn stop(&self) {
        self.cancel.set(true);
    }

    /// Stops the job, and disowns whatever it still posts.
    pub fn abandon(&mut self) {
        std::mem::take(&mut self.cancel).set(true);
    }

    pub fn owns(&self, flag: &Cancel) -> bool {
        Arc::ptr_eq(&self.cancel.0, &flag.0)
    }

    pub fn is_busy(&self) -> bool {
        self.lane.is_busy()
    }
}

impl Drop for Errand {
    fn drop(&mut self) {
        self.stop();
    }
}
