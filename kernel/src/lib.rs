//! The generated element routines, the models they came from, and the numbers they run on.
//!
//! This crate is internal to gradbeam: its interface may change in any release.

mod code;
mod model;
mod real;
mod trigonometry;
mod wide;
mod wide_dual;

#[allow(unused, non_snake_case, clippy::all, reason = "generated code names all that a term might need")]
mod generated {
    include!(concat!(env!("GRADBEAM_GENERATED"), "/mod.rs"));
}

/// What generated code has in scope.
mod prelude {
    pub use crate::code::*;
    pub use crate::real::Real;
    pub use gradbeam_language::Function;
}

pub use code::{Code, Formula, Input, Kernel, Routine, Term, TermCode, Work};
pub use generated::{element, joint};
pub use model::{Compiled, GENERATOR, Model};
pub use real::{Lanes, Real};
pub use wide::{InstructionSet, WithLanes};
