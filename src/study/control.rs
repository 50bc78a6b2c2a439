//! Watching a run, and what it met.

use std::sync::atomic::{AtomicBool, AtomicU64};

/// Lets another thread watch a run, and stop it.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Control {
    /// The rows done so far.
    pub done: AtomicU64,
    /// Once this is set, the run soon ends with [`Error::Cancelled`](crate::Error::Cancelled).
    pub cancel: AtomicBool,
}

/// What a run met.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Tally {
    /// Rows that an earlier run had written.
    pub resumed: u64,
    /// Rows with no result. Their `status` has the cause.
    pub failed: u64,
    /// Doubts about the results.
    pub warnings: Vec<String>,
}
