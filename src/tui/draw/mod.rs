//! Widgets that take plain data and know nothing of the application.
//!
//! All of them draw in Unicode on a blank area and are readable without colour; [`Glyphs::apply`] turns a
//! finished frame into ASCII. None panics, whatever its size or its numbers. What is costly to work out
//! ([`dag::Layout`], [`Profile`], [`Surface`]) is a value of its own, made off the drawing thread.

mod axes;
mod band;
mod bar;
mod curve;
pub mod dag;
mod decision;
mod dots;
mod ellipse;
mod glyphs;
mod histogram;
mod joint;
mod leaf;
mod palette;
mod pen;
mod profile;
mod regions;
mod ribbon;
mod scale;
mod slices;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tornado;

pub use band::BandPlot;
pub use bar::Bar;
pub use curve::Curve;
pub use decision::DecisionTree;
pub use ellipse::{Ellipse, Spread};
pub use glyphs::Glyphs;
pub use histogram::Histogram;
pub use joint::{JointPlot, Surface};
pub use leaf::describe;
pub use palette::Palette;
pub use profile::Profile;
pub use regions::{Region, RegionMap, Side, Variable};
pub use ribbon::Ribbon;
pub use slices::Slices;
pub use tornado::Tornado;
