//! The time to read a file, triangulate its network and size the tables.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use crate::infer::{Options, Solver, Wanted};
use crate::model::Model;

const REPEATS: usize = 7;

/// Prints the best time in milliseconds for each file named on the command line.
pub fn run() -> anyhow::Result<()> {
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        let mut best = f64::INFINITY;
        for _ in 0..REPEATS {
            let start = Instant::now();
            let model = Model::new(crate::format::load(Path::new(&path))?.network);
            Solver::new(Arc::new(model), Options::default()).plan(&[], &Wanted::All)?;
            best = best.min(start.elapsed().as_secs_f64());
        }
        println!("{}", 1e3 * best);
    }
    Ok(())
}
