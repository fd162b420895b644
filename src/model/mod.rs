//! Networks as they are declared, the scalar variables that they unroll to, and findings.

mod case;
mod density;
mod dist;
mod finding;
mod interval;
mod leaf;
mod names;
mod network;
mod requests;
mod rounding;
mod scalar;
mod syntax;
mod table;
mod targets;
mod unrolled;

pub use case::Case;
pub use density::{Density, GAUSS_LEGENDRE, Logarithms};
pub use dist::{Dist, Slot, Tree, Value};
pub use finding::{Evidence, Finding, FindingError, Observation};
pub use interval::Interval;
pub use leaf::{Affine, Leaf, Regression};
pub use names::nearest;
pub use network::{DistId, Kind, Local, Network, Node, Parent, Scenario};
pub use rounding::{cancel, cancel_weight, same_value};
pub use scalar::regressions;
pub use table::Table;
pub use targets::Span;
pub use unrolled::{Family, Model, Place, Var, Vars};
