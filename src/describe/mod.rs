//! `gradbeam models`: what a model has, and the equations that follow from it.

mod algebra;
mod by_parts;
mod equations;
mod facts;
mod latex;
mod notation;
mod parts;
mod render;

pub use render::{describe, equations_in_latex};
