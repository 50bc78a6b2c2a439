//! The generator: model sources in, straight-line Rust out.
//!
//! | stage | from | to |
//! |---|---|---|
//! | `gradbeam-language` | source text | terms, as sums of stress × δ(strain), with their symmetry, objectivity and continuity |
//! | `symbolic` | a term | its exact derivatives at a point |
//! | `integration` | those | the element's residual and tangent, in staged polynomials |
//! | `emission` | sums of products | shared operations with fused multiply-adds, as Rust |
//! | `registry` | all terms | a module for each model |
//!
//! Integration writes each stage down as it goes, so it uses `emission`, and both use `symbolic`.
//!
//! Symbolica runs on the calling thread, and in one process at a time: call [`generate`] from one thread only.

mod emission;
mod error;
mod files;
mod generate;
mod integration;
mod registry;
mod symbolic;

pub use error::Error;
pub use files::{Files, stale, write};
pub use generate::generate;
