//! A graph in layers, with every edge traceable.
//!
//! The arcs of one parent share a wire, which branches. Wires never merge: each parent has its own
//! arrowhead on a child, and where two wires cross, one passes unbroken over the other.

mod graph;
mod layout;
mod view;

pub use graph::{Edge, EdgeKind, Graph, Node, Shape};
pub use layout::{Direction, Layout, Viewport};
pub use view::{Dag, Marks};
