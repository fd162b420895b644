//! Groups of arguments that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Args, ValueEnum, ValueHint};

use super::output::warn;
use crate::format::{self, Loaded};
use crate::infer::{Engine, Options};

#[derive(Args, Clone, Debug)]
pub struct ModelArg {
    /// The network: RON, BIF, NET, XDSL or XMLBIF, gzipped or not
    #[arg(id = "model", value_name = "MODEL", value_hint = ValueHint::FilePath)]
    pub path: PathBuf,
}

impl ModelArg {
    /// Opens the model and prints its warnings.
    pub fn load(&self) -> Result<Loaded> {
        let loaded = format::load(&self.path)?;
        loaded.warnings.iter().for_each(warn);
        Ok(loaded)
    }

    /// As [`ModelArg::load`], refusing a model whose parameters are still to be learned.
    pub fn load_known(&self) -> Result<Loaded> {
        let loaded = self.load()?;
        let unknown = loaded.network.unknown_nodes();
        if !unknown.is_empty() {
            let (path, names) = (self.path.display(), unknown.join(", "));
            bail!(
                "{path} has no numbers yet for the Unknown nodes {names}\n\
                 fit them first: sepset learn {path} DATA.csv -o FITTED.ron"
            );
        }
        Ok(loaded)
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Findings")]
pub struct FindingArgs {
    /// A finding: W=industrial, W!=household, 'age=young|adult', B~0.2,0.9, L=1.1 or '0.5<D<2'
    #[arg(short, long, value_name = "FINDING", allow_hyphen_values = true)]
    pub evidence: Vec<String>,
    /// Start from a set of findings named in the model
    #[arg(long, value_name = "NAME")]
    pub scenario: Option<String>,
    /// Set a variable from outside, cutting its incoming arcs
    #[arg(long = "do", value_name = "VARIABLE=VALUE", allow_hyphen_values = true)]
    pub interventions: Vec<String>,
}

#[derive(Args, Clone, Debug, Default)]
pub struct ColumnArgs {
    /// Read a variable from a CSV column of another name
    #[arg(long = "column", value_name = "VARIABLE=COLUMN", value_parser = mapping)]
    pub columns: Vec<String>,
}

/// Either side may contain `=`, so the text is split only once the names are known.
fn mapping(text: &str) -> Result<String, &'static str> {
    text.contains('=').then(|| text.to_owned()).ok_or("write VARIABLE=COLUMN")
}

#[derive(Args, Clone, Copy, Debug, Default)]
pub struct JsonArg {
    /// Print JSON instead of text
    #[arg(long)]
    pub json: bool,
}

#[derive(Args, Clone, Copy, Debug, Default)]
pub struct SeedArg {
    /// Seed for random numbers: the same seed gives the same result
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,
}

#[derive(Args, Clone, Copy, Debug, Default)]
pub struct ThreadsArg {
    /// How many threads to use [default: one per core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

impl ThreadsArg {
    /// More threads than this only cost memory.
    const MOST: usize = 256;

    pub fn count(&self) -> usize {
        let cores = || std::thread::available_parallelism().ok();
        self.threads.or_else(cores).map_or(1, NonZeroUsize::get).min(Self::MOST)
    }

    /// Sizes the global thread pool.
    pub fn install(&self) {
        self.build(rayon::ThreadPoolBuilder::new());
    }

    /// As [`ThreadsArg::install`], but with one thread none is started. Only the calling thread
    /// may compute afterwards.
    pub fn install_here(&self) {
        let builder = rayon::ThreadPoolBuilder::new();
        self.build(if self.count() == 1 { builder.use_current_thread() } else { builder });
    }

    fn build(&self, builder: rayon::ThreadPoolBuilder) {
        if self.threads.is_some() {
            // A second call finds the pool already sized.
            _ = builder.num_threads(self.count()).build_global();
        }
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Computation")]
pub struct EngineArgs {
    /// The inference engine
    #[arg(long, value_enum, default_value_t = EngineChoice::Auto)]
    pub engine: EngineChoice,
    /// Refuse a computation that needs more memory than this
    #[arg(long, value_name = "SIZE", default_value = "4GiB", value_parser = size)]
    pub max_memory: u64,
    /// How many samples the sampling engine draws
    #[arg(long, value_name = "N", default_value_t = Options::default().samples, value_parser = positive)]
    pub samples: usize,
    #[command(flatten)]
    pub seed: SeedArg,
    #[command(flatten)]
    pub threads: ThreadsArg,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum EngineChoice {
    Auto,
    Cg,
    Cart,
    Sampling,
}

impl EngineArgs {
    /// The threads are set apart, by [`ThreadsArg::install`].
    pub fn options(&self) -> Options {
        let engine = match self.engine {
            EngineChoice::Auto => None,
            EngineChoice::Cg => Some(Engine::Cg),
            EngineChoice::Cart => Some(Engine::Cart),
            EngineChoice::Sampling => Some(Engine::Sampling),
        };
        let Self { max_memory, samples, .. } = *self;
        Options { engine, max_memory, samples, seed: self.seed.seed, ..Options::default() }
    }
}

/// Whether input comes from a pipe or a keyboard, which may pause, rather than from a file.
pub fn is_live(path: &Path) -> bool {
    let path = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
    !path.is_file()
}

pub fn positive(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&n| n > 0).ok_or("write a whole number, 1 or more")
}

/// Bytes, from `4GiB`, `1.5 GB`, `512M` or `1000`. A bare letter is a power of 1024.
fn size(text: &str) -> Result<u64, &'static str> {
    const WRONG: &str = "write a size such as 512MiB, 2GB or 1000000";
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let factor = match &text.as_bytes()[number.len()..] {
        [] | [b'b'] => 1.0,
        [letter, rest @ ..] => {
            let power = b"kmgtp".iter().position(|known| known == letter).ok_or(WRONG)? as i32 + 1;
            match rest {
                b"" | b"i" | b"ib" => 1024f64.powi(power),
                b"b" => 1000f64.powi(power),
                _ => return Err(WRONG),
            }
        }
    };
    let number: f64 = number.trim().parse().map_err(|_| WRONG)?;
    if number >= 0.0 { Ok((number * factor) as u64) } else { Err(WRONG) }
}

#[cfg(test)]
mod tests {
    use super::size;

    #[test]
    fn sizes_take_binary_and_decimal_units() {
        let sizes = ["4GiB", "1.5 kb", "2M", "1e3", "7B"].map(size);
        assert_eq!(sizes, [4 << 30, 1500, 2 << 20, 1000, 7].map(Ok));
        assert!(["", "GiB", "-1", "4 apples", "nan", "1é"].iter().all(|text| size(text).is_err()));
    }
}
