//! The beam, its inputs and its failures.

mod beam;
mod failure;
mod initial;
mod kinks;
mod layer;
mod moduli;
mod obstacle;
mod program;

pub use beam::{Guard, HeldField, Meshing, OnInstability, Problem, Region, Support};
pub use failure::{Ending, Excursion, Failure, Invalid, Waypoint};
pub use initial::{Curve, Initial, arc_length};
pub use layer::{Layer, Load, Parameters, PointJets};
pub use moduli::Moduli;
pub use obstacle::Obstacle;
pub(crate) use program::InputSet;
pub use program::{Lookup, Program, Value};
