//! The time from a key to its frame, on a large network and a large screen.

use std::time::{Duration, Instant};

use super::Launch;
use super::headless::{Headless, key_named, large_network};

const VARIABLES: usize = 1000;
const PRESSES: usize = 400;
const GOAL: Duration = Duration::from_millis(8);

/// What is timed, the keys that set it up, and the keys that are then pressed in turn.
const CASES: [(&str, &str, &str); 8] = [
    ("move through the marginals", "3", "down"),
    ("toggle findings", "3", "space down down down space x"),
    ("walk the neighbourhood", "1", "down right up left down"),
    ("pan the whole network", "1 f", "J L J L K H"),
    ("move through the tree", "f 2", "down down pgdn up"),
    ("step forward and back", "s", "n n n p"),
    ("zoom a marginal", "esc 3 z", "right"),
    ("find", "esc /", "n 1 2 ctrl-u"),
];

/// Prints, for each kind of key, the time to the next frame and to the frame that shows the answer.
/// A frame is laid out, drawn, and compared with the last one; it is not sent to a terminal.
pub fn key_to_frame() -> anyhow::Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("large.ron");
    std::fs::write(&path, large_network(VARIABLES))?;
    let mut screen = Headless::new(Launch { model: Some(path), ..Launch::default() }, 200, 60)?;
    println!("{VARIABLES} variables at 200x60, {PRESSES} presses each; milliseconds");
    println!("{:28}{:>8}{:>8}{:>8}{:>16}", "", "median", "99%", "worst", "median settled");
    let mut slowest = Duration::ZERO;
    for (name, setup, keys) in CASES {
        for key in setup.split(' ') {
            screen.input(key_named(key));
            screen.settle();
        }
        let (mut frames, mut answers) = (Vec::new(), Vec::new());
        for key in keys.split(' ').cycle().take(PRESSES) {
            let start = Instant::now();
            screen.input(key_named(key));
            frames.push(start.elapsed());
            screen.settle();
            answers.push(start.elapsed());
        }
        frames.sort();
        answers.sort();
        let figures =
            [frames[PRESSES / 2], frames[PRESSES * 99 / 100], frames[PRESSES - 1], answers[PRESSES / 2]];
        let [median, high, worst, settled] = figures.map(|time| time.as_secs_f64() * 1e3);
        println!("{name:28}{median:8.2}{high:8.2}{worst:8.2}{settled:16.2}");
        slowest = slowest.max(figures[1]);
    }
    println!("the slowest 99th percentile is {:.2} of the {GOAL:?} goal", slowest.div_duration_f64(GOAL));
    Ok(())
}
