//! Paths of one case through its critical points: under rising loads, by continuation, and in search of equilibria.

mod alignment;
mod branches;
mod continuation;
mod critical;
mod deflation;
mod flutter;
mod fold;
mod glide;
mod history;
mod isolation;
mod leg;
mod modes;
mod obstacles;
mod plain;
mod record;
mod search;
mod seeded;
mod seeds;
mod shortcut;
mod snap;
mod step_length;
mod trace;
mod tracer;

pub use history::{Follower, finish_history, load_history};
pub use plain::converge;
pub use record::{Branch, Branching, End, Event, EventKind, Path, Station, Trace};
pub use search::equilibria;
pub use seeded::{Growth, Start, grow, scout, take_root};
pub use shortcut::scout_path;
pub use trace::{Traced, trace_in_lane};
