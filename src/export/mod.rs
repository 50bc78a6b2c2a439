//! `gradbeam export`: a model's element as source code for other programs.
//!
//! | file | from | to |
//! |---|---|---|
//! | `request` | a model, its arguments and its settings | a compiled case of one element |
//! | `integrands` | its terms | their densities at a Gauss point, with the zero ones left out |
//! | `integration`, `field` | those | the steps to the nodal residual and tangent |
//! | `schedule` | those steps, on a tape | a `routine`: assignments and loops |
//! | `printer`, `dialect` | routines | C, Fortran or Python |
//! | `header`, `abaqus` | the request | the opening comment; the `UEL` and its deck |

mod abaqus;
mod dialect;
mod field;
mod header;
mod integrands;
mod integration;
mod names;
mod plan;
mod printer;
mod request;
mod routine;
mod schedule;
mod worksheet;

pub use request::{Export, Language};
