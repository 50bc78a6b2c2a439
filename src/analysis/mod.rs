//! The analyses of one case: each compiles it, calls the solver, and gives a typed result.

mod equilibrium;
mod outcome;
mod path;

pub use equilibrium::{all_equilibria, dense_pencil, equilibrium};
pub use outcome::{IN_DOUBT, NO_DERIVATIVE, NO_MASS, NO_RATE_OF_ROOT, SNAP_ADVICE, range_warning};
pub use path::path;
