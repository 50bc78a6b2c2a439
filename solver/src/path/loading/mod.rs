//! The state that a beam comes to as its inputs move slowly: it follows its path, buckles, and snaps.

mod alignment;
mod critical;
mod departure;
mod glide;
mod history;
mod interpolated;
mod leg;
mod nested;
mod neutral;
mod past;
mod series;
mod snap;

pub use departure::Departure;
pub use history::{finish_history, load_history};
pub use interpolated::{INTERPOLATION_ERROR, check_interpolated, correct_interpolated, is_resolved};
pub use leg::limits;
pub use nested::{Corrected, Start, correct_prolonged, load_coarsely, resume_prolonged, step_coarsely};
pub use series::{Follower, MOST_ROWS};
