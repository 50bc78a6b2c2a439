//! What a case meets on the way to its equilibrium.

use crate::problem::Waypoint;
use crate::results::Passage;

/// A way is clear of critical points while the eigenvalue nearest to zero keeps this share of its greatest size.
const CLEAR_OF_ZERO: f64 = 0.15;

#[derive(Debug, Clone, Copy, Default)]
pub struct Way {
    pub passage: Passage,
    /// A finer mesh would go the same way, and may start from its end.
    pub is_settled: bool,
    /// The last critical point that it passed.
    pub last_critical: Option<Waypoint>,
    /// With an automatic mesh: the greatest turn within an element.
    pub sharpest_turn: f64,
    /// The greatest size that the eigenvalue nearest to zero has had, and whether it has since come near zero.
    pub greatest_eigenvalue: f64,
    has_dipped: bool,
    /// Some of it was solved for this case alone.
    pub left_lanes: bool,
}

impl Way {
    pub fn include_turn(&mut self, turn: f64) {
        self.sharpest_turn = self.sharpest_turn.max(turn);
    }

    pub fn include_eigenvalue(&mut self, size: f64) {
        self.greatest_eigenvalue = self.greatest_eigenvalue.max(size);
        self.has_dipped |= size < CLEAR_OF_ZERO * self.greatest_eigenvalue;
    }

    pub fn note_critical(&mut self, point: Waypoint) {
        self.last_critical = Some(point);
        self.has_dipped = true;
    }

    /// Whether it has stayed so far from any critical point that a finer mesh would too.
    pub fn is_clear(&self) -> bool {
        !self.has_dipped
    }
}

/// The end of a way, for a finer mesh to start from.
#[derive(Debug, Clone)]
pub struct CoarseState {
    /// The unknowns and the section forces.
    pub state: Vec<f64>,
    /// The negative eigenvalues of its tangent; see `System::negatives`.
    pub negatives: usize,
    /// Whether its mesh may have locked, so that its stresses are far from those of a finer one.
    pub may_be_locked: bool,
    pub way: Way,
}
