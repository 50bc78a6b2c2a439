//! From a row of inputs to the order of things along the beam, the nodes, and the numbering of unknowns.

mod grading;
mod layout;
mod local;
mod nodes;
mod numbering;
mod terms;
mod topology;

pub use layout::{Layout, Onward, deciding_inputs};
pub use local::{CURVATURE, DISPLACEMENT, LEFT, MEAN, RATE, RIGHT, THETA};
pub use nodes::ELEMENT_LIMIT;
pub use numbering::{Mesh, MeshElement, Side};
pub use terms::{Acting, SpanTerms};
pub use topology::{SAME_PLACE, Topology};
