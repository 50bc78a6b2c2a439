//! Steps along a path in one input. Loading, stages, followed series and traces all take them.

mod branches;
mod corrector;
mod crossing;
mod fold;
mod modes;
mod obstacles;
mod plain;
mod stepper;

pub use branches::{MODE_LIMIT, preferred, side_branches, stable_branch};
pub use corrector::{Corrector, ROUGH};
pub use crossing::Crossing;
pub use fold::locate_fold;
pub use modes::{scaled, upward_sign};
pub use obstacles::{may_pass_a_body, travel_of_bodies};
pub use plain::{converge, converge_from, stiffened_step};
pub use stepper::{Advance, Departure, Stepper};
