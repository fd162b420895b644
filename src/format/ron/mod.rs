//! sepset's own format.

mod layout;
mod outline;
mod read;
mod rewrite;
#[cfg(test)]
mod tests;
mod write;

pub use read::read;
pub use rewrite::rewrite;
pub use write::write;
