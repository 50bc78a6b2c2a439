//! Plots: what a chart holds, the charts of results, and their drawing as SVG.

mod chart;
mod figures;
mod svg;

pub use chart::{Chart, Line, Scale, Stroke};
pub use figures::{of_equilibria, of_equilibrium, of_path};
pub use svg::svg;
