//! Lets the rows of a grid start from their neighbours.
//!
//! A few rows of each line are *anchors*, which are solved on their own. Between two that are *joined*, the row in the
//! middle is interpolated and corrected, then those in the middle of each half, and so on. A row that its neighbours have
//! not foretold becomes an anchor too. All this depends on the line alone, so no row depends on threads or lanes.

mod driver;
mod lattice;
mod line;
mod neighbours;
mod rounds;

pub use driver::{Task, solve_grid};
pub use line::{Grid, Line};
pub use neighbours::{Neighbours, Row};
pub use rounds::{Gap, Outcome, Rounds};
