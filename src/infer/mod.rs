//! Engines, the steps that they are made of, and the choice between them.

pub mod cart;
mod cell;
mod cg;
mod choice;
mod clash;
mod error;
mod family;
mod gated;
mod mixture;
mod options;
mod posterior;
mod propagation;
mod quadrature;
mod sampling;
mod sharpness;
mod solver;
pub mod temporal;
mod view;
mod words;

pub use cart::{Extent, FactorView};
pub use error::{InferError, TooLarge, bytes};
pub use gated::{Gate, GatedComponent};
pub use mixture::{Component, Mixture};
pub use options::{Cancel, Engine, Options, Wanted};
pub use posterior::{Cell, Configuration, Joint, JointComponent, LeafVisit, Moments, Posterior, Sampled};
pub use propagation::{Move, Propagation, Site, Step, StepRecord};
pub use quadrature::{power_at, quadrature, slivers};
pub use sampling::{Forward, Sampler};
pub use solver::{Plan, Solver, Worker};
pub use view::{CgRow, CgView, PotentialView};
