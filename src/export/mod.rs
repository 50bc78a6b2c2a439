//! `gradbeam export`: a model's element as source code for other programs.
//!
//! | file | from | to |
//! |---|---|---|
//! | `resolved` | a `request` | a compiled case of one element |
//! | `integrands` | its terms | their densities at a point, with the zero ones left out |
//! | `integration` | those | a `draft` of the steps to the entries for the powers of ξ |
//! | `nodal` | those entries | the steps to the nodal results |
//! | `schedule` | the steps, on the `worksheet`'s tape | a `routine` of assignments and loops; a `plan` has them all |
//! | `printer` | a routine | C, Fortran or Python, as its `dialect` says |
//! | `file` | the plan | the whole text, with its `header`, and for Abaqus its `uel` and its `deck` |

mod deck;
mod dialect;
mod draft;
mod field;
mod file;
mod header;
mod integrands;
mod integration;
mod names;
mod nodal;
mod plan;
mod printer;
mod request;
mod resolved;
mod routine;
mod schedule;
mod uel;
mod worksheet;

pub use request::{Export, Language};
