//! What `learn` and `arma` share: the stopping rule, the progress bar and Ctrl-C.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::args::positive;
use super::data::above_zero;
use super::exit::Interrupted;
use super::output;
use crate::format::{self, Format};
use crate::learn::{Fit, Progress, Settings, Stop};
use crate::model::Network;
use crate::text::significant;

#[derive(clap::Args, Clone, Copy, Debug)]
pub struct StopArgs {
    /// Stop when less log-likelihood than this is left to gain
    #[arg(long, value_name = "X", default_value_t = Settings::default().tolerance, value_parser = above_zero)]
    pub tolerance: f64,
    /// Stop after this many iterations, converged or not
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_iterations, value_parser = positive)]
    pub max_iterations: usize,
}

/// Fails before a long fit if a network of this shape could not be saved.
pub fn check_writable(output: &Path, data: &Path, network: &Network) -> Result<()> {
    if Format::to_save(output) != Format::Ron {
        let mut known = network.clone();
        known.dists.iter_mut().for_each(|dist| dist.unknown = false);
        format::write(&known, Format::to_save(output))?;
    }
    if output.canonicalize().is_ok_and(|output| data.canonicalize().is_ok_and(|data| data == output)) {
        bail!("{} is the data; write the model to another file", output.display());
    } else if output.is_dir() {
        bail!("cannot write {}: it is a folder", output.display());
    }
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !output.exists() {
        tempfile::tempfile_in(folder).with_context(|| format!("cannot write {}", output.display()))?;
    }
    Ok(())
}

/// Runs a fit under a progress bar. The first Ctrl-C cancels it, and a second ends the program.
pub fn watch<T>(settings: &Settings, fit: impl FnOnce(&mut dyn FnMut(Progress)) -> T) -> Result<T> {
    for signal in [SIGINT, SIGTERM] {
        let flag = &settings.options.cancel.0;
        signal_hook::flag::register_conditional_shutdown(signal, 128 + signal, flag.clone())?;
        signal_hook::flag::register(signal, flag.clone())?;
    }
    let bar = ProgressBar::new(1000)
        .with_style(ProgressStyle::with_template("{spinner} {bar:20} {elapsed} {wide_msg}")?);
    bar.set_message("first pass over the data");
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    let (mut last, mut greatest_gain) = (0.0, settings.tolerance);
    let outcome = fit(&mut |Progress { restart, iteration, log_likelihood, .. }| {
        let gain = (log_likelihood - std::mem::replace(&mut last, log_likelihood)).max(settings.tolerance);
        greatest_gain = if iteration == 0 { settings.tolerance } else { greatest_gain.max(gain) };
        // Gains fall about geometrically, so their logarithm measures the way to the tolerance.
        let falling = (greatest_gain / gain).ln() / (greatest_gain / settings.tolerance).ln();
        let share = restart.map_or(falling, |restart| (restart - 1) as f64 / settings.restarts as f64);
        bar.set_position((1000.0 * share) as u64);
        let trial =
            restart.map(|restart| format!("start {restart} of {}, ", settings.restarts)).unwrap_or_default();
        bar.set_message(format!(
            "{trial}iteration {iteration}, log-likelihood {}",
            significant(log_likelihood, 9)
        ));
    });
    bar.finish_and_clear();
    Ok(outcome)
}

/// Says how a fit ended, unless it converged.
pub fn conclude(fit: &Fit, written: Option<&Path>) -> Result<()> {
    match fit.stop {
        Stop::Converged => {}
        Stop::IterationLimit => {
            output::warn("the fit has not converged: raise --max-iterations, or go on from its result")
        }
        Stop::Stalled => output::warn(
            "the fit has not converged: no step climbs any further, though the gradient is not zero",
        ),
        Stop::Cancelled => {
            let kept = written.map(|path| format!("; the best model so far is in {}", path.display()));
            return Err(Interrupted(kept.unwrap_or_default()).into());
        }
    }
    Ok(())
}
