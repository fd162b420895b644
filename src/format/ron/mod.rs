//! sepset's own format.

mod outline;
mod read;

pub use read::read;
