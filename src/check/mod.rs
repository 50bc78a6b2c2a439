//! Checks of a model's code against independent values, and of other people's elements against it.

mod against;
mod comparison;
mod differences;
mod element_state;
mod findings;
mod fit;
mod joints;
mod mistakes;
mod nodal;
mod own_residual;
mod points;
mod rates;
mod sites;
mod states;
mod terms;
mod textbook;
mod trial;

pub use comparison::{ElementFunction, TheirWork};
pub use element_state::ElementState;
pub use own_residual::{check_against_residual, seeded_states};
pub use terms::{check, check_case};
