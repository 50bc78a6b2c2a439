//! Checks of a model's code against independent values, and of other people's elements against it.

mod against;
mod findings;
mod joints;
mod mistakes;
mod nodal;
mod points;
mod rates;
mod sites;
mod states;
mod terms;
mod trial;

pub use against::ElementState;
pub use terms::{check, check_case};
