//! Goes on from an earlier equilibrium, in place of raising the loads.

use super::history::go_through_stage;
use crate::lanes::Lane;
use crate::path::step::converge;
use crate::problem::Failure;
use crate::results::{Shape, state_of};

/// A mesh holds the earlier state if its own equilibrium is within this many times the two meshes' errors of it.
const ERRORS: f64 = 10.0;
/// If either mesh is fixed, its error is not known, and the two must be within this.
const UNKNOWN_ERROR: f64 = 0.05;

/// An equilibrium of the problem at the start of the last leg of its history.
#[derive(Clone, Copy)]
pub struct Departure<'d> {
    pub shape: &'d Shape,
    /// The estimated error of its mesh, if that was automatic.
    pub error: Option<f64>,
}

impl Departure<'_> {
    /// Takes a case that has just started to that state, and through the last leg.
    pub(crate) async fn leave(&self, lane: &mut Lane<'_>) -> Result<(), Failure> {
        let (&last, earlier) = lane.problem().history.split_last().expect("there is a load factor");
        earlier.iter().for_each(|leg| lane.move_input(*leg, 1.0));
        lane.check_inputs()?;
        let state = state_of(self.shape, &lane.loaded());
        lane.set_state(&state);
        lane.adopt(&state);
        if !self.is_found_again(lane).await {
            // A coarser mesh stretches the axis by mistake, which in a slender beam gives stresses far from the true ones.
            lane.set_state(&state);
            self.is_found_again(lane).await.then_some(()).ok_or(Failure::Coarse)?;
        }
        go_through_stage(lane, last).await
    }

    async fn is_found_again(&self, lane: &mut Lane<'_>) -> bool {
        let errors = self.error.zip(lane.problem().tolerance());
        let leeway =
            errors.map_or(UNKNOWN_ERROR, |(error, tolerance)| UNKNOWN_ERROR.min(ERRORS * error.max(tolerance)));
        converge(lane).await && Shape::of(lane.system()).difference(self.shape) <= leeway
    }
}
