//! Cases made in code.
//!
//! A builder holds what a case file would, and the one reader checks both. So they mean the same, and a study of a
//! built case has a record that can be read and resumed like any other.

mod beam;
mod case_builder;
mod parts;
mod quantity;
mod study;

pub use beam::{Load, Segment, Stage, Support};
pub use case_builder::CaseBuilder;
pub use parts::Part;
pub use quantity::Quantity;
pub use study::{Axis, Branches, Sampling, Trace};
