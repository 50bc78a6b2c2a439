//! Newton's method: one iteration, and the rules that steer it.

mod convergence;
mod iteration;
mod load_stepping;
mod plain;
mod predictor;
mod step_control;
mod watch;

pub use convergence::Convergence;
pub use iteration::{Action, Border, Correction, Newton, Rule};
pub use load_stepping::{LoadStepping, Outcome, quick_leg, whole_leg};
pub use plain::{converge, converge_near_singular, stiffened_step};
pub use step_control::{Pace, StepControl, is_short};
