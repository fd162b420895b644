//! Notices when a file is saved, replaced or deleted.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

/// A burst of writes counts as one change once it has paused for this long.
const QUIET: Duration = Duration::from_millis(60);
/// A file that is written without pause is still read this often.
const PATIENCE: Duration = Duration::from_secs(1);

/// Watches until it is dropped, and sleeps between events.
pub struct Watch(Sender<Signal>);

enum Signal {
    Touched(Vec<PathBuf>),
    Stop,
}

impl Watch {
    pub fn new(path: &Path, changed: impl Fn() + Send + 'static) -> notify::Result<Watch> {
        let (signals, inbox) = channel();
        let sender = signals.clone();
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if let Some(event) = event.ok().filter(|event| !event.kind.is_access()) {
                _ = sender.send(Signal::Touched(event.paths));
            }
        })?;
        let path = std::path::absolute(path)?;
        let mut names = arm(&mut watcher, &path, &[])?;
        std::thread::spawn(move || {
            while await_change(&inbox, &names) {
                // A link may now lead elsewhere, and a folder may be a new one.
                names = arm(&mut watcher, &path, &names).unwrap_or(names);
                changed();
            }
        });
        Ok(Watch(signals))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        _ = self.0.send(Signal::Stop);
    }
}

/// Watches folders, since editors save by renaming. Returns the paths at which the file lives.
fn arm(watcher: &mut RecommendedWatcher, path: &Path, old: &[PathBuf]) -> notify::Result<Vec<PathBuf>> {
    let folder = path.parent().unwrap_or(path).canonicalize()?;
    let mut names = vec![folder.join(path.file_name().unwrap_or_default())];
    // While the target of a link is missing, it is expected back where it was.
    names.extend(path.canonicalize().ok().or(old.last().cloned()));
    for folder in names.iter().filter_map(|name| name.parent()) {
        watcher.watch(folder, RecursiveMode::NonRecursive)?;
        if let Some(above) = folder.parent() {
            // Only to see the folder itself replaced, so it need not succeed.
            _ = watcher.watch(above, RecursiveMode::NonRecursive);
        }
    }
    Ok(names)
}

/// Waits for a change and for the pause after it. False once the watch is dropped.
fn await_change(inbox: &Receiver<Signal>, names: &[PathBuf]) -> bool {
    // An event without paths means that events were lost.
    let concerns = |paths: &[PathBuf]| {
        paths.is_empty() || paths.iter().any(|path| names.iter().any(|name| name.starts_with(path)))
    };
    loop {
        match inbox.recv() {
            Ok(Signal::Touched(paths)) if concerns(&paths) => break,
            Ok(Signal::Touched(_)) => {}
            Ok(Signal::Stop) | Err(_) => return false,
        }
    }
    let latest = Instant::now() + PATIENCE;
    let mut due = Instant::now() + QUIET;
    while let Some(left) = due.checked_duration_since(Instant::now()) {
        match inbox.recv_timeout(left) {
            Ok(Signal::Touched(paths)) if concerns(&paths) => due = latest.min(Instant::now() + QUIET),
            Ok(Signal::Stop) => return false,
            Ok(Signal::Touched(_)) | Err(_) => {}
        }
    }
    true
}
