//! A graph in layers, with every edge traceable.
//!
//! The arcs of one parent share a wire, which branches. Wires never merge: each parent has its own
//! arrowhead on a child, and where two wires cross, one passes unbroken over the other.
//!
//! A layout follows Sugiyama's stages: `rank` picks layers, `layered` threads the wires through them,
//! `order` reduces crossings, `place` picks columns, `ports` attaches the wires and `route` bends them.

mod around;
mod channels;
mod graph;
mod layered;
mod layout;
mod lines;
mod navigate;
mod order;
mod place;
mod ports;
mod rank;
mod route;
#[cfg(test)]
mod tests;
mod view;

pub use graph::{Edge, EdgeKind, Graph, Node, Shape};
pub use layout::Layout;
pub(super) use lines::JUNCTIONS;
pub use navigate::{Direction, Viewport};
pub use view::{Dag, Marks};
