//! sepset's own format.

mod layout;
mod locate;
mod outline;
mod read;
mod rewrite;
mod syntax;
#[cfg(test)]
mod tests;
mod write;

pub use locate::parameter_line;
pub use read::read;
pub use rewrite::rewrite;
pub use write::write;
