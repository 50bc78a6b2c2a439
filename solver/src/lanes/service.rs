//! What the bank does for its lanes.

use super::desks::Desks;
use super::request::Vector;
use crate::newton::Blend;
use crate::problem::Failure;
use crate::refinement::Candidate;
use crate::vibration::Spectrum;

/// All lanes, whatever their number type. What a lane gets never depends on the others.
pub trait Bank {
    fn lane_count(&self) -> usize;

    /// Serves the requests of the first kind that has any. Tells whether there were any.
    fn serve(&mut self, desks: &Desks) -> bool;

    /// Makes the changes that wait on the desks, but for those that need the loading.
    fn settle(&mut self, desks: &Desks);

    fn read(&self, lane: usize, vector: Vector) -> Vec<f64>;
    fn write(&mut self, lane: usize, vector: Vector, values: &[f64]);
    /// Writes the first `count` values of the state.
    fn blend(&mut self, lane: usize, blend: &Blend, count: usize);
    /// Writes the state of the coarser mesh to its slots, and tells whether it is one.
    fn write_coarse(&mut self, lane: usize, values: &[f64]) -> bool;
    fn set_case(&mut self, lane: usize, inputs: &[f64], fractions: &[f64]);
    fn set_fractions(&mut self, lane: usize, fractions: &[f64]);
    fn set_input(&mut self, lane: usize, input: usize, value: f64);

    /// The greatest difference of its mean slopes from those of another state.
    fn distance_from(&self, lane: usize, other: &[f64]) -> f64;

    /// These three describe the state of the last tangent.
    fn turn_in_element(&self, lane: usize) -> f64;
    fn least_stretch(&self, lane: usize) -> f64;
    fn has_straight_span(&self, lane: usize) -> bool;
    /// The results that `Measure` prepared.
    fn candidate(&self, lane: usize, is_prolonged: bool, candidate: &mut Candidate) -> Result<(), Failure>;
    /// What `Sound` found.
    fn spectrum(&self, lane: usize) -> Result<Spectrum, Failure>;
}
