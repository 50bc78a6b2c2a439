//! The element routines, generated or on tapes, the models they came from, and the numbers they run on.
//!
//! This crate is internal to gradbeam: its interface may change in any release.

mod arguments;
mod code;
mod extension;
mod facts;
mod field;
mod lanes;
mod model;
mod outfit;
mod part;
mod point;
mod rates;
mod real;
mod scalar;
mod sources;
mod special;
mod taped;
mod transposition;
mod trigonometry;
mod wide;
mod wide_dual;
mod work;

#[allow(unused, non_snake_case, clippy::all, reason = "generated code names all that a term might need")]
mod generated {
    include!(concat!(env!("GRADBEAM_GENERATED"), "/mod.rs"));
}

/// What generated code has in scope.
mod prelude {
    pub use crate::facts::*;
    pub use crate::real::Real;
    pub use crate::work::*;
    pub use gradbeam_language::{Function, Properties};
}

pub use arguments::{Argument, Arguments, Feature, arguments_in};
pub use code::{Code, Formula, Routine, TermCode};
pub use extension::{Derivative, Extension, JointFunction, Joints};
pub use facts::{Integration, Kernel, Term};
pub use field::{Field, FieldSource, Probe};
pub use generated::{element, joint};
pub use lanes::Lanes;
pub use model::{Compiled, GENERATOR, Model};
pub use outfit::Outfit;
pub use part::Part;
pub use point::{POINT_JETS, PointModel, PointTerm, PointWork, jet_of_unknown, point_jets};
pub use rates::{RateTerm, Rates};
pub use real::{Lanewise, MOST_LANES, Real, Rows};
pub use sources::{MAGNETISED, POINT_LOADS, UNIFORM_FIELD, joint_source};
pub use special::{EDGE, FieldMap, Known, Spline};
pub use taped::{Lookups, Room};
pub use taped::{Sequence, value_from};
pub use wide::{InstructionSet, WithLanes};
pub use work::{BorderRow, Input, Modal, Work, fixed};
