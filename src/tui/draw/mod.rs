//! Widgets that take plain data and know nothing of the application.
//!
//! All of them draw in Unicode and are readable without colour; [`Glyphs::apply`] turns a finished
//! frame into ASCII. None panics, whatever its size or its numbers.

mod bar;
pub mod dag;
mod glyphs;
mod histogram;
mod palette;
mod pen;
mod profile;
#[cfg(test)]
mod testing;

pub use bar::Bar;
pub use glyphs::Glyphs;
pub use histogram::Histogram;
pub use palette::Palette;
pub use profile::Profile;
