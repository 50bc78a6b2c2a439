//! The state of the beam in each lane, its residual and tangent, and the update that turns it.

mod along;
mod approach;
mod assembler;
mod border;
mod chart;
mod checkpoint;
mod clearance;
mod derivative;
mod element;
mod excursion;
mod extent;
mod fault;
mod joint;
mod lift;
mod loading;
mod matrices;
mod metric;
mod point_load;
mod prolongation;
mod quantity;
mod residual;
mod rest;
mod scales;
mod smooth_metric;
mod snapshot;
mod split;
mod symbol;
mod system;
mod terms;
mod turning;
mod update;
mod validation;

pub use along::Along;
pub use approach::Approach;
pub use assembler::{Assembler, has_damping};
pub use border::{add_border_forces, map_border};
pub use checkpoint::{Checkpoint, distances, greatest_slopes};
pub use clearance::{Clearance, clearance, safe_share};
pub use derivative::DualSystem;
pub use element::{Element, ElementTerm, Matrix, NodalWork, Tangent, mirror};
pub use excursion::excursions;
pub use extent::{Extent, motion};
pub use fault::Faults;
pub use joint::{has_finite_residual, to_joints};
pub use lift::{ElementLoad, add_lift, add_product, lift};
pub use matrices::{Matrices, Side};
pub use metric::{
    Axes, STRETCH_WEIGHT, add_shift, dot, dots, free_fields, further_weights, in_radians, inertial_residual,
    square_of_turns, turn_axes,
};
pub use point_load::{jets_of_load, residual_on_motion};
pub use prolongation::prolong;
pub use quantity::{Exchange, Exchanges};
pub use residual::Residual;
pub use scales::Scales;
pub use smooth_metric::{add_smooth_shift, smooth_inertial_residual};
pub use snapshot::Snapshot;
pub use split::Split;
pub use system::{System, lane_of, set_lane};
pub use terms::{add_terms, assemble, assemble_by_differences, to_local};
pub use turning::{to_solved_unknowns, to_turning_slopes};
pub use update::{
    CartesianSteps, clear_stresses, force_change, inputs_of_update, restress, step_size, step_sizes, update,
};
pub use validation::{check_inputs, softening_of_bends, system_on};
