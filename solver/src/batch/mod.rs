//! Many cases of one problem, one in each SIMD lane. A single case is a batch of one.

mod coarse;
mod groups;
mod outlet;
mod release;
mod rows;
mod run;
mod series;
mod traces;

pub use run::{Batch, solve};
pub use series::{Followed, Series};
pub use traces::{trace, traces};
