//! What a case meets on the way to its equilibrium.

use crate::newton::Point;
use crate::problem::Waypoint;
use crate::results::Passage;

/// A way is clear of critical points while the eigenvalue nearest to zero keeps this share of its greatest size.
const CLEAR_OF_ZERO: f64 = 0.15;
/// It has risen again once it is this many times its least. Two meshes may differ by less.
const REBOUND: f64 = 1.5;

#[derive(Debug, Clone, Copy)]
pub struct Way {
    pub passage: Passage,
    /// A finer mesh would go the same way, and may start from its end.
    pub is_settled: bool,
    /// The last critical point that it passed.
    pub last_critical: Option<Waypoint>,
    /// With an automatic mesh: the greatest turn within an element.
    pub sharpest_turn: f64,
    /// The greatest size that the eigenvalue nearest to zero has had, and its last.
    pub greatest_eigenvalue: f64,
    pub last_eigenvalue: f64,
    /// The least share of its greatest size so far that it has fallen to.
    pub least_share: f64,
    /// The least share that it has risen from again.
    pub deepest_dip: f64,
    /// The least distance from an obstacle.
    pub least_gap: f64,
    /// Some of it was solved for this case alone.
    pub left_lanes: bool,
}

impl Default for Way {
    fn default() -> Self {
        Self {
            passage: Passage::default(),
            is_settled: false,
            last_critical: None,
            sharpest_turn: 0.0,
            greatest_eigenvalue: 0.0,
            last_eigenvalue: 0.0,
            least_share: 1.0,
            deepest_dip: 1.0,
            least_gap: f64::INFINITY,
            left_lanes: false,
        }
    }
}

impl Way {
    pub fn include_turn(&mut self, turn: f64) {
        self.sharpest_turn = self.sharpest_turn.max(turn);
    }

    pub fn include_point(&mut self, point: &Point) {
        self.greatest_eigenvalue = self.greatest_eigenvalue.max(point.eigenvalue);
        self.last_eigenvalue = point.eigenvalue;
        let share = point.eigenvalue / self.greatest_eigenvalue;
        self.least_share = self.least_share.min(share);
        if share > REBOUND * self.least_share && point.negative_pivots == 0 {
            self.deepest_dip = self.least_share;
        }
        self.least_gap = self.least_gap.min(point.clearance.distance);
    }

    /// This way, with the worse of its own measures and those of another.
    pub fn with(&self, other: &Self) -> Self {
        Self {
            greatest_eigenvalue: self.greatest_eigenvalue.max(other.greatest_eigenvalue),
            last_eigenvalue: self.last_eigenvalue.min(other.last_eigenvalue),
            least_share: self.least_share.min(other.least_share),
            least_gap: self.least_gap.min(other.least_gap),
            left_lanes: false,
            ..*self
        }
    }

    pub fn note_critical(&mut self, point: Waypoint) {
        self.last_critical = Some(point);
        self.least_share = 0.0;
    }

    /// Whether it has stayed so far from any critical point that a finer mesh would too.
    pub fn is_clear(&self) -> bool {
        self.least_share >= CLEAR_OF_ZERO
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
