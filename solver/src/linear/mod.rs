//! Linear solvers for the tangent, and its eigenpairs.

mod block;
mod eigen;
mod elimination;
mod factor;
mod frontal;
mod method;
mod pivoted;
mod solver;
mod sparse_lu;

pub use eigen::{Probe, inverse_pass, random_mode};
pub use elimination::{Elimination, PivotPlace};
pub use frontal::Frontal;
pub use method::Method;
pub use solver::LinearSolver;
