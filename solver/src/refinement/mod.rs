//! Automatic meshes: what two meshes are compared on, and what a finer one starts from.

mod builder;
mod candidate;
mod driver;
mod footprint;
mod margin;
mod way;

pub use builder::CandidateBuilder;
pub use candidate::Candidate;
pub use driver::{Approximation, Assessment, Refinement, refine};
pub use footprint::{Footprint, Known};
pub use margin::has_straight_span;
pub use way::{CoarseState, Way};
