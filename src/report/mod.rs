//! A typed result as JSON, as text for people, as a table and as plots.

mod json;
mod rendered;
mod text;

pub use rendered::Report;
