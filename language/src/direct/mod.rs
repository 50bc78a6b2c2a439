//! A model at one point of the beam, straight from its graph: its values and their exact derivatives, on a tape.
//!
//! Loaded models run on this. It shares nothing with the generator's differentiation, optimisation or emission, so each
//! of the two checks the other. The *jets* at a point are u, u′, u″, u‴, w, w′, w″, w‴, and then four for each further
//! unknown.

mod calculus;
mod densities;
mod energy;
mod identity;
mod motion;
mod residue;
mod section;
mod straight;
mod tape;
mod translate;
mod trial;
mod values;
mod varied;

pub use densities::{applied_load, stiffness};
pub use energy::Energy;
pub use identity::{World, is_identity, samples};
pub use motion::Order;
pub use residue::Residue;
pub use section::Turning;
pub(crate) use section::{is_angle_of_axis, unfit_section_angle};
pub use straight::straight_tangent;
pub use tape::{JETS, Leaf, ORDERS, Operation, Refusal, Slot, SpecialCall, Tape, U, W};
pub use translate::Translator;
pub use trial::{Regime, trial_value};
pub(crate) use trial::{named_trial_value, singular_when_straight};
pub use varied::{Linearised, Varied};
