//! The search for all equilibria at given loads.

mod deflation;
mod driver;
mod random_shape;

pub use driver::equilibria;
