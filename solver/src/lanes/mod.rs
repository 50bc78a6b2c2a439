//! Lets the case in each SIMD lane go its own way, while all share their arithmetic.
//!
//! What a case does is an `async` function of its [`Lane`], written as if it were alone. Where it needs a tangent, a solve
//! or an update, it awaits a request. Once every lane waits, the [`Bank`] serves all requests of one kind in one pass. So
//! a lane that is loading, one that locates a fold and one that snaps are assembled together.

mod bank;
mod border;
mod desks;
mod eigenpairs;
mod engine;
mod executor;
mod lane;
mod measures;
mod request;
mod service;

pub use eigenpairs::Eigenpair;
pub use engine::{Engine, FromNewton, Setting};
pub use executor::{Cancel, Crew, alone, side_by_side};
pub use lane::Lane;
pub use request::{Linearised, Plane, Predictor, Query};
