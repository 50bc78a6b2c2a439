//! Checks of other people's elements: against a model's, and against their own residual.

mod comparison;
mod differences;
mod fit;
mod mistakes;
mod model;
mod own_residual;
mod parts;
mod search;
mod textbook;
mod whole;

pub use comparison::{ElementFunction, TheirWork};
pub use own_residual::{check_against_residual, seeded_states};
