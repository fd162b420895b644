//! Moving cases to the threads that answer them, and their rows back in order.
//!
//! `live` input may pause, so each of its rows is printed without waiting for the next.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::Sink;
use super::rows::{Columns, Rows};
use crate::format::csv::{Cases, CsvError};
use crate::model::Case;

/// Chunks are sized to take about this long: long enough to pay for handing over, short enough to share evenly.
const CHUNK_TIME: Duration = Duration::from_millis(2);
const LARGEST_CHUNK: usize = 1024;
/// How many chunks may wait on either side of a thread.
const QUEUE: usize = 4;

type Chunk = Vec<Result<Case, CsvError>>;
/// The rows of a chunk, and the error that ended the file in it.
type Answered = (Rows, Result<(), CsvError>);

pub fn in_turn(cases: Cases, columns: &Columns, sink: &mut Sink<impl Write>, live: bool) -> Result<()> {
    let (mut answerer, mut rows) = (columns.answerer(), Rows::default());
    for case in cases {
        answerer.answer(case, &mut rows)?;
        sink.take(&mut rows)?;
        if live {
            sink.out.flush()?;
        }
    }
    Ok(())
}

/// Chunks are dealt to the threads in turn and collected in the same turn, which keeps their order.
pub fn in_parallel(
    cases: Cases,
    columns: &Columns,
    sink: &mut Sink<impl Write>,
    live: bool,
    threads: usize,
) -> Result<()> {
    let size = Arc::new(AtomicUsize::new(1));
    thread::scope(|scope| {
        let (mut inboxes, mut outboxes) = (Vec::new(), Vec::new());
        for _ in 0..threads {
            let ((inbox, chunks), (answers, outbox)) = (sync_channel(QUEUE), sync_channel(QUEUE));
            let size = (!live).then_some(&*size);
            thread::Builder::new().spawn_scoped(scope, move || work(columns, &chunks, &answers, size))?;
            inboxes.push(inbox);
            outboxes.push(outbox);
        }
        let _ends_the_workers = Dismissal(inboxes.clone());
        // Not joined: when the output is closed, it may be waiting for input that never comes.
        let size = size.clone();
        thread::Builder::new().spawn(move || deal(cases, &inboxes, &size))?;
        collect(outboxes, sink, live)
    })
}

/// Tells every worker to stop, however the collecting ends.
struct Dismissal(Vec<SyncSender<Chunk>>);

impl Drop for Dismissal {
    fn drop(&mut self) {
        self.0.iter().for_each(|inbox| _ = inbox.send(Chunk::new()));
    }
}

/// An empty chunk marks the end.
fn deal(mut cases: Cases, inboxes: &[SyncSender<Chunk>], size: &AtomicUsize) {
    for inbox in inboxes.iter().cycle() {
        let chunk: Chunk = cases.by_ref().take(size.load(Ordering::Relaxed)).collect();
        let ended = chunk.is_empty();
        if inbox.send(chunk).is_err() || ended {
            return;
        }
    }
}

fn work(
    columns: &Columns,
    chunks: &Receiver<Chunk>,
    answers: &SyncSender<Answered>,
    size: Option<&AtomicUsize>,
) {
    let mut answerer = columns.answerer();
    for chunk in chunks.iter().take_while(|chunk| !chunk.is_empty()) {
        let (start, count, mut rows) = (Instant::now(), chunk.len(), Rows::default());
        let outcome = chunk.into_iter().try_for_each(|case| answerer.answer(case, &mut rows));
        let fitting = (count as f64 * CHUNK_TIME.div_duration_f64(start.elapsed())) as usize;
        size.iter()
            .for_each(|size| size.store(fitting.clamp(1, LARGEST_CHUNK.min(2 * count)), Ordering::Relaxed));
        if answers.send((rows, outcome)).is_err() {
            return;
        }
    }
}

fn collect(outboxes: Vec<Receiver<Answered>>, sink: &mut Sink<impl Write>, live: bool) -> Result<()> {
    for outbox in outboxes.iter().cycle() {
        let ready = outbox.try_recv().ok();
        if live && ready.is_none() {
            sink.out.flush()?;
        }
        let Some((mut rows, outcome)) = ready.or_else(|| outbox.recv().ok()) else { break };
        sink.take(&mut rows)?;
        outcome?;
    }
    Ok(())
}
