//! Keeps a step from carrying a disc or a box through the axis. A line cannot pass unseen, since the axis knows its side.

use crate::lanes::Lane;
use crate::mesh::Mesh;
use crate::problem::Problem;

/// How much of a gap any body and the axis may close between two sets of inputs, while the slopes change by `turn`.
pub fn travel_of_bodies(problem: &Problem, mesh: &Mesh, inputs: [&[f64]; 2], turn: f64) -> f64 {
    let [before, now] = inputs.map(|inputs| problem.program.evaluate(inputs, 0.0));
    let travels = mesh.obstacles.iter().map(|nearby| nearby.obstacle.travel(&before, &now));
    travels.fold(0.0, f64::max) + turn * now(problem.length())
}

/// Whether a body and the axis may have closed a `gap` since an input had the value `from`, while the slopes changed by
/// `turn`.
pub fn may_pass_a_body(lane: &Lane, input: usize, from: f64, turn: f64, gap: f64) -> bool {
    lane.mesh().obstacles.iter().any(|nearby| nearby.obstacle.is_body()) && {
        let now = lane.inputs();
        let mut before = now.clone();
        before[input] = from;
        travel_of_bodies(lane.problem(), lane.mesh(), [&before, &now], turn) >= gap
    }
}
