//! Exact work at one point of the beam, by Symbolica: variations and their derivatives.
//!
//! The *jets* at a point are u, u′, u″, u‴, w, w′, w″, w‴, and then four for each further unknown.

mod algebra;
mod densities;
mod translate;
mod vary;

pub use algebra::{JETS, Leaf, ORDERS, Refusal, Shape, gradient, holds, shape, substitute, sum};
pub use densities::{Energy, applied_load, limits, outputs, stiffness, stored_energy};
pub use vary::{Factor, Varied};
