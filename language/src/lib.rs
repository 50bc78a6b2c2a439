//! The model language of gradbeam, shared by the generator, the kernel and the case files.
//!
//! Text becomes tokens (`lexer`), expressions (`expression`), statements (`statement`) and a
//! [`Model`]. [`direct`] differentiates a model with no help from the generator, and a [`Survey`] has its terms' properties.
//!
//! This crate is internal to gradbeam: its interface may change in any release.

mod dimensions;
pub mod direct;
mod dual;
mod error;
mod expression;
mod fingerprint;
mod function;
mod gauss;
mod graph;
mod inherit;
mod lexer;
mod library;
mod model;
mod resolve;
mod statement;
mod survey;
mod text;
mod units;

pub use dual::Dual;
pub use error::{Error, Fault, Span, nearest};
pub use expression::{Expression, Kind, Operator, parse_expression, parse_with_variables_first};
pub use fingerprint::{GENERATOR_FOLDERS, digest, fingerprint_line, generator_fingerprint, generator_in_line};
pub use function::Function;
pub use gauss::{EXTERNAL_POINTS, INTERNAL_POINTS, gauss_legendre, gauss_points};
pub use graph::{Graph, Id, Node, Product};
pub use inherit::SOURCE_LIMIT;
pub use library::{Library, Source};
pub use model::{Limit, Model, Term};
pub use resolve::resolve;
pub use statement::{Bound, Parameter};
pub use survey::{Properties, Survey};
pub use text::{decode, decode_windows, normalise};
pub use units::{Dimension, Slip, Unit};

/// The highest derivative of u and w that the quintic, C² element carries.
pub const HIGHEST_DERIVATIVE: usize = 3;
