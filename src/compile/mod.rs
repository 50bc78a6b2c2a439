//! From a case's sections to the solver's problem: a small program over a few inputs, so that a row is only numbers.

mod arc;
mod attachment;
mod compiled;
mod dimensions;
mod field;
mod guards;
mod keys;
mod names;
mod obstacle;
mod problem;
mod purpose;
mod quantity;
mod scope;
mod start;
mod tables;
mod unused;

pub use compiled::Compiled;
#[cfg(feature = "plot")]
pub use dimensions::{doubt, mismatch, slip_warning};
pub use field::AppliedField;
pub use purpose::{Purpose, compile, compile_single, constants};
pub use scope::LOAD_FACTOR;
pub use start::going_on;
pub use unused::CHANGES_NOTHING;
