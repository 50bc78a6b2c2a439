//! The state of the beam in each lane, its residual and tangent, and the update that turns it.

mod chart;
mod checkpoint;
mod derivative;
mod element;
mod fault;
mod joint;
mod lift;
mod loading;
mod metric;
mod point_load;
mod prolongation;
mod system;
mod terms;
mod turning;
mod update;

pub use checkpoint::Checkpoint;
pub use derivative::DualSystem;
pub use element::{Element, ElementTerm, Matrix, Tangent, mirror};
pub use joint::has_finite_residual;
pub use lift::{ElementLoad, add_lift, add_product, lift};
pub use loading::{Extent, validate};
pub use metric::{add_shift, dot, inertial_residual};
pub use point_load::point_load;
pub use prolongation::prolong;
pub use system::{System, lane_of, set_lane};
pub use terms::{add_terms, assemble, assemble_by_differences, to_local};
pub use turning::to_solved_unknowns;
pub use update::{CartesianSteps, restress, step_size, update};
