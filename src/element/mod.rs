//! One element on its own, as `element`, `check` and `export` take it.

mod rule;
mod specimen;
mod unknowns;

pub use rule::{Rule, any_varies};
pub use specimen::Specimen;
pub use unknowns::{AT_NODE, Unknown, Unknowns, entry_name, falling_factorial};
