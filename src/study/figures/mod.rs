//! The plots of a study: a result over its axes, and its shapes.

mod choice;
mod measured;
mod picture;
mod shapes;

pub use choice::{PictureKind, PictureRequest};
pub use picture::Picture;
pub use shapes::{animate, draw_shapes};
