//! Measured data that a case names: the tables that become functions, and field maps.

mod columns;
mod curve;
mod data_set;
mod fit;
mod grid;
mod listing;
mod map;
mod maxwell;
mod noise;
mod npy;
mod plane;
mod samples;

pub use curve::CurveRequest;
pub use data_set::{Contents, Curve, DataSet};
pub use fit::Smoothing;
pub use map::{MapRequest, read_map};
pub use npy::array_file;
pub use plane::Plane;
