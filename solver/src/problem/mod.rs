//! The beam, its inputs and its failures.

mod beam;
mod failure;
mod moduli;
mod program;

pub use beam::{Guard, Load, Meshing, Problem, Region, Support};
pub use failure::{Failure, Invalid};
pub use moduli::Moduli;
pub use program::{Program, Value};
