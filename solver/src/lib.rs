//! The solver. It reads no files and prints nothing.
//!
//! Each folder uses only those above it.
//!
//! | folder | job |
//! |---|---|
//! | `problem` | the beam, its inputs, its failures |
//! | `mesh` | topology, nodes, and the numbering of unknowns |
//! | `assembly` | the state, its residual and tangent, the turning update |
//! | `linear` | block elimination, faer's LU, eigenpairs |
//! | `vibration` | frequencies and modes about an equilibrium, and their derivatives |
//! | `newton` | the two halves of an iteration; the test of convergence; the step control |
//! | `results` | shapes, fields, reactions, sensitivities |
//! | `refinement` | automatic meshes: what two meshes are compared on, and what a finer one starts from |
//! | `lanes` | lets each lane go its own way, while all share their arithmetic |
//! | `path` | steps; the loading history, with buckling and snapping; continuation; the search for equilibria |
//! | `grid` | lets the rows of a grid start from their neighbours |
//! | `batch` | sorts cases by mesh, and takes them from coarse meshes to fine ones; a single case is a batch of one |
//!
//! Code that is generic over `V` solves one case in each SIMD lane, and `f64` is its one-lane case.
//!
//! This crate is internal to gradbeam: its interface may change in any release.

/// Compiles a block for the instruction set of a number.
macro_rules! vectorized {
    ($any:expr, $body:expr) => {
        gradbeam_kernel::Real::vectorized(
            $any,
            #[inline(always)]
            || $body,
        )
    };
}

mod assembly;
mod batch;
mod grid;
mod lanes;
mod linear;
mod mesh;
mod newton;
mod path;
mod problem;
mod refinement;
mod results;
#[cfg(test)]
mod testing;
mod vibration;

pub use assembly::{Element, ElementTerm, NodalWork, Tangent, softening_of_bends};
pub use batch::{Batch, Followed, Series, Traces, Trajectory, solve, solve_from, trace};
pub use grid::{Grid, Line};
pub use lanes::{Cancel, Engine};
pub use linear::{Method, validate};
pub use mesh::{Basis, ELEMENT_LIMIT, Further, hermite_basis};
pub use path::{Branch, Branching, Departure, End, Event, EventKind, Path, Station, Trace, equilibria};
pub use problem::{
    Curve, Ending, Excursion, Failure, Guard, HeldField, Initial, Invalid, Layer, Load, Lookup, Meshing, Obstacle,
    OnInstability, Parameters, Problem, Program, Region, Support, Value, Waypoint, arc_length,
};
pub use results::{
    Detail, Equilibrium, Exceeded, Field, Passage, Rates, Reaction, Reading, Sensitive, Shape, Solution, Summary,
    Wanted,
};
pub use vibration::{Dense, MODE_LIMIT, Spectrum};
