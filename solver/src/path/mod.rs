//! Paths of one case through its critical points: under rising loads, by continuation, and in search of equilibria.

mod alignment;
mod branches;
mod continuation;
mod critical;
mod deflation;
mod glide;
mod history;
mod isolation;
mod modes;
mod record;
mod search;
mod seeds;
mod snap;
mod step_length;
mod trace;
mod tracer;

pub use history::{travel, travel_closely};
pub use record::{Branch, Branching, End, Event, EventKind, Path, Station, Trace};
pub use search::equilibria;
pub use trace::trace;
