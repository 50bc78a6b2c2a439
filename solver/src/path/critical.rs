//! Gets past a critical point. If the path goes on beyond it, it is a branch point; if not, a fold.

use super::branches::{MODE_LIMIT, stable_branch};
use super::continuation::{Continuation, Direction, Point};
use super::snap::descend;
use crate::assembly::Checkpoint;
use crate::newton::{Newton, StepControl, converge_near_singular};
use crate::problem::{Failure, OnInstability, Waypoint};
use crate::results::Passage;

/// The path is looked for this far beyond the critical point, as a share of the leg's scale.
const BEYOND: f64 = 1e-4;
/// A branch is joined where its input has moved by no more than the rest of the leg, within these shares of the scale.
const MIN_BRANCH_REACH: f64 = 1e-3;
const MAX_BRANCH_REACH: f64 = 0.05;
/// Two branches that come this near, in radians, are one. An imperfection of ε parts them by about ∛ε.
const WIDEST_GAP: f64 = 5e-5;
/// A stable branch beyond a fold is another one if it is this far. One that rejoins its trunk may look like a fold.
const LEAST_JUMP: f64 = 5e-3;
/// A descent that moves the slopes less than this only found the path again.
const LEAST_SNAP: f64 = 1e-4;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Crossing {
    /// The state moved continuously, on its own branch.
    Onward,
    /// The same, and it was stable before and is not now.
    Unstable,
    /// It moved continuously onto a stable branch.
    Switch,
    Snap,
}

/// From where a close leg stalled, to an equilibrium a little further on.
pub fn pass(newton: &mut Newton<f64>, leg: &StepControl) -> Result<Passage, Failure> {
    let unstable_from = Some(Waypoint { input: leg.input, value: leg.kept });
    Ok(match cross_at_either_scale(newton, leg)? {
        Crossing::Onward | Crossing::Switch => Passage::default(),
        Crossing::Unstable => Passage { snapped: false, unstable_from },
        Crossing::Snap => Passage { snapped: true, unstable_from: None },
    })
}

/// A stall very near the start of a leg has two causes. A slender beam may buckle at a billionth of the leg, and then
/// the way gone is the scale that keeps its modes apart. Or the leg starts on a critical point, and that way is noise.
fn cross_at_either_scale(newton: &mut Newton<f64>, leg: &StepControl) -> Result<Crossing, Failure> {
    let critical = newton.checkpoint();
    if leg.own_scale() > 0.0 && leg.own_scale() < leg.scale() {
        if let Ok(decided @ (Crossing::Switch | Crossing::Snap)) = cross(newton, leg, leg.own_scale()) {
            return Ok(decided);
        }
        newton.restore(&critical);
    }
    cross(newton, leg, leg.scale())
}

fn cross(newton: &mut Newton<f64>, leg: &StepControl, scale: f64) -> Result<Crossing, Failure> {
    let critical = newton.checkpoint();
    let left = leg.target - leg.kept;
    let distance = BEYOND * scale;
    let beyond = if left.abs() <= distance { leg.target } else { leg.kept + distance.copysign(left) };
    let start_again = |newton: &mut Newton<f64>| {
        newton.restore(&critical);
        newton.set_input(leg.input, beyond)
    };
    start_again(newton)?;
    if converge_near_singular(newton) {
        if newton.negatives() == 0 {
            let has_jumped = leg.is_at_fold && gap_to(newton, leg.input, scale, &critical) > LEAST_JUMP;
            return Ok(if has_jumped { Crossing::Snap } else { Crossing::Onward });
        }
        let was_stable = critical.negatives == 0;
        if was_stable && take_stable_branch(newton, leg, scale, &critical) {
            return Ok(Crossing::Switch);
        }
        let stays = !was_stable || newton.system().problem.on_instability == OnInstability::Stay;
        match gap_to(newton, leg.input, scale, &critical) < WIDEST_GAP {
            true if stays => return Ok(if was_stable { Crossing::Unstable } else { Crossing::Onward }),
            true => {}
            false => start_again(newton)?,
        }
    } else {
        start_again(newton)?;
    }
    descend(newton, leg.input)?;
    let has_moved = newton.distance(&critical, &newton.checkpoint()) > LEAST_SNAP;
    Ok(if has_moved { Crossing::Snap } else { Crossing::Onward })
}

/// How far the present state's path misses `critical`. A slight imperfection turns a branch point into a fold, and
/// leaves another branch just beyond it, which Newton's method may find.
fn gap_to(newton: &mut Newton<f64>, input: usize, scale: f64, critical: &Checkpoint) -> f64 {
    let Point { checkpoint, direction } = Continuation::new(newton, input, scale).start(1.0);
    newton.displace(&direction.step, (critical.inputs[input] - checkpoint.inputs[input]) / direction.rate);
    let gap = newton.distance(critical, &newton.checkpoint());
    newton.restore(&checkpoint);
    gap
}

/// From a state that has just become unstable, changes to a stable branch that leaves `critical`, if there is one.
fn take_stable_branch(newton: &mut Newton<f64>, leg: &StepControl, scale: f64, critical: &Checkpoint) -> bool {
    let own = newton.checkpoint();
    newton.linearise(None);
    let modes = newton.nearest_modes(own.negatives.min(MODE_LIMIT));
    let left = leg.target - leg.kept;
    let reach = left.abs().clamp(MIN_BRANCH_REACH * scale, MAX_BRANCH_REACH * scale);
    let trunk = Direction::of_input(newton.system(), left.signum());
    let mut continuation = Continuation::new(newton, leg.input, scale);
    let branch = stable_branch(&mut continuation, critical, &modes, &trunk, reach.copysign(left));
    newton.restore(branch.as_ref().map_or(&own, |point| &point.checkpoint));
    branch.is_some()
}
