//! What the solver must know about a model's terms, for generated code and for tapes alike.
//!
//! Each property is an identity that is shown for all states and parameters. One that cannot be shown is denied, which
//! is the safe side: the term is then unsymmetric, not objective, never switched off, or in need of continuity.

mod continuity;
mod curve;
mod degrees;
mod findings;
mod forms;
mod potential;
mod switches;

pub use continuity::{Continuity, POLAR};
pub use degrees::lost_degrees;
pub use findings::{Properties, Survey};
pub use forms::{Form, felt_by};
pub use potential::is_symmetric;
pub use switches::switches;
