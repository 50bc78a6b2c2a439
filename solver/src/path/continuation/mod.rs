//! A whole path in one input, with its folds, branch points and onsets of flutter.

mod flutter;
mod interpolated;
mod record;
mod roots;
mod trace;
mod tracer;

pub use interpolated::{critical_value, tell, trace_interpolated};
pub use record::{Branch, Branching, End, Event, EventKind, Path, Station, Trace};
pub use trace::{Traced, trace_coarsely, trace_in_lane};
pub use tracer::{Tracer, stepper_for};
