//! Reads what users write: case files, tables of cases, and matrices. Values stay as written, each with its place.

mod cells;
mod copied;
mod data;
mod data_keys;
mod definition;
mod document;
mod heading;
#[cfg(feature = "xlsx")]
mod markup;
mod matrix;
mod measure;
mod model;
mod naming;
mod origin;
mod parts;
mod read;
mod records;
mod rows;
mod sections;
mod sheet;
mod shown;
mod swept;
mod table;
mod units;
#[cfg(feature = "xlsx")]
mod workbook;

pub use data::{Curve, DataSet, array_file};
pub use data_keys::MAP_KEYS;
pub use definition::Definition;
#[cfg(feature = "plot")]
pub use heading::parse_unit;
pub use matrix::read_matrix;
pub use measure::Measure;
pub use model::{is_path_of_source, open_outfit};
pub use origin::{Origin, Written};
pub use read::CASE_LIMIT;
pub use rows::TableRequest;
pub use sections::{
    Axis, Entry, HeldEntry, InitialEntry, LENGTH, MeshEntry, PartEntry, SPAN, Sampling, SamplingMethod, Sections,
    Spread, SupportEntry, TraceEntry, VIBRATION, canonical,
};
#[cfg(feature = "plot")]
pub use sheet::HEADINGS_ADVICE;
pub use shown::Shown;
pub use swept::{Constant, Swept};
pub use table::Table;
pub use units::Units;
