//! The analyses of one case: each compiles it, calls the solver, and gives a typed result.

mod equilibrium;
mod outcome;
mod path;

pub use equilibrium::{all_equilibria, equilibrium};
pub use outcome::{NO_DERIVATIVE, NO_RATE_OF_ROOT, SNAP_ADVICE, range_warning};
pub use path::path;
