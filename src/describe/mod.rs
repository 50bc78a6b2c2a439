//! `gradbeam models`: what a model has, and the equations that follow from it.

mod equations;
mod facts;
mod parts;
mod render;

pub use render::describe;
