//! What a case meets on the way to its equilibrium.

use crate::problem::Waypoint;

/// What is reported of it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Passage {
    pub snapped: bool,
    /// Where it first went on along an unstable branch.
    pub unstable_from: Option<Waypoint>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Way {
    pub passage: Passage,
    /// A finer mesh would go the same way, and may start from its end.
    pub is_settled: bool,
    /// The last critical point that it passed.
    pub last_critical: Option<Waypoint>,
    /// With an automatic mesh: the greatest turn within an element.
    pub sharpest_turn: f64,
    /// Some of it was solved for this case alone.
    pub left_lanes: bool,
}

impl Way {
    pub fn include_turn(&mut self, turn: f64) {
        self.sharpest_turn = self.sharpest_turn.max(turn);
    }
}

/// The end of a way, for a finer mesh to start from.
#[derive(Debug, Clone)]
pub struct Seed {
    /// The unknowns and the section forces.
    pub state: Vec<f64>,
    /// The negative eigenvalues of its tangent; see `System::negatives`.
    pub negatives: usize,
    pub way: Way,
}
