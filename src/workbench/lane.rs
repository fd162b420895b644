//! A background thread with a queue.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Sender, channel};

/// A model that can be read on the main thread can be read on a lane.
const STACK: usize = 16 << 20;

/// The thread sleeps while it has no job, and ends when the lane is dropped.
pub struct Lane<J> {
    jobs: Sender<J>,
    unfinished: Arc<AtomicUsize>,
}

/// Lets long work see that more jobs are waiting.
pub struct Queue<'a> {
    unfinished: &'a AtomicUsize,
    taken: usize,
}

impl Queue<'_> {
    pub fn has_more(&self) -> bool {
        self.unfinished.load(Ordering::SeqCst) > self.taken
    }
}

impl<J: Send + 'static> Lane<J> {
    /// `work` gets all the jobs that were waiting, oldest first.
    pub fn batches(mut work: impl FnMut(Vec<J>, &Queue) + Send + 'static) -> Self {
        let (jobs, inbox) = channel();
        let unfinished = Arc::new(AtomicUsize::new(0));
        let counter = unfinished.clone();
        let serve = move || {
            while let Ok(first) = inbox.recv() {
                let batch: Vec<J> = [first].into_iter().chain(inbox.try_iter()).collect();
                let taken = batch.len();
                // A job that panics must not leave the lane busy for good.
                _ = catch_unwind(AssertUnwindSafe(|| work(batch, &Queue { unfinished: &counter, taken })));
                counter.fetch_sub(taken, Ordering::SeqCst);
            }
        };
        std::thread::Builder::new().stack_size(STACK).spawn(serve).expect("the system can start a thread");
        Lane { jobs, unfinished }
    }

    /// A newer job replaces any that is still waiting.
    pub fn newest(mut work: impl FnMut(J) + Send + 'static) -> Self {
        Lane::batches(move |mut batch, _| batch.pop().into_iter().for_each(&mut work))
    }

    pub fn submit(&self, job: J) {
        self.interrupt(job, || {});
    }

    /// Calls `stop` when running work can see that a job is coming, but before that job can start.
    pub fn interrupt(&self, job: J, stop: impl FnOnce()) {
        self.unfinished.fetch_add(1, Ordering::SeqCst);
        stop();
        // The receiver lives as long as the lane.
        _ = self.jobs.send(job);
    }

    pub fn is_busy(&self) -> bool {
        self.unfinished.load(Ordering::SeqCst) > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_waiting_job_wins() {
        let (started, starts) = channel();
        let (release, gate) = channel::<()>();
        let lane = Lane::newest(move |job: u32| {
            started.send(job).unwrap();
            _ = gate.recv();
        });
        lane.submit(1);
        assert_eq!(starts.recv(), Ok(1));
        (2..=5).for_each(|job| lane.submit(job));
        assert!(lane.is_busy());
        drop((release, lane));
        assert_eq!(starts.iter().collect::<Vec<_>>(), [5]);
    }
}
