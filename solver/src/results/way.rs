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
    /// Bold steps went all the way, so no critical point lies near it.
    pub is_plain: bool,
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
