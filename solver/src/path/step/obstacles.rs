//! Keeps a step from carrying a disc through the axis. A line cannot pass unseen, since the axis knows its side.

use crate::lanes::Lane;
use crate::problem::Obstacle;

/// Whether a disc and the axis may have closed a `gap` since an input had the value `from`, while the slopes changed by
/// `turn`.
pub fn may_pass_a_disc(lane: &Lane, input: usize, from: f64, turn: f64, gap: f64) -> bool {
    let problem = lane.problem();
    let discs = || lane.mesh().obstacles.iter().map(|nearby| nearby.obstacle).filter_map(Obstacle::as_disc);
    if discs().next().is_none() {
        return false;
    }
    let mut inputs = lane.inputs();
    let now = problem.program.evaluate(&inputs, 0.0);
    inputs[input] = from;
    let before = problem.program.evaluate(&inputs, 0.0);
    let travel = |[x, z, radius]: [_; 3]| {
        (now(x) - before(x)).hypot(now(z) - before(z)) + (now(radius) - before(radius)).max(0.0)
    };
    discs().map(travel).fold(0.0, f64::max) + turn * now(problem.length()) >= gap
}
