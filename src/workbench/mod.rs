//! The open model, its findings and its timeline, with the threads that keep them up to date.
//!
//! Nothing here blocks or knows of a terminal. A caller changes the [`Workbench`], and hands each
//! [`Update`] that the threads post back to [`Workbench::absorb`].

mod baseline;
mod breakpoint;
mod document;
mod export;
mod findings;
mod lane;
mod session;
mod snapshot;
mod timeline;
mod watch;
mod worker;

pub use baseline::Baseline;
pub use breakpoint::{Breakpoint, STEP_KINDS};
pub use document::{Document, Source};
pub use export::Export;
pub use findings::Findings;
pub use lane::Lane;
pub use session::{Change, Notice, Post, Tone, Update, Workbench};
pub use snapshot::{Look, Marginal, Outcome, Shape, Snapshot};
pub use timeline::{Progress, Travel};
pub use watch::Watch;
