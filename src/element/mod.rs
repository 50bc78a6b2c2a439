//! One element on its own, as `element`, `check` and `export` take it.

mod rule;
mod specimen;
mod unknowns;

pub use rule::Rule;
pub use specimen::Specimen;
pub use unknowns::{AT_NODE, Unknown, Unknowns, falling_factorial};
