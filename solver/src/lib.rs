//! The solver: meshes, supports, assembly, Newton's method, batches, stability and continuation.
//! It reads no files and prints nothing.
//!
//! A `Problem` and a row of inputs give a `layout`, and that a `frame` of unknowns. A `system` assembles it for any
//! number type, `blocks` or `sparse` solve it, and a `march` moves one input at a time under the control of `stride`.
//! A `batch` marches one case in each SIMD lane. A `walker` takes one case through its critical points.
//!
//! This crate is internal to gradbeam: its interface may change in any release.

/// Compiles a block for the instruction set of a number.
macro_rules! wide {
    ($any:expr, $body:expr) => {
        gradbeam_kernel::Real::vectorized(
            $any,
            #[inline(always)]
            || $body,
        )
    };
}

mod arc;
mod batch;
mod blocks;
mod branch;
mod descent;
mod element;
mod equilibria;
mod failure;
mod frame;
mod fused;
mod joint;
mod layout;
mod loading;
mod march;
mod measure;
mod mesh;
mod polar;
mod predictor;
mod problem;
mod program;
mod refine;
mod shape;
mod solution;
mod sparse;
mod stored;
mod stride;
mod system;
mod trace;
mod update;
mod walker;

pub use batch::{Batch, Row, Wanted};
pub use element::{Element, Tangent};
pub use equilibria::equilibria;
pub use failure::{Failure, Invalid};
pub use measure::Summary;
pub use mesh::ELEMENT_LIMIT;
pub use problem::{Guard, Load, Mesh, Problem, Region, Support};
pub use program::{Program, Value};
pub use shape::Shape;
pub use solution::{Reaction, Sample, Solution, solve};
pub use stored::Method;
pub use trace::{Branching, End, Event, EventKind, Path, Station, Trace, trace};
