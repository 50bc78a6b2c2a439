//! From a row of inputs to the order of things along the beam, the nodes, and the numbering of unknowns.

mod bends;
mod further;
mod grading;
mod layers;
mod layout;
mod local;
mod nearby;
mod nesting;
mod nodes;
mod numbering;
mod places;
mod ranges;
mod tension;
mod terms;
mod ties;
mod topology;
mod tying;
mod watched;

pub use further::{AT_END, Basis, Further, MOST_LOCAL, PLAIN, Unknown, hermite_basis, joints_of};
pub use layout::{Layout, Onward, check_guards, deciding_inputs, leg_ends};
pub use local::{CURVATURE, DISPLACEMENT, LEFT, MEAN, RATE, RIGHT, STRETCH, THETA, join_local};
pub use nearby::Nearby;
pub use nesting::Nesting;
pub use nodes::ELEMENT_LIMIT;
pub use numbering::{Mesh, MeshElement, Side};
pub use places::{Place, SAME_PLACE};
pub use ranges::{Reader, ReaderAlong, ReaderAtPoint, points_along};
pub use tension::Tension;
pub use terms::{Acting, Covering, Inertial, SpanTerms};
pub use ties::{JointSide, Role, Ties};
pub use topology::{Footing, Span, Topology};
pub use watched::WatchedTerm;
