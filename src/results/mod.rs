//! The results of one case, as types. Text, JSON, tables and plots are drawn from these.

mod equilibrium;
mod fields;
mod path;
mod scalars;
mod summary;
mod vibration;

pub use equilibrium::{Equilibria, Equilibrium, Motion, Reaction, Sensitivity};
pub use fields::{Fields, POSITION};
pub use path::{BranchEnd, EquilibriumPath, Event, EventKind, PathPoint};
pub(crate) use scalars::{named_scalars, scalar_names};
pub use summary::{SENSITIVE, Summary};
pub use vibration::{Mode, Vibration};
