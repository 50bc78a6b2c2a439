//! What is reported of an equilibrium, and how far it can be trusted.

mod builder;
mod details;
mod difference;
mod end_forces;
mod fields;
mod further;
mod health;
mod integrals;
mod modes;
mod reactions;
mod sensitivities;
mod shape;
mod solution;
mod summary;
mod switching;
mod transfer;

pub use builder::{Equilibrium, ResultBuilder, Wanted, equilibrium_of};
pub use details::{Detail, Detailer, Reading};
pub use difference::{Prolonged, difference_from};
pub use fields::Field;
pub use health::Exceeded;
pub use modes::{mode_shape, swing};
pub use reactions::Reaction;
pub use sensitivities::Sensitive;
pub use shape::Shape;
pub use solution::{Rates, Solution};
pub use summary::{Passage, Summary};
pub use switching::{switched_off, tying_switches};
pub use transfer::state_of;
