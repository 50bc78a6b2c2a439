//! The beam, its inputs and its failures.

mod beam;
mod failure;
mod moduli;
mod program;

pub use beam::{Guard, Load, Meshing, OnInstability, Problem, Region, Support};
pub use failure::{Ending, Failure, Invalid, Waypoint};
pub use moduli::Moduli;
pub use program::{Program, Value};
