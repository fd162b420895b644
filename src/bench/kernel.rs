//! The rate of the large-clique kernel beside a plain copy of as much memory.

use std::hint::black_box;
use std::time::Instant;

use crate::model::Var;
use crate::potential::Domain;
use crate::potential::table::{Factor, Sum, Sweeper, Target};

const REPEATS: usize = 5;

fn best_seconds(mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..REPEATS).map(time).fold(f64::INFINITY, f64::min)
}

/// Each clique has two dense factors and one separator, and each of those lacks a third of its axes.
pub fn run() -> anyhow::Result<()> {
    println!(
        "{:<18}{:>12}{:>9}{:>16}{:>16}{:>8}",
        "clique", "entries", "threads", "sweep M/s", "copy M/s", "ratio"
    );
    for (states, count) in [(2, 24), (4, 12), (7, 9), (16, 6)] {
        let (domain, all) = (Domain::new((0..count).map(|_| states)), (0..count).collect::<Vec<Var>>());
        let scopes =
            [0, 1, 2].map(|part| all.iter().copied().filter(|var| var % 3 != part).collect::<Vec<Var>>());
        let table =
            |vars: &[Var]| (0..domain.size(vars)).map(|i| 1.0 / (2 + i % 7) as f64).collect::<Vec<_>>();
        let (a, b, mut sums) = (table(&scopes[0]), table(&scopes[1]), table(&scopes[2]));
        let factors = [Factor { vars: &scopes[0], values: &a }, Factor { vars: &scopes[1], values: &b }];
        let (from, mut to, entries) = (table(&all), table(&all), domain.entries(&all));
        let copy = best_seconds(|| black_box(&mut to).copy_from_slice(&from));
        for threads in [1, 2] {
            let (pool, mut sweeper) =
                (rayon::ThreadPoolBuilder::new().num_threads(threads).build()?, Sweeper::default());
            let targets = &mut [Target { vars: &scopes[2], values: &mut sums }];
            let sweep = pool
                .install(|| best_seconds(|| sweeper.sweep::<Sum<f64>>(&domain, &factors, targets, entries)));
            let (name, rate) = (format!("{count} axes of {states}"), |seconds: f64| entries / seconds / 1e6);
            println!(
                "{name:<18}{entries:>12}{threads:>9}{:>16.0}{:>16.0}{:>8.2}",
                rate(sweep),
                rate(copy),
                copy / sweep
            );
        }
    }
    Ok(())
}
