//! Why a question has no answer.

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum InferError {
    /// [`Solver::clash`](super::Solver::clash) names the findings responsible.
    #[error("the findings have probability zero")]
    Impossible,
    #[error(transparent)]
    TooLarge(TooLarge),
    /// The engine cannot answer this; the text names the nodes responsible.
    #[error("{0}")]
    Unsupported(String),
    #[error("cancelled")]
    Cancelled,
}

impl InferError {
    pub(super) fn overflow() -> Self {
        InferError::Unsupported(
            "a finding has no finite likelihood: a number is beyond the range of floating point".into(),
        )
    }
}

/// A computation refused before its memory was allocated.
#[derive(Clone, Debug, PartialEq)]
pub struct TooLarge {
    /// In bytes; it can be far beyond any integer.
    pub needed: f64,
    pub limit: u64,
    /// The variables of the largest clique.
    pub largest: Vec<String>,
    /// Whether `--collapse` is a way out.
    pub temporal: bool,
}

impl std::error::Error for TooLarge {}

impl std::fmt::Display for TooLarge {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const SHOWN: usize = 12;
        let (needed, limit) = (bytes(self.needed), bytes(self.limit as f64));
        writeln!(f, "an exact answer needs {needed}, and the limit is {limit}")?;
        let names = self.largest[..self.largest.len().min(SHOWN)].join(" ");
        let more = if self.largest.len() > SHOWN { " ..." } else { "" };
        writeln!(f, "the largest clique has {} variables: {names}{more}", self.largest.len())?;
        write!(f, "observe more variables, raise --max-memory, or approximate with ")?;
        if self.temporal {
            write!(f, "--collapse K or ")?;
        }
        write!(f, "--engine sampling")
    }
}

/// A size for people: `1.5 GiB`.
pub fn bytes(size: f64) -> String {
    const UNITS: [&str; 7] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let power = (size.max(1.0).log2() / 10.0) as usize;
    match UNITS.get(power) {
        Some(&"B") => format!("{size:.0} B"),
        Some(unit) => format!("{:.1} {unit}", size / 1024f64.powi(power as i32)),
        None if size.is_finite() => format!("{size:.1e} bytes"),
        None => "over 1e308 bytes".to_owned(),
    }
}
