//! Large deformations of strain-gradient elastic beams, magnetised ones included.
//!
//! ```
//! let text = r#"
//!     beam = { length = 1, elements = 8 }
//!     parameters = { EA = 1e5, EI = 1 }
//!     supports = [{ x = 0, type = "clamp" }]
//!     loads = [{ x = "L", fz = 5 }]
//! "#;
//! let report = gradbeam::Case::parse("tip load", text)?.solve(gradbeam::Tangent::Exact, &[])?;
//! assert!((report.json()["w_end"].as_f64().unwrap() - 0.713877).abs() < 1e-5);
//! # Ok::<(), gradbeam::Error>(())
//! ```

mod case;
mod check;
mod describe;
mod error;
mod examples;
mod files;
mod plot;
mod report;
mod study;

pub use case::Case;
pub use check::{ElementState, check};
pub use describe::describe;
pub use error::Error;
pub use examples::example;
#[doc(hidden)]
pub use examples::tables_of_example;
#[doc(hidden)]
pub use files::{ensure_writable, write_whole};
pub use gradbeam_solver::Tangent;
pub use report::Report;
pub use study::{ColumnKind, Control, Study, StudyOptions, Table, Tally};
