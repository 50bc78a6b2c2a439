//! Newton's method: its two halves across lanes, when it has converged, and how far a step may go.

mod convergence;
mod growth;
mod iteration;
mod predictor;
mod step_control;
mod verdict;
mod watch;

pub use convergence::Convergence;
pub use iteration::Newton;
pub use predictor::Predictor;
pub use step_control::{Pace, StepControl, is_short};
pub use verdict::Verdict;
pub use watch::Watch;
