//! The open model, its findings and its timeline, with the threads that keep them up to date.
//!
//! Nothing here blocks or knows of a terminal. A caller changes the [`Workbench`], and hands each
//! [`Update`] that the threads post back to [`Workbench::absorb`].

mod baseline;
mod breakpoint;
mod case;
mod document;
mod errand;
mod explaining;
mod export;
mod findings;
mod lane;
mod learning;
mod reloading;
mod rows;
mod run;
mod session;
mod snapshot;
mod timeline;
mod watch;
mod worker;

pub use baseline::Baseline;
pub use breakpoint::{Breakpoint, STEP_KINDS};
pub use case::Approach;
pub use document::{Document, Recipe, Sheet, Source};
pub use explaining::Explained;
pub use export::Export;
pub use findings::Findings;
pub use lane::Lane;
pub use learning::Learning;
pub use rows::Rows;
pub use session::{Change, Notice, Post, Tone, Update, Workbench};
pub use snapshot::{Look, Marginal, Outcome, Shape, Snapshot, advice};
pub use timeline::{Progress, Travel};
pub use watch::Watch;
