//! Linear solvers for the tangent, and its eigenpairs.

mod eigen;
mod elimination;
mod factor;
mod frontal;
mod method;
mod pivoted;
mod solver;
mod sparse_lu;

pub use eigen::{Eigenpair, comparable_eigenvalue, follow_pair, nearest_eigenvalue, nearest_pairs, watched_eigenvalue};
pub use frontal::Frontal;
pub use method::Method;
pub use solver::LinearSolver;
