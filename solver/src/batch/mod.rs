//! Many cases of one problem, one in each SIMD lane. A single case is a batch of one.

mod fallback;
mod groups;
mod outlet;
mod run;
mod scheduler;
mod series;

pub use run::{Batch, Engine, solve};
pub use series::{Followed, Series};
