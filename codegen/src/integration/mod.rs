//! A term's residual and tangent on one quintic element.
//!
//! Both ways to them, `exact` and `gauss`, reach the entries through the moments ∫ f ξⁿ dξ.

mod entries;
mod exact;
mod gauss;
mod hermite;
mod modes;
mod quadratic;
mod term;

pub use hermite::element_routines;
pub use term::integrate;
