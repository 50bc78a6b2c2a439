//! The model language of gradbeam, shared by the generator, the kernel and the case files.
//!
//! Text becomes tokens (`lexer`), expressions (`expression`), statements (`statement`) and a
//! [`Model`]. [`direct`] differentiates a model with no help from the generator, and a [`Survey`] has its terms' properties.
//!
//! This crate is internal to gradbeam: its interface may change in any release.

mod digest;
mod dimensions;
pub mod direct;
mod dual;
mod error;
mod expression;
mod extended;
mod fingerprint;
mod flux;
mod function;
mod further;
mod gauss;
mod graph;
mod inherit;
mod lexer;
mod library;
mod model;
mod parts;
mod rates;
mod recipe;
mod resolve;
mod shift;
mod special;
mod statement;
mod survey;
mod text;
mod units;

pub use digest::digest;
pub use dual::Dual;
pub use error::{Error, Fault, Span, nearest};
pub use expression::{
    Expression, Kind, Operator, callable_named, is_built_in_function, parse_expression, parse_with_variables_first,
};
pub use fingerprint::{GENERATOR_FOLDERS, fingerprint_line, generator_fingerprint, generator_in_line};
pub use flux::{Emitter, source_parameter};
pub use function::Function;
pub use further::{END_WEIGHT, FIELD_MODES, FURTHER_LIMIT, Further, Total, first_jet, first_mode, owner_of_jet};
pub use gauss::{END_POINTS, EXTERNAL_POINTS, INTERNAL_POINTS, gauss_legendre, gauss_points, rule_of_term};
pub use graph::{Graph, Id, Node, Product};
pub use inherit::SOURCE_LIMIT;
pub use lexer::SECTION_ANGLE;
pub use library::{Library, Source};
pub use model::{Lag, Limit, Model, Shift, Term};
pub use parts::resolve;
pub use recipe::{JOINT, Recipe, SHIFTING_PARTS};
pub use special::{Aspect, Callable, FLUX, HIGHEST_PARTIAL, Partial, Special, SpecialFunction};
pub use statement::{Bound, Obstacle, Outline, Parameter, Placement, TableFile};
pub use survey::{Continuity, Form, POLAR, Properties, Survey, felt_by, is_symmetric, lost_degrees, switches};
pub use text::{decode, decode_windows, normalise};
pub use units::{Dimension, Slip, Unit};

/// The highest derivative of u and w that the quintic, C² element carries.
pub const HIGHEST_DERIVATIVE: usize = 3;
/// The highest derivative in time.
pub const HIGHEST_RATE: usize = 2;
/// The parameters that stand for u and w of the initial shape, each with its derivatives. They count from the straight
/// beam, and under a prime each becomes the next.
pub const INITIAL_JETS: [&str; 8] =
    ["initial.u0", "initial.u1", "initial.u2", "initial.u3", "initial.w0", "initial.w1", "initial.w2", "initial.w3"];
