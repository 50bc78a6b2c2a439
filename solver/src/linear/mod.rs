//! Linear solvers for the tangent, and its eigenpairs.

mod block;
mod bordered;
mod chain;
mod eigen;
mod elimination;
mod factor;
mod factors;
mod front;
mod frontal;
mod method;
mod pivoted;
mod record;
mod solver;
mod sparse_lu;
mod threshold;
mod validation;

pub use chain::Link;
pub use eigen::{Probe, inverse_pass, random_mode};
pub use elimination::{Elimination, PivotPlace};
pub use factors::Factors;
pub use method::{Method, solver_across_lanes};
pub use solver::LinearSolver;
pub use validation::validate;
