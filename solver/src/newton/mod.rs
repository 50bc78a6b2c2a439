//! Newton's method: its two halves across lanes, the test of convergence, and the control of the step length.

mod convergence;
mod features;
mod interpolation;
mod iteration;
mod step;
mod step_control;

pub use convergence::{Convergence, Correction, LEAST_DEFORMATION, Progress, ROUND_OFF};
pub use features::{free_distance, overreach};
pub use interpolation::{Blend, MOST_NODES, Stencil};
pub use iteration::Newton;
pub use step::{Point, Scales, Step};
pub use step_control::{Limits, MAX_TURN, Plan, RESOLUTION, StepControl, to_zero};
