//! Large deformations of strain-gradient elastic beams, magnetised ones included.
//!
//! A [`Case`] is a beam with its supports and loads. Read it from a case file with [`Case::open`], or build it:
//!
//! ```
//! use gradbeam::{CaseBuilder, Load, Support};
//!
//! let case = CaseBuilder::new("20 mm")
//!     .parameter("diameter", "0.6 mm")
//!     .parameter("E", "3 MPa")
//!     .support(Support::clamp(0))
//!     .load(Load::at("L").fz("0.1 mN"))
//!     .build()?;
//! let bent = case.equilibrium()?;
//! assert!((bent.summary.w_end - 10.14e-3).abs() < 1e-5);
//! assert_eq!(bent.summary.stable(), Some(true));
//! # Ok::<(), gradbeam::Error>(())
//! ```
//!
//! | to find | call | which gives |
//! |---|---|---|
//! | the state that the loads lead to | [`Case::equilibrium`] | [`Equilibrium`] |
//! | a path, with its folds and branch points | [`Case::path`] | [`EquilibriumPath`] |
//! | all states at the given loads | [`Case::all_equilibria`] | [`Equilibria`] |
//! | many cases, on all lanes and cores | [`Study::collect_rows`], [`Study::write`] | [`Rows`], or a file |
//!
//! All results are in SI and radians. A [`Report`] made from one has its text, JSON, table and plots.
//!
//! # Features
//!
//! All but `generate` are on by default. With `default-features = false` the library still solves, and writes CSV.
//!
//! | feature | |
//! |---|---|
//! | `cli` | the `gradbeam` command, which needs the next three |
//! | `plot` | SVG plots |
//! | `parquet` | studies as Parquet files |
//! | `xlsx` | tables of cases from Excel's workbooks |
//! | `generate` | compiles your own models in, for the last factor of speed, by generating their code during the build, with Symbolica, which has its own licence |

#![warn(missing_docs)]

mod analysis;
mod builder;
mod case;
mod check;
mod compile;
mod describe;
mod element;
mod error;
mod examples;
mod export;
mod failure;
mod files;
mod input;
mod numbers;
#[cfg(feature = "plot")]
mod plot;
mod report;
mod results;
mod study;

pub use builder::{Axis, Branches, CaseBuilder, Load, Part, Quantity, Sampling, Segment, Stage, Support, Trace};
pub use case::Case;
pub use check::{ElementFunction, ElementState, TheirWork, check, check_against_residual, check_case, seeded_states};
pub use describe::describe;
pub use error::{Error, Location};
pub use examples::example;
#[doc(hidden)]
pub use examples::tables_of_example;
pub use export::{Export, Language};
pub use failure::{Failure, Invalid, Unsolved};
#[doc(hidden)]
pub use files::{IN_USE, STANDARD_OUTPUT, ensure_writable, is_stream, write_whole};
pub use gradbeam_solver::{OnInstability, Tangent};
pub use input::Table;
#[cfg(feature = "plot")]
#[doc(hidden)]
pub use plot::{fitting_symbols, tick_text};
pub use report::Report;
pub use results::{
    BranchEnd, Equilibria, Equilibrium, EquilibriumPath, Event, EventKind, Fields, Mode, Motion, PathPoint, Reaction,
    Sensitivity, Summary, Vibration,
};
pub use study::{Cell, ColumnKind, Control, Row, Rows, Study, StudyOptions, Tally};
#[cfg(feature = "plot")]
#[doc(hidden)]
pub use study::{PictureKind, PictureRequest};

/// Compiles and runs the program in the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
