//! Keeps a step from carrying a disc through the axis. A line cannot pass unseen, since the axis knows its side.

use crate::lanes::Lane;
use crate::mesh::Mesh;
use crate::problem::{Obstacle, Problem, Value};

fn discs(mesh: &Mesh) -> impl Iterator<Item = [Value; 3]> {
    mesh.obstacles.iter().map(|nearby| nearby.obstacle).filter_map(Obstacle::as_disc)
}

/// How much of a gap any disc and the axis may close between two sets of inputs, while the slopes change by `turn`.
pub fn disc_travel(problem: &Problem, mesh: &Mesh, inputs: [&[f64]; 2], turn: f64) -> f64 {
    let [before, now] = inputs.map(|inputs| problem.program.evaluate(inputs, 0.0));
    let travel = |[x, z, radius]: [_; 3]| {
        (now(x) - before(x)).hypot(now(z) - before(z)) + (now(radius) - before(radius)).max(0.0)
    };
    discs(mesh).map(travel).fold(0.0, f64::max) + turn * now(problem.length())
}

/// Whether a disc and the axis may have closed a `gap` since an input had the value `from`, while the slopes changed by
/// `turn`.
pub fn may_pass_a_disc(lane: &Lane, input: usize, from: f64, turn: f64, gap: f64) -> bool {
    discs(lane.mesh()).next().is_some() && {
        let now = lane.inputs();
        let mut before = now.clone();
        before[input] = from;
        disc_travel(lane.problem(), lane.mesh(), [&before, &now], turn) >= gap
    }
}
