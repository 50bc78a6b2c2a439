//! Many cases of one problem, one in each SIMD lane. A single case is a batch of one.

mod coarse;
mod criticals;
mod equilibria;
mod gaps;
mod groups;
mod outlet;
mod release;
mod rows;
mod run;
mod series;
mod traces;

pub use equilibria::{solve, solve_from};
pub use run::Batch;
pub use series::{Followed, Series, Trajectory};
pub use traces::{Traces, trace};
