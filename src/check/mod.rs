//! Checks of a model's code against independent values, and of other people's elements against it.

mod against;
mod element_state;
mod findings;
mod joints;
mod nodal;
mod points;
mod rates;
mod sites;
mod states;
mod terms;
mod trial;

pub use against::{ElementFunction, TheirWork, check_against_residual, seeded_states};
pub use element_state::ElementState;
pub use terms::{check, check_case};
