//! The paths of one case. Each folder uses only those above it.
//!
//! | folder | job |
//! |---|---|
//! | `step` | one predictor and corrector; how it passes folds and branch points |
//! | `loading` | the state that loads, stages and followed series lead to, with buckling and snapping |
//! | `continuation` | a whole path with its events, for `trace` |
//! | `search` | all equilibria at given loads |

mod continuation;
mod loading;
mod search;
mod step;

pub use continuation::{Branch, Branching, End, Event, EventKind, Path, Station, Trace, Traced};
pub use continuation::{critical_value, tell, trace_coarsely, trace_in_lane, trace_interpolated};
pub use loading::{
    Corrected, Departure, Follower, MOST_ROWS, Start, check_interpolated, correct_interpolated, correct_prolonged,
    finish_history, is_resolved, load_coarsely, load_history, resume_prolonged,
};
pub use search::equilibria;
pub use step::{converge, travel_of_bodies};
