//! Checks of the generated code against independent values, and of other people's elements against it.

mod against;
mod mistakes;
mod nodal;
mod states;
mod terms;
mod trial;

pub use against::ElementState;
pub use terms::check;
