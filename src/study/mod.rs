//! Studies: a `plan` of cases and their `columns` make a `setup`, which is solved a `group` at a time, in `waves`, and
//! streamed to an `output` or collected as `rows`.

mod columns;
mod control;
mod counts;
mod critical;
mod encode;
mod factor;
#[cfg(feature = "plot")]
mod figures;
mod fill;
mod followed;
mod group;
mod handle;
mod options;
mod output;
#[cfg(feature = "parquet")]
mod parquet;
mod partial;
mod plan;
mod record;
mod rows;
mod sample;
mod setup;
mod spill;
mod status;
mod tiles;
mod waves;

pub use columns::ColumnKind;
pub use control::{Control, Tally};
#[cfg(feature = "plot")]
pub use figures::{PictureKind, PictureRequest};
pub use handle::Study;
pub use options::StudyOptions;
pub use rows::{Cell, Row, Rows};
