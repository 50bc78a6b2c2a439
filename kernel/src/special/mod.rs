//! The values of the special functions, in all lanes at once: tables, field maps, and the fields of a disc and of a loop.

mod cubic;
mod disc;
mod dual;
mod field_map;
mod knots;
mod known;
mod partials;
mod table;

pub use dual::chain_rule;
pub use field_map::FieldMap;
pub use knots::EDGE;
pub use known::Known;
pub use known::{evaluate, shipped_functions};
pub use partials::{Partials, Request};
pub use table::Spline;
