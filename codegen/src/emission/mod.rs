//! From atoms to straight-line Rust: `lowering` puts them on a `tape` of shared operations, and `rust` writes that out.

mod lowering;
mod pointwise;
mod polynomial;
mod rust;
mod tape;

pub use lowering::Lowering;
pub use pointwise::{Formula, energy_formula, formula, joint_routines, prepare_routine};
pub use polynomial::Polynomial;
pub use rust::{Emitter, count, function, number, rust};
pub use tape::{ONE, Slot, Sum};
