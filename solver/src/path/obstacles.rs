//! Obstacles that move with an input, and the end of a way at one.

use crate::lanes::Lane;
use crate::problem::{Ending, Obstacle};

/// The furthest that a disc has moved since an input had this value. A step must be short enough that none can have
/// jumped over the axis. A line cannot, since the axis knows its side.
pub fn travel_of_obstacles(lane: &Lane, input: usize, from: f64) -> f64 {
    if !lane.mesh().moving_discs.contains(&input) {
        return 0.0;
    }
    let problem = lane.problem();
    let mut inputs = lane.inputs();
    let now = problem.program.evaluate(&inputs, 0.0);
    inputs[input] = from;
    let before = problem.program.evaluate(&inputs, 0.0);
    let travel = |[x, z, _]: [_; 3]| (now(x) - before(x)).hypot(now(z) - before(z));
    problem.obstacles().filter_map(Obstacle::as_disc).map(travel).fold(0.0, f64::max)
}

/// Ends a way if the axis touched an obstacle at the last `linearise`.
pub fn check_contact(lane: &Lane) -> Result<(), Ending> {
    lane.clearance().touched_layer().map_or(Ok(()), |layer| Err(Ending::Touched(layer)))
}
