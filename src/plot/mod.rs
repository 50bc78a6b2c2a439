//! Plots: what a chart holds, the charts of results, and their drawing as SVG.

mod axes;
mod canvas;
mod chart;
mod contours;
mod field;
mod figures;
mod heat;
mod legend;
mod marks;
mod modes;
mod notation;
mod parts;
mod scene;
mod svg;

pub use canvas::DISTINCT_COLOURS;
pub use chart::{Arrangement, Chart, Line, Map, Panel, Scale, Stroke};
pub use figures::{of_equilibria, of_equilibrium, of_path, sketch};
pub use notation::{fitting_symbols, tick_text};
pub use scene::{Scene, chart_of_shapes};
pub use svg::svg;
