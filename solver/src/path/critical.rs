//! Gets past a critical point. If the path goes on beyond it, it is a branch point; if not, a fold.

use super::branches::{MODE_LIMIT, stable_branch};
use super::continuation::{Continuation, Direction};
use super::snap::descend;
use crate::assembly::Checkpoint;
use crate::newton::{Newton, StepControl, converge_near_singular};
use crate::problem::Failure;

/// The path is looked for this far beyond the critical point, as a share of the leg's scale.
const BEYOND: f64 = 1e-4;
/// A branch is joined where its input has moved by no more than the rest of the leg, within these shares of the scale.
const MIN_BRANCH_REACH: f64 = 1e-3;
const MAX_BRANCH_REACH: f64 = 0.05;
/// A descent that moves the slopes less than this only found the path again.
const LEAST_SNAP: f64 = 1e-4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Crossing {
    /// The state moved continuously, on its own branch or onto another.
    Smooth,
    Snap,
}

/// From where a close leg stalled, to an equilibrium a little further on.
pub fn pass(newton: &mut Newton<f64>, leg: &StepControl) -> Result<Crossing, Failure> {
    let critical = newton.checkpoint();
    let left = leg.target - leg.kept;
    let distance = BEYOND * leg.scale();
    let beyond = if left.abs() <= distance { leg.target } else { leg.kept + distance.copysign(left) };
    newton.set_input(leg.input, beyond)?;
    if converge_near_singular(newton) {
        if critical.negatives == 0 && newton.negatives() > 0 {
            prefer_stable_branch(newton, leg, &critical);
        }
        return Ok(Crossing::Smooth);
    }
    newton.restore(&critical);
    newton.set_input(leg.input, beyond)?;
    descend(newton)?;
    let has_moved = newton.distance(&critical, &newton.checkpoint()) > LEAST_SNAP;
    Ok(if has_moved { Crossing::Snap } else { Crossing::Smooth })
}

/// From a state that has just become unstable, changes to a stable branch that leaves `critical`, if there is one.
fn prefer_stable_branch(newton: &mut Newton<f64>, leg: &StepControl, critical: &Checkpoint) {
    let own = newton.checkpoint();
    newton.linearise(None);
    let modes = newton.nearest_modes(own.negatives.min(MODE_LIMIT));
    let left = leg.target - leg.kept;
    let reach = left.abs().clamp(MIN_BRANCH_REACH * leg.scale(), MAX_BRANCH_REACH * leg.scale());
    let trunk = Direction::of_input(newton.system(), left.signum());
    let mut continuation = Continuation::new(newton, leg.input, leg.scale());
    let branch = stable_branch(&mut continuation, critical, &modes, &trunk, reach.copysign(left));
    newton.restore(branch.as_ref().map_or(&own, |point| &point.checkpoint));
}
