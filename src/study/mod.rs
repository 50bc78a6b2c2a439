//! Studies: a `plan` of cases and their `columns` make a `setup`, which is solved a `group` at a time, in `waves`, and
//! streamed to an `output` or collected as `rows`.

mod columns;
mod control;
mod critical;
mod encode;
mod factor;
mod fill;
mod group;
mod handle;
mod options;
mod output;
#[cfg(feature = "parquet")]
mod parquet;
mod partial;
#[cfg(feature = "plot")]
mod picture;
mod plan;
mod record;
mod rows;
mod sample;
mod setup;
#[cfg(feature = "plot")]
mod shapes;
mod spill;
mod status;
mod waves;

pub use columns::ColumnKind;
pub use control::{Control, Tally};
pub use handle::Study;
pub use options::StudyOptions;
pub use rows::{Cell, Row, Rows};
