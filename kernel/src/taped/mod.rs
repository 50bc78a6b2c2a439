//! Runs what has no generated code from the language's own tape, in the same lanes.

mod entries;
mod formula;
mod lookups;
mod machine;
mod program;
mod sequence;
mod term;

pub use formula::{PointFormula, energy_formula, formulas, parameters_read};
pub use lookups::{Lookups, Room};
pub use sequence::{Sequence, value_from};
pub use term::TapedTerm;
